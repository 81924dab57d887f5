"""Bi-directional optical flow, BDOF (8.5.6.5), on a block of 8 or 16 by 8 or 16 samples."""

from vcodec.dsp.interpolate import INTERMEDIATE_DEPTH, INTERMEDIATE_OFFSET
from vcodec.jit import Const, Int16, Int32, Ptr, Sample, clip, inline, kernel, local
from vcodec.jit.simd import (
    Vec,
    concatenate,
    dot_pairs,
    interleave,
    load,
    load_rows,
    madd,
    reinterpret,
    saturate,
    select,
    shuffle,
    splat,
    spread,
    store,
    store_rows,
    tile,
)

FLOW_BLOCK = 16
GRADIENT_SHIFT = 6
_MAX_FLOW = 15
_PLANE = FLOW_BLOCK * FLOW_BLOCK
_SUMS = 4 * FLOW_BLOCK

Prediction = tuple[Ptr[Int16], Ptr[Sample], int]
"""Intermediate samples; and the nearest whole samples with their stride, which supply a border."""


def _left(lane: int, lanes: int) -> int:
    return lane - 1 if lane % (lanes // 2) else lane + lanes


def _right(lane: int, lanes: int) -> int:
    return lane + 1 if (lane + 1) % (lanes // 2) else lane + lanes


def _row_ends(lane: int, lanes: int) -> int:
    return lane if lane % (lanes // 2) < lanes // 4 else lane + lanes


def _window_column(lane: int, lanes: int, first: int) -> int:
    """Pick two of the six columns around each 4x4 unit, from four rows. The block's edge repeats."""
    width = lanes // 2
    row, unit = divmod(lane // 2, width // 4)
    return row * width + min(max(4 * unit + first + lane % 2, 0), width - 1)


def _window_start(lane: int, lanes: int) -> int:
    return _window_column(lane, lanes, -1)


def _window_middle(lane: int, lanes: int) -> int:
    return _window_column(lane, lanes, 1)


def _window_end(lane: int, lanes: int) -> int:
    return _window_column(lane, lanes, 3)


@inline
def coarse_border(samples: Vec, bit_depth: int) -> Vec:
    """Return whole samples at the precision from which gradients are taken."""
    return (samples >> (bit_depth + GRADIENT_SHIFT - INTERMEDIATE_DEPTH)) - (INTERMEDIATE_OFFSET >> GRADIENT_SHIFT)


@inline
def _horizontal_gradients(prediction: Prediction, y: int, bit_depth: int, width: Const) -> Vec:
    """Return the horizontal gradients of two rows."""
    values, nearest, stride = prediction
    row = nearest + y * stride
    coarse = load(values, y * width, 2 * width) >> GRADIENT_SHIFT
    ends = shuffle(load_rows(row - 1, stride, width, 2), load_rows(row + 1, stride, width, 2), _row_ends, 2 * width)
    border = coarse_border(ends, bit_depth)
    return shuffle(coarse, border, _right, 2 * width) - shuffle(coarse, border, _left, 2 * width)


@inline
def _around(prediction: Prediction, y: int, height: int, bit_depth: int, width: Const) -> Vec:
    """Return rows y - 1 and y at the gradients' precision."""
    values, nearest, stride = prediction
    if y == 0:
        return concatenate(
            coarse_border(load(nearest, -stride, width), bit_depth), load(values, 0, width) >> GRADIENT_SHIFT
        )
    if y == height:
        below = coarse_border(load(nearest, y * stride, width), bit_depth)
        return concatenate(load(values, (y - 1) * width, width) >> GRADIENT_SHIFT, below)
    return load(values, (y - 1) * width, 2 * width) >> GRADIENT_SHIFT


@inline
def _store_terms(terms: Ptr[Int16], horizontal: Vec, vertical: Vec, difference: Vec) -> None:
    """Write the terms of the sums sGx2, sGy2, sGxGy, sGxdI and sGydI, each to its plane."""
    store(terms, 0, abs(horizontal))
    store(terms, _PLANE, abs(vertical))
    store(terms, 2 * _PLANE, _with_sign(horizontal, vertical))
    store(terms, 3 * _PLANE, _with_sign(difference, horizontal))
    store(terms, 4 * _PLANE, _with_sign(difference, vertical))


@inline
def _with_sign(values: Vec, signs: Vec) -> Vec:
    return select(signs < 0, -values, select(signs == 0, 0, values))


@inline
def _measure(
    first: Prediction,
    second: Prediction,
    terms: Ptr[Int16],
    gradient_diffs: Ptr[Int16],
    height: int,
    bit_depth: int,
    width: Const,
) -> None:
    """Write each sample's terms, and in two planes of `gradient_diffs` how the predictions' gradients differ."""
    first_above = _around(first, 0, height, bit_depth, width)
    second_above = _around(second, 0, height, bit_depth, width)
    for y in range(0, height, 2):
        first_x = _horizontal_gradients(first, y, bit_depth, width)
        second_x = _horizontal_gradients(second, y, bit_depth, width)
        first_below = _around(first, y + 2, height, bit_depth, width)
        second_below = _around(second, y + 2, height, bit_depth, width)
        first_y, second_y = first_below - first_above, second_below - second_above
        first_above, second_above = first_below, second_below
        at = y * width
        difference = (load(second[0], at, 2 * width) >> 4) - (load(first[0], at, 2 * width) >> 4)
        _store_terms(terms + at, (first_x + second_x) >> 1, (first_y + second_y) >> 1, difference)
        store(gradient_diffs, at, first_x - second_x)
        store(gradient_diffs, _PLANE + at, first_y - second_y)


@inline
def _sum_columns(terms: Ptr[Int16], sums: Ptr[Int16], height: int, width: Const) -> None:
    """Add up each term over the six rows around each row of units."""
    for y in range(0, height, 4):
        above, below = max(y - 1, 0) * width, min(y + 4, height - 1) * width
        for term in range(5):
            plane = terms + term * _PLANE
            column = load(plane, above, width) + load(plane, below, width)
            for row in range(4):
                column += load(plane, (y + row) * width, width)
            store(sums, term * _SUMS + (y >> 2) * width, column)


@inline
def _window_sums(sums: Ptr[Int16], term: int, width: Const) -> Vec:
    columns = load(sums, term * _SUMS, 4 * width)
    ones = splat(1, Int16, 2 * width)
    start = dot_pairs(shuffle(columns, columns, _window_start, 2 * width), ones)
    middle = dot_pairs(shuffle(columns, columns, _window_middle, 2 * width), ones)
    return start + middle + dot_pairs(shuffle(columns, columns, _window_end, 2 * width), ones)


@inline
def _flow_component(numerator: Vec, denominator: Vec) -> Vec:
    """Return vx or vy: the numerator over the largest power of two in the denominator, clipped."""
    for step in range(4):
        shift = 8 >> step
        large = denominator >= 1 << shift
        numerator = select(large, numerator >> shift, numerator)
        denominator = select(large, denominator >> shift, denominator)
    return select(denominator > 0, clip(numerator, -_MAX_FLOW, _MAX_FLOW), 0)


@inline
def _refine(
    first: Prediction, second: Prediction, target: Ptr[Sample], stride: int, height: int, bit_depth: int, width: Const
) -> None:
    terms = local(Int16, 5 * _PLANE)
    gradient_diffs = local(Int16, 2 * _PLANE)
    sums = local(Int16, 5 * _SUMS)
    flow = local(Int32, FLOW_BLOCK)
    _measure(first, second, terms, gradient_diffs, height, bit_depth, width)
    _sum_columns(terms, sums, height, width)
    flow_x = _flow_component(_window_sums(sums, 3, width) << 2, _window_sums(sums, 0, width))
    coupling = (flow_x * _window_sums(sums, 2, width)) >> 1
    flow_y = _flow_component((_window_sums(sums, 4, width) << 2) - coupling, _window_sums(sums, 1, width))
    store(flow, 0, (flow_x & 0xFFFF) | (flow_y << 16))

    shift = INTERMEDIATE_DEPTH + 1 - bit_depth
    offset = 2 * INTERMEDIATE_OFFSET + (1 << (shift - 1))
    for y in range(0, height, 2):
        at = y * width
        flows = reinterpret(tile(spread(load(flow, (y >> 2) * (width // 4), width // 4), 4), 2), Int16)
        pairs = interleave(load(gradient_diffs, at, 2 * width), load(gradient_diffs, _PLANE + at, 2 * width))
        both = madd(load(first[0], at, 2 * width), 1, load(second[0], at, 2 * width), 1)
        samples = saturate((both + dot_pairs(pairs, flows) + offset) >> shift)
        store_rows(target + y * stride, stride, clip(samples, 0, (1 << bit_depth) - 1), 2)


@kernel
def average_with_flow(
    first: Ptr[Int16],
    first_nearest: Ptr[Sample],
    first_stride: int,
    second: Ptr[Int16],
    second_nearest: Ptr[Sample],
    second_stride: int,
    target: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
    bit_depth: int,
) -> None:
    """Write the mean of two intermediate predictions, corrected by the flow between them in each 4x4 unit.

    Each comes with the whole reference samples nearest to it, which supply the border for its gradients.
    """
    predictions = (first, first_nearest, first_stride), (second, second_nearest, second_stride)
    if width == 16:
        _refine(predictions[0], predictions[1], target, stride, height, bit_depth, 16)
    else:
        _refine(predictions[0], predictions[1], target, stride, height, bit_depth, 8)
