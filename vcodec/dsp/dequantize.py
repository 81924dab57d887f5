"""Scales levels to coefficients (8.7.3): `(level * scale + rounding) >> shift`, clipped to 16 bits.

A scale has 15 bits, and a shift may be negative. Levels outside the first `columns` x `rows` count as zero.
"""

from vcodec.dsp.transform import PAIRED_STRIDE
from vcodec.jit import Const, Int16, Ptr, clear, clip, inline, kernel
from vcodec.jit.simd import Vec, add_saturated, interleave, load, ramp, saturate, select, store, widen


@inline
def _shift(products: Vec, shift: int) -> Vec:
    if shift >= 0:
        return saturate((products + (1 << shift >> 1)) >> shift)
    return saturate(widen(saturate(products)) << -shift)


@inline
def _two_rows(source: Ptr[Int16], stride: int, x: int, y: int, columns: int, rows: int, lanes: Const) -> Vec:
    inside = ramp(Int16, lanes) < columns - x
    upper, lower = load(source, y * stride + x, lanes), load(source, min(y + 1, rows - 1) * stride + x, lanes)
    return interleave(select(inside, upper, 0), select(inside, lower, 0) & -int(y + 1 < rows))


@inline
def _dequantize(
    levels: Ptr[Int16], factors: Ptr[Int16], stride: int, columns: int, rows: int, scale: int, shift: int,
    target: Ptr[Int16], lanes: Const,
) -> None:  # fmt: skip
    for y in range(0, max(rows, 4), 2):
        for x in range(0, columns, lanes):
            products = widen(_two_rows(levels, stride, x, min(y, rows - 1), columns if y < rows else 0, rows, lanes))
            if factors:
                products *= widen(_two_rows(factors, stride, x, min(y, rows - 1), columns, rows, lanes))
            store(target, (y >> 1) * PAIRED_STRIDE + 2 * x, _shift(products * scale, shift))


@kernel
def dequantize(
    levels: Ptr[Int16], factors: Ptr[Int16], stride: int, columns: int, rows: int, scale: int, shift: int,
    target: Ptr[Int16],
) -> None:  # fmt: skip
    """Write the coefficients in the paired layout of `pairs`, at least 4x4 of them.

    `factors` is the scaling matrix m, laid out like the levels, or null if `scale` includes a flat one.
    """
    if columns <= 4:
        _dequantize(levels, factors, stride, columns, rows, scale, shift, target, 4)
    else:
        _dequantize(levels, factors, stride, columns, rows, scale, shift, target, 8)


@kernel
def expand_levels(levels: Ptr[Int16], columns: int, rows: int, target: Ptr[Int16], width: int, height: int) -> None:
    """Copy the first `columns` x `rows` levels of a block up to 32 wide, and write zeros for all others."""
    valid = rows * width
    for i in range(0, valid, 4):
        lanes = ramp(Int16, 4) + i
        store(target, i, select((lanes & (width - 1) < columns) & (lanes < valid), load(levels, i, 4), 0))
    clear(target + valid, width * height - valid)


@kernel
def accumulate_levels(levels: Ptr[Int16], width: int, height: int, vertical: bool) -> None:
    """Undo BDPCM's differences in place. The block is at least 4 wide."""
    if vertical:
        for i in range(width, width * height, 4):
            store(levels, i, add_saturated(load(levels, i, 4), load(levels, i - width, 4)))
        return
    for start in range(0, width * height, width):
        level = 0
        for i in range(start, start + width):
            level = clip(level + levels[i], -32768, 32767)
            levels[i] = level


@kernel
def dequantize_in_place(levels: Ptr[Int16], count: int, scale: int, shift: int) -> None:
    """Scale `count` levels, a power of two from 4 on."""
    for i in range(0, count & -16, 16):
        store(levels, i, _shift(widen(load(levels, i, 16)) * scale, shift))
    for i in range(0, count & 15, 4):
        store(levels, i, _shift(widen(load(levels, i, 4)) * scale, shift))
