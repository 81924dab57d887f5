"""Bi-directional optical flow on a block of 8 or 16 by 8 or 16 samples."""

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
    part,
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
def _gradients(prediction: Prediction, y: int, height: int, bit_depth: int, width: Const) -> tuple[Vec, Vec]:
    """Return the horizontal and the vertical gradients of two rows."""
    values, nearest, stride = prediction
    row = nearest + y * stride
    coarse = load(values, y * width, 2 * width) >> GRADIENT_SHIFT
    ends = shuffle(load_rows(row - 1, stride, width, 2), load_rows(row + 1, stride, width, 2), _row_ends, 2 * width)
    border = coarse_border(ends, bit_depth)
    horizontal = shuffle(coarse, border, _right, 2 * width) - shuffle(coarse, border, _left, 2 * width)
    if y == 0:
        above = coarse_border(load(row, -stride, width), bit_depth)
    else:
        above = load(values, (y - 1) * width, width) >> GRADIENT_SHIFT
    if y + 2 == height:
        below = coarse_border(load(row, 2 * stride, width), bit_depth)
    else:
        below = load(values, (y + 2) * width, width) >> GRADIENT_SHIFT
    return horizontal, concatenate(part(coarse, width, width), below) - concatenate(above, part(coarse, 0, width))


@inline
def _measure(
    first: Prediction, second: Prediction, planes: Ptr[Int16], height: int, bit_depth: int, width: Const
) -> None:
    """Fill five planes: the two mean gradients, the predictions' difference, and the gradients' differences."""
    for y in range(0, height, 2):
        first_x, first_y = _gradients(first, y, height, bit_depth, width)
        second_x, second_y = _gradients(second, y, height, bit_depth, width)
        at = y * width
        store(planes, at, (first_x + second_x) >> 1)
        store(planes, _PLANE + at, (first_y + second_y) >> 1)
        store(planes, 2 * _PLANE + at, (load(second[0], at, 2 * width) >> 4) - (load(first[0], at, 2 * width) >> 4))
        store(planes, 3 * _PLANE + at, first_x - second_x)
        store(planes, 4 * _PLANE + at, first_y - second_y)


@inline
def _terms(planes: Ptr[Int16], at: int, distance: int, width: Const) -> tuple[Vec, Vec, Vec, Vec, Vec]:
    """Return the terms of the five correlation sums, for two rows `distance` samples apart."""
    gradient_x, gradient_y = (
        load_rows(planes + at, distance, width, 2),
        load_rows(planes + _PLANE + at, distance, width, 2),
    )
    difference = load_rows(planes + 2 * _PLANE + at, distance, width, 2)
    sign_x, sign_y = clip(gradient_x, -1, 1), clip(gradient_y, -1, 1)
    return abs(gradient_x), abs(gradient_y), sign_y * gradient_x, sign_x * difference, sign_y * difference


@inline
def _store_folded(sums: Ptr[Int16], at: int, rows: Vec, width: Const) -> None:
    store(sums, at, part(rows, 0, width) + part(rows, width, width))


@inline
def _sum_columns(planes: Ptr[Int16], sums: Ptr[Int16], height: int, width: Const) -> None:
    """Add up each term over the six rows around each row of units."""
    for y in range(0, height, 4):
        above, below = max(y - 1, 0), min(y + 4, height - 1)
        a = _terms(planes, y * width, width, width)
        b = _terms(planes, (y + 2) * width, width, width)
        c = _terms(planes, above * width, (below - above) * width, width)
        at = y * width >> 2
        _store_folded(sums, at, a[0] + b[0] + c[0], width)
        _store_folded(sums, _SUMS + at, a[1] + b[1] + c[1], width)
        _store_folded(sums, 2 * _SUMS + at, a[2] + b[2] + c[2], width)
        _store_folded(sums, 3 * _SUMS + at, a[3] + b[3] + c[3], width)
        _store_folded(sums, 4 * _SUMS + at, a[4] + b[4] + c[4], width)


@inline
def _window_sums(sums: Ptr[Int16], term: int, width: Const) -> Vec:
    columns, ones = load(sums, term * _SUMS, 4 * width), splat(1, Int16, 2 * width)
    start = dot_pairs(shuffle(columns, columns, _window_start, 2 * width), ones)
    middle = dot_pairs(shuffle(columns, columns, _window_middle, 2 * width), ones)
    return start + middle + dot_pairs(shuffle(columns, columns, _window_end, 2 * width), ones)


@inline
def _flow_component(numerator: Vec, denominator: Vec) -> Vec:
    """Divide by the largest power of two in the denominator."""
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
    planes, sums, flow = local(Int16, 5 * _PLANE), local(Int16, 5 * _SUMS), local(Int32, FLOW_BLOCK)
    _measure(first, second, planes, height, bit_depth, width)
    _sum_columns(planes, sums, height, width)
    flow_x = _flow_component(_window_sums(sums, 3, width) << 2, _window_sums(sums, 0, width))
    coupling = (flow_x * _window_sums(sums, 2, width)) >> 1
    flow_y = _flow_component((_window_sums(sums, 4, width) << 2) - coupling, _window_sums(sums, 1, width))
    store(flow, 0, (flow_x & 0xFFFF) | (flow_y << 16))

    shift = INTERMEDIATE_DEPTH + 1 - bit_depth
    offset = 2 * INTERMEDIATE_OFFSET + (1 << (shift - 1))
    for y in range(0, height, 2):
        at = y * width
        flows = reinterpret(tile(spread(load(flow, (y >> 2) * (width // 4), width // 4), 4), 2), Int16)
        slopes = interleave(load(planes, 3 * _PLANE + at, 2 * width), load(planes, 4 * _PLANE + at, 2 * width))
        both = madd(load(first[0], at, 2 * width), 1, load(second[0], at, 2 * width), 1)
        samples = saturate((both + dot_pairs(slopes, flows) + offset) >> shift)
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
