"""Derives a block's weights from its template: the row above it and the column left of it."""

from vcodec.coding.filters.lmcs import unmap_luma
from vcodec.coding.inter.block import LUMA
from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Planes, Y, sample_at
from vcodec.dsp.block import copy_block
from vcodec.extensions.graded_weights.blend import GAIN_SHIFT, SLOPE_SHIFT
from vcodec.extensions.graded_weights.shapes import ANGLE_COUNT, LANES, Shape, weights_at
from vcodec.extensions.graded_weights.sides import (
    ABOVE,
    AS_CODED,
    LEFT,
    THICKNESS,
    area_beside,
    predict_beside,
    side_length,
)
from vcodec.extensions.graded_weights.syntax import PAIR_SHIFT, SINGLE_SHIFT, set_limits
from vcodec.jit import Int16, Ptr, Sample, clear, clip, inline, kernel, local
from vcodec.jit.simd import load, madd, total, widen

_LONGEST = 256  # the longest template: both sides of the largest unit
_CANDIDATES = 32
_LARGEST_GAIN = 1 << (GAIN_SHIFT - 1)


@inline
def _keep_inner_edge(strip: Ptr[Sample], side: int, length: int, line: Ptr[Sample]) -> None:
    """Copy the line of a strip that touches the unit."""
    for i in range(length):
        line[i] = strip[(THICKNESS - 1) * length + i] if side == ABOVE else strip[THICKNESS * i + THICKNESS - 1]


@kernel
def _read_side(context: Context, cu: CodingUnit, side: int, length: int, line: Ptr[Sample]) -> None:
    strip = local(Sample, THICKNESS * _LONGEST)
    planes = context.picture.planes
    x, y, width, height = area_beside(side, 0, length)
    copy_block(strip, width, sample_at(planes, Y, cu.x + x, cu.y + y), planes.stride[Y], width, height)
    if context.slice.lmcs_used:
        unmap_luma(context.pps.lmcs, strip, width, width, height)
    _keep_inner_edge(strip, side, length, line)


@kernel
def _predict_side(context: Context, cu: CodingUnit, side: int, length: int, lx: int, line: Ptr[Sample]) -> None:
    """Predict a side from one list or AS_CODED, each part of it with the motion of the sub-block that it touches."""
    strip = local(Sample, THICKNESS * _LONGEST)
    target = local(Planes)
    target.stride[Y] = length if side == ABOVE else THICKNESS
    target.samples[Y] = strip + (THICKNESS * length if side == ABOVE else THICKNESS)
    predict_beside(context, cu, side, 4 if cu.affine else 8, lx, target, LUMA)
    _keep_inner_edge(strip, side, length, line)


@inline
def _gain(decoded: Ptr[Sample], predicted: Ptr[Sample], count: int) -> int:
    """Return by how much the decoded samples are brighter, with GAIN_SHIFT bits of fraction."""
    difference, level = 0, count
    for i in range(count):
        difference += decoded[i] - predicted[i]
        level += predicted[i]
    return clip(((difference << GAIN_SHIFT) + (level >> 1)) // level, -_LARGEST_GAIN, _LARGEST_GAIN)


@kernel
def fit_gains(context: Context, cu: CodingUnit) -> tuple[int, int, int]:
    """Return the template's mean gain, and by how much its second half exceeds its first above and on the left."""
    decoded = local(Sample, _LONGEST)
    predicted = local(Sample, _LONGEST)
    rises = local(int, 2)
    weighted = samples = 0
    for side in range(2):
        length = side_length(context, cu, side)
        rises[side] = 0
        if length:
            _read_side(context, cu, side, length, decoded)
            _predict_side(context, cu, side, length, AS_CODED, predicted)
            half = length >> 1
            first, second = _gain(decoded, predicted, half), _gain(decoded + half, predicted + half, half)
            weighted += (first + second) * half
            samples += length
            rises[side] = second - first
    return (weighted + (samples >> 1)) // max(samples, 1), rises[ABOVE], rises[LEFT]


@kernel
def gain_plane(cu: CodingUnit, mean: int, rise_x: int, rise_y: int) -> tuple[int, int, int]:
    """Return the gain at the top left sample and its steps: a plane that passes through `mean` on the template."""
    step_x, step_y = (rise_x << (SLOPE_SHIFT + 1)) // cu.width, (rise_y << (SLOPE_SHIFT + 1)) // cu.height
    on_template = (step_x * cu.width * cu.width + step_y * cu.height * cu.height) // (2 * (cu.width + cu.height))
    return (mean << SLOPE_SHIFT) - on_template + step_x + step_y, step_x, step_y


@inline
def _template_sad(lines: Ptr[Sample], weights: Ptr[Int16], count: int, both: bool, highest: int) -> int:
    """Return the SAD of the weighted prediction. `lines` holds the decoded samples, then those of each prediction."""
    shift = PAIR_SHIFT if both else SINGLE_SHIFT
    cost = 0
    for at in range(0, count, LANES):
        weight = load(weights, at, LANES)
        other = ((1 << PAIR_SHIFT) - weight) * int(both)
        sums = madd(load(lines, _LONGEST + at, LANES), weight, load(lines, 2 * _LONGEST + at, LANES), other)
        errors = abs(clip((sums + (1 << (shift - 1))) >> shift, 0, highest) - widen(load(lines, at, LANES)))
        cost += total(errors)
    return cost


@kernel
def choose_line(context: Context, cu: CodingUnit, shape: Shape) -> None:
    """Set `shape` to the first of the candidate lines that predicts the template best."""
    lines = local(Sample, 3 * _LONGEST)
    xs = local(Int16, _LONGEST)
    ys = local(Int16, _LONGEST)
    weights = local(Int16, _LONGEST)
    clear(lines, 3 * _LONGEST)
    clear(xs, _LONGEST)
    clear(ys, _LONGEST)
    both = is_bi(cu.motion)
    count = 0
    for side in range(2):
        length = side_length(context, cu, side)
        if length:
            _read_side(context, cu, side, length, lines + count)
            for which in range(2 if both else 1):
                lx = which if both else int(cu.motion.ref_idx[0] < 0)
                _predict_side(context, cu, side, length, lx, lines + ((which + 1) * _LONGEST + count))
            for i in range(length):
                xs[count + i], ys[count + i] = (i, -1) if side == ABOVE else (-1, i)
            count += length
    clear(shape)
    set_limits(context, cu, 0, shape)
    best = 1 << 60
    for candidate in range(_CANDIDATES):
        _set_candidate(shape, candidate)
        weights_at(shape, xs, ys, (count + LANES - 1) & -LANES, weights)
        cost = _template_sad(lines, weights, count, both, (1 << context.sps.bit_depth) - 1)
        best = min(best, cost * _CANDIDATES + candidate)
    _set_candidate(shape, best % _CANDIDATES)


@inline
def _set_candidate(shape: Shape, candidate: int) -> None:
    shape.place = candidate % ANGLE_COUNT
    shape.reverse = candidate >> 3 & 1
    shape.slope = candidate >> 4
