"""Weighted sample prediction (8.5.6.6): turns intermediate predictions, of stride `width`, into final samples."""

from collections.abc import Callable
from typing import Any

from vcodec.dsp.interpolate import INTERMEDIATE_DEPTH, INTERMEDIATE_OFFSET
from vcodec.jit import Const, Int16, Ptr, Sample, clip, inline, kernel
from vcodec.jit.simd import Vec, add_saturated, load, load_rows, madd, maximum, ramp, saturate, spread, store_rows, tile

MASK_BITS = 3

Piece = Callable[[Any, int, int, int, int, int], Vec]
"""Given its inputs, x, y, the block's width and a constant count of columns and rows, returns those samples."""


@inline
def _pieces(
    piece: Piece, inputs: Any, target: Ptr[Sample], stride: int, width: int, height: int, columns: Const, rows: Const
) -> None:
    for y in range(0, height, rows):
        for x in range(0, width, columns):
            store_rows(target + (y * stride + x), stride, piece(inputs, x, y, width, columns, rows), rows)


@inline
def write_pieces(piece: Piece, inputs: Any, target: Ptr[Sample], stride: int, width: int, height: int) -> None:
    """Write a block of even height, whose width is a power of two, in pieces that fill a register."""
    if width >= 32:
        _pieces(piece, inputs, target, stride, width, height, 32, 1)
    elif width == 16:
        _pieces(piece, inputs, target, stride, 16, height, 16, 2)
    elif width == 8:
        _pieces(piece, inputs, target, stride, 8, height, 8, 2)
    elif width == 4:
        _pieces(piece, inputs, target, stride, 4, height, 4, 2)
    else:
        _pieces(piece, inputs, target, stride, 2, height, 2, 2)


@inline
def _averaged(
    inputs: tuple[Ptr[Int16], Ptr[Int16], int], x: int, y: int, width: int, columns: Const, rows: Const
) -> Vec:
    first, second, bit_depth = inputs
    at = y * width + x
    shift = INTERMEDIATE_DEPTH + 1 - bit_depth
    # A sum that saturates would be clipped anyway.
    sums = add_saturated(load(first, at, columns * rows), load(second, at, columns * rows))
    return maximum(add_saturated(sums, 2 * INTERMEDIATE_OFFSET + (1 << (shift - 1))) >> shift, 0)


@kernel
def average(
    first: Ptr[Int16], second: Ptr[Int16], target: Ptr[Sample], stride: int, width: int, height: int, bit_depth: int
) -> None:
    """Write the mean of two predictions: default weighted bi-prediction (8.5.6.6.2)."""
    write_pieces(_averaged, (first, second, bit_depth), target, stride, width, height)


@kernel
def round_intermediate(
    first: Ptr[Int16], target: Ptr[Sample], stride: int, width: int, height: int, bit_depth: int
) -> None:
    """Round one prediction to the bit depth: default weighted uni-prediction (8.5.6.6.2)."""
    average(first, first, target, stride, width, height, bit_depth)


@inline
def _weighed(
    inputs: tuple[Ptr[Int16], Ptr[Int16], int, int, int, int, int],
    x: int,
    y: int,
    width: int,
    columns: Const,
    rows: Const,
) -> Vec:
    first, second, first_weight, second_weight, offset, shift, highest = inputs
    at = y * width + x
    sums = madd(load(first, at, columns * rows), first_weight, load(second, at, columns * rows), second_weight)
    return clip(saturate((sums + offset) >> shift), 0, highest)


@kernel
def weigh(
    first: Ptr[Int16],
    second: Ptr[Int16],
    target: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
    first_weight: int,
    second_weight: int,
    offset: int,
    shift: int,
    bit_depth: int,
) -> None:
    """Write `(first * first_weight + second * second_weight + offset) >> shift`, for BCW and explicit weights."""
    offset += INTERMEDIATE_OFFSET * (first_weight + second_weight)
    inputs = (first, second, first_weight, second_weight, offset, shift, (1 << bit_depth) - 1)
    write_pieces(_weighed, inputs, target, stride, width, height)


@inline
def _mix_by(weights: Vec, first: Ptr[Int16], second: Ptr[Int16], at: int, bit_depth: int, lanes: Const) -> Vec:
    shift = INTERMEDIATE_DEPTH + MASK_BITS - bit_depth
    sums = madd(load(first, at, lanes), weights, load(second, at, lanes), (1 << MASK_BITS) - weights)
    offset = (INTERMEDIATE_OFFSET << MASK_BITS) + (1 << (shift - 1))
    return clip(saturate((sums + offset) >> shift), 0, (1 << bit_depth) - 1)


@inline
def _masked(
    inputs: tuple[Ptr[Int16], Ptr[Int16], Ptr[Int16], int, int], x: int, y: int, width: int, columns: Const, rows: Const
) -> Vec:
    first, second, weights, stride, bit_depth = inputs
    mask = load_rows(weights + (y * stride + x), stride, columns, rows)
    return _mix_by(mask, first, second, y * width + x, bit_depth, columns * rows)


@kernel
def blend_masked(
    first: Ptr[Int16],
    second: Ptr[Int16],
    weights: Ptr[Int16],
    weights_stride: int,
    target: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
    bit_depth: int,
) -> None:
    """Blend the two predictions of GPM (8.5.7.2) by a weight for each sample: that of `first`, in eighths."""
    write_pieces(_masked, (first, second, weights, weights_stride, bit_depth), target, stride, width, height)


@inline
def _sloped(inputs: tuple[int, int, int], x: int, y: int, _width: int, columns: Const, rows: Const) -> Vec:
    start, step_x, step_y = inputs
    slope = tile(ramp(Int16, columns), rows) * step_x + spread(ramp(Int16, rows), columns) * step_y
    return clip((slope + (start + x * step_x + y * step_y)) >> 3, 0, 1 << MASK_BITS)


@kernel
def slope_mask(start: int, step_x: int, step_y: int, weights: Ptr[Int16], width: int, height: int) -> None:
    """Write GPM's weights, `(start + x * step_x + y * step_y) >> 3` clipped to between 0 and 8."""
    write_pieces(_sloped, (start, step_x, step_y), weights, width, width, height)


@inline
def _mixed(
    inputs: tuple[Ptr[Sample], int, Ptr[Sample], int, int], x: int, y: int, _width: int, columns: Const, rows: Const
) -> Vec:
    own, own_stride, other, other_stride, weight = inputs
    samples = load_rows(own + (y * own_stride + x), own_stride, columns, rows)
    others = load_rows(other + (y * other_stride + x), other_stride, columns, rows)
    return samples + (((others - samples) * weight + 2) >> 2)


@kernel
def mix_samples(
    target: Ptr[Sample], stride: int, other: Ptr[Sample], other_stride: int, width: int, height: int, weight: int
) -> None:
    """Mix the final samples of `other` into `target`, with their weight in quarters, as CIIP does (8.5.6.7)."""
    write_pieces(_mixed, (target, stride, other, other_stride, weight), target, stride, width, height)
