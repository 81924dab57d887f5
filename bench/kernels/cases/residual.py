"""Scaling, the transforms in both directions, and sums of residuals."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vcodec.dsp.dequantize import accumulate_levels, dequantize, dequantize_in_place, expand_levels
from vcodec.dsp.forward_transform import forward_transform
from vcodec.dsp.lfnst import forward_lfnst, inverse_lfnst
from vcodec.dsp.pairs import pair_rows
from vcodec.dsp.residual import add_residual_to, inverse_colour_transform, scale_residual
from vcodec.dsp.transform import PAIRED_STRIDE, inverse_transform
from vcodec.tables.lfnst import LFNST_4X4, LFNST_8X8
from vcodec.tables.transforms import DCT2, DCT8, DST7, transform_matrix
from vcodec_bench.kernels import Case, random_samples, stride_of

Values = Any  # arrays of 64-bit integers
_SCAN_Y, _SCAN_X = [0, 1, 0, 2, 1, 0, 3, 2, 1, 0, 3, 2, 1, 3, 2, 3], [0, 0, 1, 0, 1, 2, 0, 1, 2, 3, 1, 2, 3, 2, 3, 3]


def _round(values: Values, shift: int) -> Values:
    return np.clip((values + (1 << shift >> 1)) >> shift if shift >= 0 else values << -shift, -32768, 32767)


def _random(rng: np.random.Generator, *shape: int) -> Values:
    """Return values of every magnitude up to 16 bits."""
    return rng.integers(-32768, 32768, shape) >> rng.integers(0, 16, shape)


def _paired(block: Values) -> NDArray[np.int16]:
    whole = np.zeros((32, PAIRED_STRIDE // 2), np.int16)
    whole[: len(block), : block.shape[1]] = block
    return pair_rows(whole).copy()


def inverse_reference(coefficients: Values, width: int, height: int, horizontal: int, vertical: int) -> Values:
    rows, columns = coefficients.shape
    if height == 1:
        return _round(coefficients @ transform_matrix(horizontal, width)[:columns], 11)
    between = transform_matrix(vertical, height)[:rows].T @ coefficients
    if width == 1:
        return _round(between, 11)
    return _round(_round(between, 7) @ transform_matrix(horizontal, width)[:columns], 10)


def forward_reference(residual: Values, horizontal: int, vertical: int) -> Values:
    height, width = residual.shape
    between = (
        _round(transform_matrix(vertical, height)[:32] @ residual, height.bit_length()) if height > 1 else residual << 5
    )
    return (
        _round(between @ transform_matrix(horizontal, width)[:32].T, width.bit_length() + 5) if width > 1 else between
    )


def _transform_cases(rng: np.random.Generator, width: int, height: int, kinds: tuple[int, int]) -> Iterator[Case]:
    name = f"{'DCT2' if kinds[0] == DCT2 else kinds} {width}x{height}"
    timed, wide, tall = width == height > 2 and kinds[0] == DCT2, min(width, 32), min(height, 32)
    for columns, rows in {(wide, tall), (min(width, 7), min(height, 5))}:
        coefficients, out = _random(rng, rows, columns), np.zeros((height, width), np.int16)
        arguments = (_paired(coefficients), columns, rows, out, width, height, *kinds, 10)
        inverse = partial(inverse_reference, coefficients, width, height, *kinds)
        yield Case(f"inverse {name} of {columns}x{rows}", inverse_transform, arguments, out.size, inverse, out, timed)
    residual, result = rng.integers(-1023, 1024, (height, width)), np.zeros((tall, wide), np.int32)
    given = (residual.astype(np.int16), width, height, result, wide, tall, *kinds, 10)
    forward = partial(forward_reference, residual, *kinds)
    yield Case(f"forward {name}", forward_transform, given, residual.size, forward, result, timed)


def _lfnst_basis(matrix: int, size: int) -> Values:
    """Return the primary coefficients of each coded one, as [scan position][y][x]."""
    basis, corner = np.zeros((16, size, size), int), np.minimum(*np.mgrid[:size, :size]) < 4
    basis[:, corner] = (LFNST_4X4 if size == 4 else LFNST_8X8)[matrix // 4, matrix // 2 % 2]
    return basis.swapaxes(1, 2) if matrix % 2 else basis


def inverse_lfnst_reference(coded: Values, basis: Values) -> NDArray[np.int16]:
    return _paired(_round(np.tensordot(coded[_SCAN_Y, _SCAN_X], basis, 1), 7))


def forward_lfnst_reference(primary: Values, basis: Values, count: int) -> Values:
    coded = np.zeros((4, 4), int)
    coded[_SCAN_Y[:count], _SCAN_X[:count]] = (np.tensordot(basis[:count], primary, 2) + 64) >> 7
    return coded


def _lfnst_cases(rng: np.random.Generator, matrix: int, size: int) -> Iterator[Case]:
    name, basis, count = f"LFNST {size}x{size} matrix {matrix}", _lfnst_basis(matrix, size), 8 if matrix % 3 else 16
    coded, primary, out = _random(rng, 4, 4), _random(rng, size, size), np.zeros((4, size), np.int32)
    block, inverse = _paired(coded), partial(inverse_lfnst_reference, coded, basis)
    yield Case(f"inverse {name}", inverse_lfnst, (block, matrix, size), size * size, inverse, block, matrix == 0)
    arguments = (primary.astype(np.int32), out, size, matrix, size, count)
    forward = partial(forward_lfnst_reference, primary, basis, count)
    yield Case(f"forward {name}", forward_lfnst, arguments, size * size, forward, out[:, :4], matrix == 0)


def _dequantize_reference(levels: Values, factors: Values | int, shift: int) -> NDArray[np.int16]:
    return _paired(_round(levels * factors * 102, shift))


def _scaling_cases(rng: np.random.Generator, columns: int, rows: int) -> Iterator[Case]:
    for shift, listed in ((5, False), (0, True), (-9, False), (12, True)):
        levels, factors, out = _random(rng, 32, 32), rng.integers(1, 256, (32, 32)), _paired(np.zeros((0, 0), int))
        arguments = (levels.astype(np.int16), factors.astype(np.int16) if listed else None, 32, columns, rows, 102)
        reference = partial(
            _dequantize_reference, levels[:rows, :columns], factors[:rows, :columns] if listed else 1, shift
        )
        name, timed = f"dequantize {columns}x{rows} by {shift}", shift == 5 and columns == rows
        yield Case(name, dequantize, (*arguments, shift, out), columns * rows, reference, out, timed)


def accumulate_reference(levels: Values, vertical: bool) -> Values:
    sums = levels.copy()
    lines = sums if vertical else sums.T
    for i in range(1, len(lines)):
        lines[i] = _round(lines[i] + lines[i - 1], 0)
    return sums


def _skip_cases(rng: np.random.Generator, size: int) -> Iterator[Case]:
    levels, shape, count = _random(rng, size, size), f"{size}x{size}", size * size
    out, expanded = np.ones((size, size), np.int16), partial(np.pad, levels[:-1, :-1], (0, 1))
    arguments = (levels.astype(np.int16), size - 1, size - 1, out, size, size)
    yield Case(f"expand levels {shape}", expand_levels, arguments, count, expanded, out, timed=False)
    out, scaled = levels.astype(np.int16), partial(_round, levels * 1152, 7)
    yield Case(f"dequantize in place {shape}", dequantize_in_place, (out, count, 1152, 7), count, scaled, out)
    out = np.zeros((size, size), np.int16)
    halved = partial(_round, -levels >> 1, 0)
    yield Case(
        f"joint residual {shape}", scale_residual, (levels.astype(np.int16), out, count, -1, 1), count, halved, out
    )
    for vertical in (False, True) if size > 2 else ():
        out, summed = levels.astype(np.int16), partial(accumulate_reference, levels, vertical)
        yield Case(f"BDPCM {shape} {vertical=}", accumulate_levels, (out, size, size, vertical), count, summed, out)


def colour_reference(planes: Values) -> list[Values]:
    luma, green, orange = np.clip(planes, -2048, 2047)
    base = luma - (green >> 1)
    return [base + green, base - (orange >> 1), base - (orange >> 1) + orange]


def _sum_reference(prediction: NDArray[np.int16], residual: Values) -> Values:
    return np.clip(prediction + residual, 0, 1023)


def cases(rng: np.random.Generator) -> Iterator[Case]:
    sizes = [1 << log2 for log2 in range(7)]
    for width, height in product(sizes, sizes):
        if width * height >= 4:
            yield from _transform_cases(rng, width, height, (DCT2, DCT2))
        if min(width, height) >= 4 and max(width, height) <= 32:
            yield from _transform_cases(rng, width, height, (DST7, DCT8) if width < height else (DCT8, DST7))
    for matrix, size in product(range(16), (4, 8)):
        yield from _lfnst_cases(rng, matrix, size)
    for columns, rows in ((1, 2), (4, 4), (3, 7), (13, 1), (16, 16), (32, 31)):
        yield from _scaling_cases(rng, columns, rows)
    for size in (2, 4, 16):
        yield from _skip_cases(rng, size)
    for size in sizes:
        prediction, residual, out = (
            random_samples(rng, size, size),
            _random(rng, size, size),
            np.zeros((size, size), np.int16),
        )
        arguments = (out, size, prediction, stride_of(prediction), residual.astype(np.int16), size, size, 10)
        summed = partial(_sum_reference, prediction, residual)
        yield Case(f"add residual {size}x{size}", add_residual_to, arguments, out.size, summed, out, 4 <= size < 64)
    planes = _random(rng, 3, 256)
    outs, colours = [plane.astype(np.int16) for plane in planes], partial(colour_reference, planes)
    yield Case("inverse ACT 16x16", inverse_colour_transform, (*outs, 256, 10), 3 * 256, colours, outs)
