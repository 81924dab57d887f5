"""Affine prediction: interpolates four 4x4 sub-blocks at once (8.5.6.3), and refines them by PROF (8.5.6.4).

In a vector, each block has 128 bits for one of its rows.
"""

from vcodec.dsp.bdof import GRADIENT_SHIFT, coarse_border
from vcodec.dsp.interpolate import (
    INTERMEDIATE_OFFSET,
    LOOK_AHEAD,
    TAP_BITS,
    Rounding,
    first_pairs,
    rounding_of,
    second_pairs,
)
from vcodec.jit import Const, Int16, Int32, Ptr, Sample, Struct, clip, inline, kernel, local, prefetch
from vcodec.jit.simd import Vec, concatenate, dot_pairs, load, narrow, part, reinterpret, shuffle, store, tile
from vcodec.tables.interpolation import AFFINE, CHROMA, TAPS

_MAX_CORRECTION = 1 << 13


class SubBlock(Struct):
    """Where a 4x4 sub-block's prediction comes from and where it goes."""

    source: Ptr[Sample]  # the reference sample at the whole part of the motion vector
    source_stride: int
    fraction_x: int  # in sixteenths for luma, thirty-seconds for chroma
    fraction_y: int
    target: Ptr[Int16]  # the sub-block's first predicted sample


Taps = tuple[Vec, Vec, Vec]
"""Each pair of taps, repeated for the four columns of its block."""


def _taps_0(lane: int, _lanes: int) -> int:
    return lane // 8 * 8 + lane % 2


def _taps_2(lane: int, lanes: int) -> int:
    return _taps_0(lane, lanes) + 2


def _taps_4(lane: int, lanes: int) -> int:
    return _taps_0(lane, lanes) + 4


def _low_halves(lane: int, lanes: int) -> int:
    return lane // 2 * 2 + lane % 2 * lanes


def _inside_border(lane: int, lanes: int) -> int:
    """Put a row's four 32-bit values in the middle of six border samples."""
    return lanes + lane // 8 * 8 + 2 * (lane % 8 - 1) if 1 <= lane % 8 <= 4 else lane


def _left_and_other(lane: int, lanes: int) -> int:
    return lane // 8 * 8 + lane % 8 // 2 + lane % 2 * (lanes + 1)


def _right_and_other(lane: int, lanes: int) -> int:
    return _left_and_other(lane, lanes) + (0 if lane % 2 else 2)


@inline
def _side_by_side(a: Ptr[Int16], b: Ptr[Int16], c: Ptr[Int16], d: Ptr[Int16]) -> Vec:
    return concatenate(concatenate(load(a, 0, 8), load(b, 0, 8)), concatenate(load(c, 0, 8), load(d, 0, 8)))


@inline
def _samples(blocks: Ptr[SubBlock], x: int, y: int) -> Vec:
    return _side_by_side(
        blocks[0].source + (y * blocks[0].source_stride + x),
        blocks[1].source + (y * blocks[1].source_stride + x),
        blocks[2].source + (y * blocks[2].source_stride + x),
        blocks[3].source + (y * blocks[3].source_stride + x),
    )


