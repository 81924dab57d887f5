"""ALF classification (8.8.5.3): sorts 4x4 luma blocks into 25 classes by the strength and direction of gradients."""

from vcodec.dsp.lanes import LANES
from vcodec.jit import Int16, Ptr, Sample, Uint8, inline, kernel, local
from vcodec.jit.simd import Vec, dot_pairs, evens, load, maximum, minimum, odds, select, shuffle, splat, store

CLASS_STRIDE = 32
"""Blocks in a row of a class map."""

_VERTICAL, _HORIZONTAL, _FALLING, _RISING = 0, 1, 2, 3  # the diagonals are the standard's D0 and D1
_SUMS_STRIDE = 128 + 2 * LANES
_BLOCKS = LANES // 2
_SIGN = -(1 << 31)


def _alternating(lane: int, lanes: int) -> int:
    return lane + lane % 2 * lanes


@inline
def _chequered(upper: Ptr[Sample], lower: Ptr[Sample], x: int) -> Vec:
    """Return the samples at which gradients are taken: the even ones of one line and the odd ones of the next."""
    return shuffle(load(upper, x, LANES), load(lower, x, LANES), _alternating, LANES)


@inline
def _gradients(source: Ptr[Sample], stride: int, x: int, y: int, first: int, end: int) -> tuple[Vec, Vec, Vec, Vec]:
    upper = source + y * stride
    lower = upper + stride
    above, below = upper - stride if y > first else upper, lower + stride if y + 2 < end else lower
    centre = _chequered(upper, lower, x) << 1
    return (
        abs(centre - _chequered(above, upper, x) - _chequered(lower, below, x)),
        abs(centre - _chequered(upper, lower, x - 1) - _chequered(upper, lower, x + 1)),
        abs(centre - _chequered(above, upper, x - 1) - _chequered(lower, below, x + 1)),
        abs(centre - _chequered(above, upper, x + 1) - _chequered(lower, below, x - 1)),
    )


@inline
def _sum_four_lines(
    sums: Ptr[Int16], source: Ptr[Sample], stride: int, width: int, y: int, first: int, end: int
) -> None:
    """Sum each column's gradients over the lines from y - 2 to y + 1 that lie in the band."""
    for x in range(0, width + 4, LANES):
        vertical = horizontal = falling = rising = splat(0, Int16, LANES)
        for pair in range(max(y - 2, first), min(y + 2, end), 2):
            a, b, c, d = _gradients(source, stride, x - 2, pair, first, end)
            vertical, horizontal, falling, rising = vertical + a, horizontal + b, falling + c, rising + d
        store(sums, _VERTICAL * _SUMS_STRIDE + x, vertical)
        store(sums, _HORIZONTAL * _SUMS_STRIDE + x, horizontal)
        store(sums, _FALLING * _SUMS_STRIDE + x, falling)
        store(sums, _RISING * _SUMS_STRIDE + x, rising)


@inline
def _window(upper: Ptr[Int16], lower: Ptr[Int16], direction: int, x: int) -> Vec:
    """Return one gradient's sum over the 8x8 window of each block."""
    at = direction * _SUMS_STRIDE + x
    lanes = 2 * LANES
    columns = load(upper, at, lanes) + load(lower, at, lanes) + load(upper, at + 4, lanes) + load(lower, at + 4, lanes)
    pairs = dot_pairs(columns, splat(1, Int16, lanes))
    return evens(pairs) + odds(pairs)


@inline
def _classes(vertical: Vec, horizontal: Vec, falling: Vec, rising: Vec, weight: int, bit_depth: int) -> Vec:
    """Return 4 * filtIdx + transposeIdx from the four sums of gradients."""
    activity = ((vertical + horizontal) * weight) >> (bit_depth - 1)
    level = select(activity >= 15, 4, select(activity >= 7, 3, minimum(activity, 2)))
    axis_high, axis_low = maximum(vertical, horizontal), minimum(vertical, horizontal)
    diagonal_high, diagonal_low = maximum(falling, rising), minimum(falling, rising)
    # The products need all 32 bits, so they are compared as unsigned.
    is_diagonal = ((diagonal_high * axis_low) ^ _SIGN) > ((axis_high * diagonal_low) ^ _SIGN)
    high, low = select(is_diagonal, diagonal_high, axis_high), select(is_diagonal, diagonal_low, axis_low)
    directional = select(is_diagonal, level + 5, level + 15)
    found = select(high + high > low * 9, directional + 5, select(high > low + low, directional, level)) << 2
    found = select(vertical > horizontal, found, found + 1)
    return select(falling > rising, found, found + 2)


@kernel
def classify(
    classes: Ptr[Uint8], source: Ptr[Sample], stride: int, width: int, height: int, first: int, end: int, bit_depth: int
) -> None:
    """Write 4 * filtIdx + transposeIdx for each block of up to 128 columns. Classes past `width` are arbitrary."""
    upper, lower = local(Int16, 4 * _SUMS_STRIDE), local(Int16, 4 * _SUMS_STRIDE)
    _sum_four_lines(upper, source, stride, width, 0, first, end)
    for y in range(0, height, 4):
        _sum_four_lines(lower, source, stride, width, y + 4, first, end)
        weight = 3 if y == first or y + 4 == end else 2
        for x in range(0, width, 4 * _BLOCKS):
            vertical, horizontal = _window(upper, lower, _VERTICAL, x), _window(upper, lower, _HORIZONTAL, x)
            falling, rising = _window(upper, lower, _FALLING, x), _window(upper, lower, _RISING, x)
            found = _classes(vertical, horizontal, falling, rising, weight, bit_depth)
            store(classes, (y * CLASS_STRIDE + x) >> 2, maximum(found, 0))
        upper, lower = lower, upper
