"""The motion-compensated temporal pre-filter (MCTF).

Pictures that others are predicted from are moved towards the mean of their neighbours along the motion. That takes
out noise and flicker, which would cost bits once to code and again, in each later picture, to undo.
"""

import math
from collections.abc import Sequence

from vcodec.coding.state.picture import Planes, sample_at
from vcodec.dsp.interpolate import interpolate_chroma
from vcodec.encoder.lookahead.motion import MAX_BLOCK_SIZE, MotionField, compensate_source_block, estimate_source_motion
from vcodec.encoder.lookahead.pyramid import BIT_DEPTH, Plane, planes_of, pyramid_of
from vcodec.jit import Const, Int8, Int16, Int32, Ptr, Ref, Sample, Struct, array, clip, inline, kernel, local
from vcodec.jit.simd import dot_pairs, load, load_rows, splat, store, store_rows, total, widen
from vcodec.media.frame import Frame

MAX_NEIGHBOURS = 16
_BLOCK_AREA = MAX_BLOCK_SIZE * MAX_BLOCK_SIZE
_ONE = 256
_WEIGHT_BITS = 12
_TOLERANCE_AT_QP_32 = 800
_LIMIT_AT_QP_32 = 100
_DOUBLING_QPS = 8.5  # of the limit; tolerated differences grow a little more slowly than the quantiser's step
_FADE_PER_FRAME = 0.15


class _Neighbour(Struct):
    """A source picture near the one being filtered, and the motion towards it."""

    planes: Ptr[Ref[Plane]] = array(3)
    motion: Ref[MotionField]
    weight: Int32  # of a perfect match in luma, where the picture itself has _ONE; chroma gets half


class _Filter(Struct):
    """The picture being filtered, its neighbours, and the filter's strength. Differences are at 10 bits."""

    planes: Ptr[Ref[Plane]] = array(3)
    neighbours: Ptr[_Neighbour] = array(MAX_NEIGHBOURS)
    neighbour_count: Int32
    shift_x: Ptr[Int8] = array(3)
    shift_y: Ptr[Int8] = array(3)
    tolerance: Int32  # the mean squared difference at which a neighbour's block has half its weight
    limit: Int32  # a sample's difference counts up to this
    bit_depth: Int32  # of the result


@kernel
def _compensate(
    state: _Filter, neighbour: _Neighbour, component: int, column: int, row: int, target: Ptr[Sample]
) -> None:
    motion = neighbour.motion
    plane = neighbour.planes[component]
    vector = motion.vectors[row * motion.columns + column]
    shift_x, shift_y = state.shift_x[component], state.shift_y[component]
    width, height = motion.block_size >> shift_x, motion.block_size >> shift_y
    start = plane.samples + (row * height * plane.stride + column * width)
    if component == 0:
        compensate_source_block(start, plane.stride, vector.x, vector.y, width, target)
        return
    x, y = 2 * vector.x >> shift_x, 2 * vector.y >> shift_y
    start += (y >> 5) * plane.stride + (x >> 5)
    interpolate_chroma(start, plane.stride, target, width, width, height, x & 31, y & 31, BIT_DEPTH, True)


@inline
def _take_difference(
    state: _Filter, aligned: Ptr[Sample], block: Ptr[Sample], stride: int, height: int, width: Const
) -> int:
    """Replace `aligned` by its difference from the block, and return the mean square of that."""
    squares = splat(0, Int32, 2 * width)
    for y in range(0, height, 4):
        difference = load(aligned, y * width, 4 * width) - load_rows(block + y * stride, stride, width, 4)
        squares += dot_pairs(difference, difference)
        store(aligned, y * width, clip(difference, -state.limit, state.limit))
    return total(squares) // (width * height)


@inline
def _filter_block(
    state: _Filter, component: int, column: int, row: int, height: int, target: Planes, width: Const
) -> None:
    differences = local(Int16, MAX_NEIGHBOURS * _BLOCK_AREA)
    weights = local(Int32, MAX_NEIGHBOURS)
    plane = state.planes[component]
    tolerance = state.tolerance
    block = plane.samples + (row * height * plane.stride + column * width)
    weight_sum = _ONE
    for index in range(state.neighbour_count):
        neighbour = state.neighbours[index]
        difference = differences + index * _BLOCK_AREA
        _compensate(state, neighbour, component, column, row, difference)
        error = _take_difference(state, difference, block, plane.stride, height, width)
        weights[index] = neighbour.weight * tolerance // (tolerance + error) >> int(component > 0)
        weight_sum += weights[index]
    for index in range(state.neighbour_count):
        weights[index] = (weights[index] << _WEIGHT_BITS) // weight_sum
    shift = _WEIGHT_BITS + BIT_DEPTH - state.bit_depth
    stride = target.stride[component]
    for y in range(0, height, 4):
        sums = (widen(load_rows(block + y * plane.stride, plane.stride, width, 4)) << _WEIGHT_BITS) + (1 << shift >> 1)
        for index in range(state.neighbour_count):
            sums += widen(load(differences, index * _BLOCK_AREA + y * width, 4 * width)) * weights[index]
        result = clip(sums >> shift, 0, (1 << state.bit_depth) - 1)
        store_rows(sample_at(target, component, column * width, row * height + y), stride, result, 4)


@kernel
def _filter_plane(state: _Filter, component: int, target: Planes) -> None:
    motion = state.neighbours[0].motion
    width, height = motion.block_size >> state.shift_x[component], motion.block_size >> state.shift_y[component]
    for row in range(motion.rows):
        for column in range(motion.columns):
            if width == 4:
                _filter_block(state, component, column, row, height, target, 4)
            elif width == 8:
                _filter_block(state, component, column, row, height, target, 8)
            else:
                _filter_block(state, component, column, row, height, target, 16)


class TemporalFilter:
    """Filters one frame. `match` each neighbour, in any order or at once, then `apply`."""

    def __init__(self, frame: Frame, neighbours: Sequence[tuple[int, Frame]], qp: float, strength: float) -> None:
        """Prepare the filter. Each neighbour comes with its distance in frames."""
        self._neighbours = neighbours
        planes = planes_of(frame, range(len(frame.planes)))
        chroma = frame.format.chroma
        self._pyramid = pyramid_of(planes[0])
        scale = 2 ** ((qp - 32) / _DOUBLING_QPS)
        self._state = state = _Filter(planes=planes, neighbour_count=len(neighbours))
        state.shift_x.array[1:], state.shift_y.array[1:] = chroma.shift_x, chroma.shift_y
        state.tolerance = math.ceil(_TOLERANCE_AT_QP_32 * scale**2)
        state.limit = min(round(_LIMIT_AT_QP_32 * scale), 1023)
        for index, (distance, _) in enumerate(neighbours):
            state.neighbours[index].weight = round(_ONE * strength / (1 + _FADE_PER_FRAME * (abs(distance) - 1)))

    def match(self, index: int) -> None:
        """Estimate the motion towards one neighbour."""
        frame = self._neighbours[index][1]
        neighbour = self._state.neighbours[index]
        planes = planes_of(frame, range(len(frame.planes)))
        for component, plane in enumerate(planes):
            neighbour.planes[component] = plane
        neighbour.motion = estimate_source_motion(self._pyramid, pyramid_of(planes[0]))

    def apply(self, target: Planes, bit_depth: int) -> None:
        """Write the result, in whole blocks: `target` needs `MAX_BLOCK_SIZE` spare samples right and below."""
        self._state.bit_depth = bit_depth
        for component in range(len(self._neighbours[0][1].planes)):
            _filter_plane(self._state, component, target)
