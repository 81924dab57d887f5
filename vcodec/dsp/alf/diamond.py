"""The diamond filters of ALF: 7x7 for luma (8.8.5.2) and 5x5 for chroma (8.8.5.4).

A filter is a record of 32 numbers: 12 coefficients, the centre's weight (minus twice their sum), three zeros,
12 clipping values and four zeros. A chroma filter uses the first 6 of each 12. `peak` is the largest sample value.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vcodec.dsp.alf.classify import CLASS_STRIDE
from vcodec.dsp.lanes import LANES, store_within
from vcodec.jit import Const, Int16, Int32, Ptr, Sample, Uint8, clip, inline, kernel
from vcodec.jit.simd import (
    Vec,
    concatenate,
    dot_pairs,
    load,
    reinterpret,
    shuffle,
    splat,
    tile,
)

RECORD = 32
LUMA_TAPS = ((0, 3), (1, 2), (0, 2), (-1, 2), (2, 1), (1, 1), (0, 1), (-1, 1), (-2, 1), (3, 0), (2, 0), (1, 0))
CHROMA_TAPS = ((0, 2), (1, 1), (0, 1), (-1, 1), (2, 0), (1, 0))
"""The (x, y) of one of the two samples that each coefficient weighs; the other lies opposite."""

_CENTRE, _CLIPS = 12, 16

Pair = tuple[Vec, Vec]


def filter_records(coefficients: ArrayLike, clips: ArrayLike) -> NDArray[np.int16]:
    """Return the records of filters whose taps run along the last axis."""
    taps = np.asarray(coefficients)
    records = np.zeros((*taps.shape[:-1], RECORD), np.int16)
    records[..., : taps.shape[-1]] = taps
    records[..., _CENTRE] = -2 * taps.sum(axis=-1)
    records[..., _CLIPS : _CLIPS + taps.shape[-1]] = clips
    return records


# Samples are paired for `dot_pairs` within groups of 8 lanes, which is cheapest. The first four of a group lie in
# one block and the last four in the next, so sums and coefficients come as two vectors: even blocks and odd blocks.
def _even_blocks(lane: int, lanes: int) -> int:
    return lane // 8 * 8 + lane % 8 // 2 + lane % 2 * lanes


def _odd_blocks(lane: int, lanes: int) -> int:
    return _even_blocks(lane, lanes) + 4


def _in_order(lane: int, lanes: int) -> int:
    return lane // 8 * 8 + lane % 4 * 2 + lane // 4 % 2 * lanes


def _first_pair(lane: int, _lanes: int) -> int:
    return lane // 8 * 8 + lane % 2


def _second_pair(lane: int, lanes: int) -> int:
    return _first_pair(lane, lanes) + 2


def _third_pair(lane: int, lanes: int) -> int:
    return _first_pair(lane, lanes) + 4


def _fourth_pair(lane: int, lanes: int) -> int:
    return _first_pair(lane, lanes) + 6


def _first_of_each(lane: int, lanes: int) -> int:
    return lane // 8 * 8 + lane // 4 % 2 * lanes


def _second_of_each(lane: int, lanes: int) -> int:
    return _first_of_each(lane, lanes) + 1


@inline
def _pair(numbers: Vec, index: Const) -> Vec:
    """Repeat one pair of each 8 lanes over those lanes."""
    if index == 0:
        return shuffle(numbers, numbers, _first_pair, LANES)
    if index == 1:
        return shuffle(numbers, numbers, _second_pair, LANES)
    if index == 2:
        return shuffle(numbers, numbers, _third_pair, LANES)
    return shuffle(numbers, numbers, _fourth_pair, LANES)


@inline
def _eight_of_blocks(filters: Ptr[Int16], classes: Ptr[Uint8]) -> Vec:
    """Return 8 numbers from the record of every other block."""
    two = concatenate(load(filters, classes[0] * RECORD, 8), load(filters, classes[2] * RECORD, 8))
    if LANES == 16:
        return two
    return concatenate(two, concatenate(load(filters, classes[4] * RECORD, 8), load(filters, classes[6] * RECORD, 8)))


@inline
def _of_blocks(filters: Ptr[Int16], classes: Ptr[Uint8]) -> Pair:
    return _eight_of_blocks(filters, classes), _eight_of_blocks(filters, classes + 1)


@inline
def _weigh(sums: Pair, first: Vec, second: Vec, coefficients: Pair, index: Const) -> Pair:
    even = dot_pairs(shuffle(first, second, _even_blocks, LANES), _pair(coefficients[0], index))
    odd = dot_pairs(shuffle(first, second, _odd_blocks, LANES), _pair(coefficients[1], index))
    return sums[0] + even, sums[1] + odd


@inline
def _opposites(at: Ptr[Sample], offset: int, limit: Vec, clipped: Const) -> Vec:
    """Return the sum of the two samples that share a coefficient, each clipped to within `limit` of the centre."""
    a, b = load(at, offset, LANES), load(at, -offset, LANES)
    if not clipped:
        return a + b
    centre = load(at, 0, LANES)
    return clip(a, centre - limit, centre + limit) + clip(b, centre - limit, centre + limit)


@inline
def _two_taps(
    sums: Pair, at: Ptr[Sample], first: int, second: int, coefficients: Pair, clips: Pair, index: Const, clipped: Const
) -> Pair:
    even, odd = _pair(clips[0], index), _pair(clips[1], index)
    a = _opposites(at, first, shuffle(even, odd, _first_of_each, LANES), clipped)
    b = _opposites(at, second, shuffle(even, odd, _second_of_each, LANES), clipped)
    return _weigh(sums, a, b, coefficients, index)


@inline
def _centre_sums(at: Ptr[Sample], coefficients: Pair, to_boundary: int) -> Pair:
    centre = load(at, 0, LANES)
    rounding = splat(64 if to_boundary else 512, Int32, LANES // 2)
    return _weigh((rounding, rounding), centre, centre, coefficients, 2)


@inline
def _finish(at: Ptr[Sample], sums: Pair, to_boundary: int, peak: int) -> Vec:
    """Return the filtered samples. On a band's first and last line the filter is weakened."""
    shift = 7 if to_boundary else 10
    even, odd = reinterpret(sums[0] >> shift, Int16), reinterpret(sums[1] >> shift, Int16)
    return clip(load(at, 0, LANES) + shuffle(even, odd, _in_order, LANES), 0, peak)


