"""The parameters of an edge segment, and the measures that the luma and chroma decisions share."""

from vcodec.jit import Ptr, Sample, clip, inline
from vcodec.jit.simd import Vec, load, minimum, shuffle

LINES = 16

# The fields of each half of a segment's word
THRESHOLD = 0x3FF  # tC or beta
LENGTH_SHIFT = 10  # to maxFilterLengthP or maxFilterLengthQ, in 3 bits
KEEP = 1 << 13  # the side's samples stay as they are


@inline
def segment_word(tc: int, beta: int, p_length: int, q_length: int, keep_p: bool, keep_q: bool) -> int:
    """Pack a segment's thresholds, the longest filter that each side may have, and the sides to leave as they are."""
    p_half = tc | p_length << LENGTH_SHIFT | keep_p * KEEP
    return p_half | (beta | q_length << LENGTH_SHIFT | keep_q * KEEP) << 16


def _first_of_four(lane: int, _lanes: int) -> int:
    return lane & ~3


def _last_of_four(lane: int, _lanes: int) -> int:
    return lane | 3


@inline
def _outer_lines(values: Vec) -> tuple[Vec, Vec]:
    """Return the values of each segment's first and last line, on which its decisions rest."""
    return shuffle(values, values, _first_of_four, LINES), shuffle(values, values, _last_of_four, LINES)


@inline
def outer_sum(values: Vec) -> Vec:
    """Return the sum over each segment's first and last line."""
    first, last = _outer_lines(values)
    return first + last


@inline
def outer_positive(margins: Vec) -> Vec:
    """Return the mask of the segments whose first and last line both have a positive margin."""
    first, last = _outer_lines(margins)
    return minimum(first, last) > 0


@inline
def line(side: Ptr[Sample], step: int, i: int) -> Vec:
    """Return p_i or q_i: the samples at distance `i` from the edge."""
    return load(side, i * step, LINES)


@inline
def second_derivative(side: Ptr[Sample], step: int, i: int) -> Vec:
    return abs(line(side, step, i) + line(side, step, i + 2) - (line(side, step, i + 1) << 1))


@inline
def length_of(half: Vec) -> Vec:
    """Return a side's maxFilterLength."""
    return (half >> LENGTH_SHIFT) & 7


@inline
def step_margin(p0: Vec, q0: Vec, tc: Vec) -> Vec:
    """Return the margin of the condition |p0 - q0| < (5 * tC + 1) >> 1."""
    return ((tc * 5 + 1) >> 1) - abs(p0 - q0)


@inline
def pull(old: Vec, new: Vec, limit: Vec) -> Vec:
    """Return the filtered samples `new`, clipped to within `limit` of `old`."""
    return clip(new, old - limit, old + limit)


def _p_half(lane: int, _lanes: int) -> int:
    return lane // 4 * 2


def _q_half(lane: int, _lanes: int) -> int:
    return lane // 4 * 2 + 1


@inline
def halves_by_line(halves: Vec) -> tuple[Vec, Vec]:
    """Return the two halves of four segments' words, each on its segment's four lines."""
    return shuffle(halves, halves, _p_half, LINES), shuffle(halves, halves, _q_half, LINES)
