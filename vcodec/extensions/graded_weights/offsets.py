"""`offsets`: corrects a unit's prediction near its edges by the error that its motion makes just outside them.

Only a unit with a residual does this. Having none tells that the motion fits, so that the error is mostly noise.
"""

from vcodec.coding.filters.lmcs import unmap_luma
from vcodec.coding.inter.block import CHROMA, LUMA, component_area
from vcodec.coding.motion.storage import has_subblock_motion
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Planes, Y, sample_at
from vcodec.extensions.graded_weights.borders import LONGEST, spread_offsets
from vcodec.extensions.graded_weights.sides import ABOVE, AS_CODED, THICKNESS, largest_step, predict_beside, side_length
from vcodec.jit import Int16, Ptr, Sample, clear, clip, floor_log2, inline, kernel, local
from vcodec.jit.simd import load, store

_STRIP = THICKNESS * LONGEST
_LINES = 2 * LONGEST  # the errors of one component: above, then on the left
_LANES = 16
_PIECE = 8  # with sub-blocks, the luma samples of a side that share one motion


@inline
def _measure_side(context: Context, cu: CodingUnit, side: int, component: int, strip: Planes, line: Ptr[Int16]) -> None:
    """Write four times the smoothed error along one side of a component."""
    x, y, width, height = component_area(context.sps, component, (cu.x, cu.y, cu.width, cu.height))
    planes = context.picture.planes
    errors = local(Int16, _STRIP) + 1
    count, out_x, out_y = (width, 0, -1) if side == ABOVE else (height, -1, 0)
    decoded, step = sample_at(planes, component, x + out_x, y + out_y), 1 if side == ABOVE else planes.stride[component]
    for i in range(count):
        errors[i] = decoded[i * step]
    if component == Y and context.slice.lmcs_used:
        unmap_luma(context.pps.lmcs, errors, 4, 4, count >> 2)
    predicted, step = sample_at(strip, component, out_x, out_y), 1 if side == ABOVE else THICKNESS
    for i in range(count):
        errors[i] -= predicted[i * step]
    errors[-1], errors[count] = errors[0], errors[count - 1]
    for at in range(0, count, _LANES):
        store(line, at, load(errors, at - 1, _LANES) + 2 * load(errors, at, _LANES) + load(errors, at + 1, _LANES))


@kernel
def _measure_errors(context: Context, cu: CodingUnit, errors: Ptr[Int16]) -> None:
    """Write two lines for each component. That of a side which is not available is zero."""
    strip = local(Planes)
    samples = local(Sample, 3 * _STRIP)
    sps = context.sps
    for side in range(2):
        length = side_length(context, cu, side)
        for component in range(sps.component_count):
            rows, columns = THICKNESS >> sps.shift_y[component], THICKNESS >> sps.shift_x[component]
            strip.stride[component] = length if side == ABOVE else THICKNESS
            strip.samples[component] = samples + (component * _STRIP + (rows * length if side == ABOVE else columns))
        if length:
            predict_beside(context, cu, side, _PIECE, AS_CODED, strip, LUMA | CHROMA)
        for component in range(sps.component_count):
            line = errors + (component * _LINES + side * LONGEST)
            if length:
                _measure_side(context, cu, side, component, strip, line)
            else:
                clear(line, LONGEST)


@inline
def _clipped(errors: Ptr[Int16], width: int, height: int, limit: int, lines: Ptr[Int16]) -> Ptr[Int16]:
    for side in range(2):
        for at in range(side * LONGEST, side * LONGEST + (width if side == ABOVE else height), _LANES):
            store(lines, at, clip(load(errors, at, _LANES), -limit, limit))
    return lines


@inline
def _with_means(errors: Ptr[Int16], width: int, height: int, lines: Ptr[Int16]) -> Ptr[Int16]:
    """Return `lines`, set to the errors plus twice the mean of their side."""
    for side in range(2):
        start = side * LONGEST
        count = width if side == ABOVE else height
        error_sum = 0
        for at in range(start, start + count):
            error_sum += errors[at]
        for at in range(start, start + count, _LANES):
            store(lines, at, load(errors, at, _LANES) + (2 * error_sum >> floor_log2(count)))
    return lines


@kernel
def offset_edges(context: Context, cu: CodingUnit, target: Planes) -> None:
    """Add the errors in two passes: clipped, near the edge; then with the mean of their side, further in."""
    errors = local(Int16, 3 * _LINES)
    lines = local(Int16, _LINES)
    limit = 16 * largest_step(context)
    _measure_errors(context, cu, errors)
    for component in range(context.sps.component_count):
        _, _, width, height = component_area(context.sps, component, (0, 0, cu.width, cu.height))
        samples, stride = target.samples[component], target.stride[component]
        own = errors + component * _LINES
        bit_depth = context.sps.bit_depth
        spread_offsets(samples, stride, width, height, _clipped(own, width, height, limit, lines), False, bit_depth)
        spread_offsets(samples, stride, width, height, _with_means(own, width, height, lines), True, bit_depth)


@inline
def offset_fetches(context: Context, cu: CodingUnit) -> int:
    """Return the luma samples by which one list's windows grow: a line for each side, or for each piece of it."""
    fetched = 0
    for side in range(2):
        length = side_length(context, cu, side)
        fetched += length + 7 * (length // _PIECE if has_subblock_motion(cu) else min(length, 1))
    return fetched
