"""Turns the columns beside a vertical edge into lines and back, so that one filter serves both directions."""

from vcodec.dsp.deblock.segments import LINES
from vcodec.jit import Ptr, Sample, inline, kernel
from vcodec.jit.simd import Vec, concatenate, load, part, shuffle, store


def _interleaving(lane: int, lanes: int, size: int, half: int) -> int:
    """Within each 8 lanes, take `size` lanes from each of two vectors in turn, from their lower or upper halves."""
    within = lane % 8
    return lane - within + 4 * half + within // (2 * size) * size + within % size + within // size % 2 * lanes


def _low_ones(lane: int, lanes: int) -> int:
    return _interleaving(lane, lanes, 1, 0)


def _high_ones(lane: int, lanes: int) -> int:
    return _interleaving(lane, lanes, 1, 1)


def _low_twos(lane: int, lanes: int) -> int:
    return _interleaving(lane, lanes, 2, 0)


def _high_twos(lane: int, lanes: int) -> int:
    return _interleaving(lane, lanes, 2, 1)


def _low_fours(lane: int, lanes: int) -> int:
    return _interleaving(lane, lanes, 4, 0)


def _high_fours(lane: int, lanes: int) -> int:
    return _interleaving(lane, lanes, 4, 1)


@inline
def _transpose_four(a: Vec, b: Vec, c: Vec, d: Vec) -> tuple[Vec, Vec, Vec, Vec]:
    low_ab, high_ab = shuffle(a, b, _low_ones, LINES), shuffle(a, b, _high_ones, LINES)
    low_cd, high_cd = shuffle(c, d, _low_ones, LINES), shuffle(c, d, _high_ones, LINES)
    return (
        shuffle(low_ab, low_cd, _low_twos, LINES),
        shuffle(low_ab, low_cd, _high_twos, LINES),
        shuffle(high_ab, high_cd, _low_twos, LINES),
        shuffle(high_ab, high_cd, _high_twos, LINES),
    )


@inline
def load_halves(first: Ptr[Sample], second: Ptr[Sample], index: int) -> Vec:
    """Return 8 samples from each of two places as one line."""
    return concatenate(load(first, index, 8), load(second, index, 8))


@inline
def store_halves(first: Ptr[Sample], second: Ptr[Sample], index: int, samples: Vec) -> None:
    store(first, index, part(samples, 0, 8))
    store(second, index, part(samples, 8, 8))


@inline
def _four_rows(first: Ptr[Sample], second: Ptr[Sample], stride: int) -> tuple[Vec, Vec, Vec, Vec]:
    a, b = load_halves(first, second, 0), load_halves(first, second, stride)
    return _transpose_four(a, b, load_halves(first, second, 2 * stride), load_halves(first, second, 3 * stride))


@inline
def _four_lines(lines: Ptr[Sample]) -> tuple[Vec, Vec, Vec, Vec]:
    a, b = load(lines, 0, LINES), load(lines, LINES, LINES)
    return _transpose_four(a, b, load(lines, 2 * LINES, LINES), load(lines, 3 * LINES, LINES))


@inline
def _store_two_lines(lines: Ptr[Sample], upper: Vec, lower: Vec) -> None:
    store(lines, 0, shuffle(upper, lower, _low_fours, LINES))
    store(lines, LINES, shuffle(upper, lower, _high_fours, LINES))


@inline
def _store_two_rows(first: Ptr[Sample], second: Ptr[Sample], stride: int, row: int, left: Vec, right: Vec) -> None:
    store_halves(first, second, row * stride, shuffle(left, right, _low_fours, LINES))
    store_halves(first, second, (row + 1) * stride, shuffle(left, right, _high_fours, LINES))


@kernel
def columns_to_lines(lines: Ptr[Sample], first: Ptr[Sample], second: Ptr[Sample], stride: int) -> None:
    """Transpose two 8x8 blocks into the left and right halves of 8 lines."""
    a0, a1, a2, a3 = _four_rows(first, second, stride)
    b0, b1, b2, b3 = _four_rows(first + 4 * stride, second + 4 * stride, stride)
    _store_two_lines(lines, a0, b0)
    _store_two_lines(lines + 2 * LINES, a1, b1)
    _store_two_lines(lines + 4 * LINES, a2, b2)
    _store_two_lines(lines + 6 * LINES, a3, b3)


@kernel
def lines_to_columns(first: Ptr[Sample], second: Ptr[Sample], stride: int, lines: Ptr[Sample]) -> None:
    """Undo `columns_to_lines`."""
    a0, a1, a2, a3 = _four_lines(lines)
    b0, b1, b2, b3 = _four_lines(lines + 4 * LINES)
    _store_two_rows(first, second, stride, 0, a0, b0)
    _store_two_rows(first, second, stride, 2, a1, b1)
    _store_two_rows(first, second, stride, 4, a2, b2)
    _store_two_rows(first, second, stride, 6, a3, b3)