@inline
def _filter_luma(
    target: Ptr[Sample],
    target_stride: int,
    source: Ptr[Sample],
    stride: int,
    size: tuple[int, int, int, int],
    classes: Ptr[Uint8],
    filters: Ptr[Int16],
    peak: int,
    clipped: Const,
) -> None:
    width, height, first, end = size
    for top in range(0, height, 4):
        for x in range(0, width, LANES):
            blocks = classes + ((top * CLASS_STRIDE + x) >> 2)
            far, near = _of_blocks(filters, blocks), _of_blocks(filters + 8, blocks)
            far_clips, near_clips = _of_blocks(filters + _CLIPS, blocks), _of_blocks(filters + _CLIPS + 8, blocks)
            for y in range(top, min(top + 4, height)):
                at = source + (y * stride + x)
                to_boundary = min(y - first, end - 1 - y)
                one = min(to_boundary, 1) * stride
                two = min(to_boundary, 2) * stride
                three = min(to_boundary, 3) * stride
                sums = _centre_sums(at, near, to_boundary)
                sums = _two_taps(sums, at, three, two + 1, far, far_clips, 0, clipped)
                sums = _two_taps(sums, at, two, two - 1, far, far_clips, 1, clipped)
                sums = _two_taps(sums, at, one + 2, one + 1, far, far_clips, 2, clipped)
                sums = _two_taps(sums, at, one, one - 1, far, far_clips, 3, clipped)
                sums = _two_taps(sums, at, one - 2, 3, near, near_clips, 0, clipped)
                sums = _two_taps(sums, at, 2, 1, near, near_clips, 1, clipped)
                store_within(target + y * target_stride, x, width, _finish(at, sums, to_boundary, peak))


@kernel
def filter_luma(
    target: Ptr[Sample],
    target_stride: int,
    source: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
    first: int,
    end: int,
    classes: Ptr[Uint8],
    filters: Ptr[Int16],
    clipped: bool,
    peak: int,
) -> None:
    """Filter each 4x4 block with the record that `classes` names. Unless `clipped`, no record clips."""
    size = (width, height, first, end)
    if clipped:
        _filter_luma(target, target_stride, source, stride, size, classes, filters, peak, True)
    else:
        _filter_luma(target, target_stride, source, stride, size, classes, filters, peak, False)


@inline
def _everywhere(numbers: Ptr[Int16]) -> Pair:
    repeated = tile(load(numbers, 0, 8), LANES // 8)
    return repeated, repeated


@inline
def _filter_chroma(
    target: Ptr[Sample],
    target_stride: int,
    source: Ptr[Sample],
    stride: int,
    size: tuple[int, int, int, int],
    record: Ptr[Int16],
    peak: int,
    clipped: Const,
) -> None:
    width, height, first, end = size
    taps = _everywhere(record)
    centre = _everywhere(record + 8)
    clips = _everywhere(record + _CLIPS)
    for y in range(height):
        to_boundary = min(y - first, end - 1 - y)
        one, two = min(to_boundary, 1) * stride, min(to_boundary, 2) * stride
        for x in range(0, width, LANES):
            at = source + (y * stride + x)
            sums = _centre_sums(at, centre, to_boundary)
            sums = _two_taps(sums, at, two, one + 1, taps, clips, 0, clipped)
            sums = _two_taps(sums, at, one, one - 1, taps, clips, 1, clipped)
            sums = _two_taps(sums, at, 2, 1, taps, clips, 2, clipped)
            store_within(target + y * target_stride, x, width, _finish(at, sums, to_boundary, peak))


@kernel
def filter_chroma(
    target: Ptr[Sample],
    target_stride: int,
    source: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
    first: int,
    end: int,
    record: Ptr[Int16],
    clipped: bool,
    peak: int,
) -> None:
    """Filter a block with one record. Unless `clipped`, its clipping values are ignored."""
    size = (width, height, first, end)
    if clipped:
        _filter_chroma(target, target_stride, source, stride, size, record, peak, True)
    else:
        _filter_chroma(target, target_stride, source, stride, size, record, peak, False)