@inline
def _taps(filters: Ptr[Ptr[Int16]], a: int, b: int, c: int, d: int, length: Const) -> Taps:
    taps = _side_by_side(filters[a], filters[b], filters[c], filters[d])
    used = part(concatenate(taps, taps), 4 - length // 2, 32)
    return shuffle(used, used, _taps_0, 32), shuffle(used, used, _taps_2, 32), shuffle(used, used, _taps_4, 32)


@inline
def _filter_horizontally(blocks: Ptr[SubBlock], y: int, taps: Taps, length: Const) -> Vec:
    prefetch(blocks[3].source + (y * blocks[3].source_stride + LOOK_AHEAD))
    samples = _samples(blocks, 1 - length // 2, y)
    sums = dot_pairs(shuffle(samples, samples, first_pairs, 32), taps[0])
    sums += dot_pairs(shuffle(samples, samples, second_pairs, 32), taps[1])
    if length == 6:
        further = _samples(blocks, 0, y)
        sums += dot_pairs(shuffle(further, further, second_pairs, 32), taps[2])
    return sums


@inline
def _filter(blocks: Ptr[SubBlock], filter_set: int, sums: Ptr[Int32], bit_depth: int, length: Const) -> None:
    """Write the four rows of all blocks, with TAP_BITS more than intermediates have."""
    a, b, c, d = blocks[0], blocks[1], blocks[2], blocks[3]
    horizontal = _taps(TAPS[filter_set], a.fraction_x, b.fraction_x, c.fraction_x, d.fraction_x, length)
    vertical = _taps(TAPS[filter_set], a.fraction_y, b.fraction_y, c.fraction_y, d.fraction_y, length)
    pairs = local(Int16, 8 * 32)
    last = _filter_horizontally(blocks, 1 - length // 2, horizontal, length) >> (bit_depth - 8)
    for y in range(length + 2):
        row = _filter_horizontally(blocks, y + 2 - length // 2, horizontal, length) >> (bit_depth - 8)
        store(pairs, 32 * y, shuffle(reinterpret(last, Int16), reinterpret(row, Int16), _low_halves, 32))
        last = row
    for y in range(4):
        row = dot_pairs(load(pairs, 32 * y, 32), vertical[0]) + dot_pairs(load(pairs, 32 * (y + 2), 32), vertical[1])
        if length == 6:
            row += dot_pairs(load(pairs, 32 * (y + 4), 32), vertical[2])
        store(sums, 16 * y, row)


@inline
def _put(blocks: Ptr[SubBlock], sums: Ptr[Int32], stride: int, rounding: Rounding) -> None:
    offset, shift, lowest, highest = rounding
    a, b, c, d = blocks[0].target, blocks[1].target, blocks[2].target, blocks[3].target
    for y in range(4):
        values = clip(narrow((load(sums, 16 * y, 16) + offset) >> shift), lowest, highest)
        store(a, y * stride, part(values, 0, 4))
        store(b, y * stride, part(values, 4, 4))
        store(c, y * stride, part(values, 8, 4))
        store(d, y * stride, part(values, 12, 4))


@inline
def _nearest(block: SubBlock, y: int) -> Ptr[Sample]:
    return block.source + ((y + (block.fraction_y >> 3)) * block.source_stride + (block.fraction_x >> 3) - 1)


@inline
def _border(blocks: Ptr[SubBlock], y: int, bit_depth: int) -> Vec:
    samples = _side_by_side(
        _nearest(blocks[0], y), _nearest(blocks[1], y), _nearest(blocks[2], y), _nearest(blocks[3], y)
    )
    return coarse_border(samples, bit_depth)


@inline
def _bordered(blocks: Ptr[SubBlock], sums: Ptr[Int32], y: int, bit_depth: int) -> Vec:
    coarse = (load(sums, 16 * y, 16) >> (TAP_BITS + GRADIENT_SHIFT)) - (INTERMEDIATE_OFFSET >> GRADIENT_SHIFT)
    return shuffle(_border(blocks, y, bit_depth), reinterpret(coarse, Int16), _inside_border, 32)


@inline
def _apply_prof(blocks: Ptr[SubBlock], sums: Ptr[Int32], flow: Ptr[Int16], bit_depth: int) -> None:
    above, row = _border(blocks, -1, bit_depth), _bordered(blocks, sums, 0, bit_depth)
    for y in range(4):
        below = _bordered(blocks, sums, y + 1, bit_depth) if y < 3 else _border(blocks, 4, bit_depth)
        gradients = shuffle(row, below, _right_and_other, 32) - shuffle(row, above, _left_and_other, 32)
        correction = clip(dot_pairs(gradients, tile(load(flow, 8 * y, 8), 4)), -_MAX_CORRECTION, _MAX_CORRECTION - 1)
        store(sums, 16 * y, load(sums, 16 * y, 16) + (correction << TAP_BITS))
        above, row = row, below


@kernel
def interpolate_luma_subblocks(
    blocks: Ptr[SubBlock], flow: Ptr[Int16], stride: int, bit_depth: int, final: bool
) -> None:
    """Predict four luma sub-blocks. `flow`, unless null, turns PROF on: it holds each sample's diffMv, as x and y."""
    sums = local(Int32, 64)
    _filter(blocks, AFFINE, sums, bit_depth, 6)
    if flow:
        _apply_prof(blocks, sums, flow, bit_depth)
    _put(blocks, sums, stride, rounding_of(TAP_BITS, bit_depth, final))


@kernel
def interpolate_chroma_subblocks(blocks: Ptr[SubBlock], stride: int, bit_depth: int, final: bool) -> None:
    """Predict four chroma sub-blocks."""
    sums = local(Int32, 64)
    _filter(blocks, CHROMA, sums, bit_depth, 4)
    _put(blocks, sums, stride, rounding_of(TAP_BITS, bit_depth, final))
