"""The weighting of luma in a slice with graded weights."""

from vcodec.coding.inter.weights import has_explicit_weights
from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.state.blocks import MERGE_GPM, MODE_INTER, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.picture import Area, Y
from vcodec.coding.tool_parameters import parameter_reader
from vcodec.config.registry import field_index, slice_value_index
from vcodec.dsp.interpolate import INTERMEDIATE_DEPTH
from vcodec.extensions.graded_slice_weights import ANGLE, FIRST_CHANGE, GRADED_REFERENCES, LENGTH, START, Parameters
from vcodec.extensions.graded_slice_weights.kernels import INVERSE_SHIFT, WEIGHT_SHIFT, Grading, weigh_graded
from vcodec.extensions.graded_weights.shapes import ANGLE_COUNT, NORMALS
from vcodec.jit import Int16, Ptr, Sample, clip, inline, kernel, local

DISTANCE_UNIT = 64  # of the slice values `start` and `length`, in sixteenths of a sample
_VALUES = slice_value_index("graded_slice_weights")
_USED = field_index("graded_slice_weights", "used")
_parameters = parameter_reader("graded_slice_weights", Parameters)


@inline
def _is_graded(context: Context, motion: Motion) -> bool:
    return context.slice.extension[_VALUES + LENGTH] > 0 and has_explicit_weights(context.slice, motion, Y)


@inline
def _set_ramp(context: Context, x: int, y: int, grading: Grading) -> None:
    """Set the ramp's geometry for a block at the picture position (x, y)."""
    values = context.slice.extension + _VALUES
    normal = NORMALS[values[ANGLE] % ANGLE_COUNT]
    distance = (2 * x + 1 - context.pps.width) * normal[0] + (2 * y + 1 - context.pps.height) * normal[1]
    grading.distance = distance - DISTANCE_UNIT * values[START]
    grading.step_x, grading.step_y = 2 * normal[0], 2 * normal[1]
    grading.length = DISTANCE_UNIT * values[LENGTH]
    grading.inverse = (1 << INVERSE_SHIFT) // grading.length


@inline
def _set_reference(context: Context, lx: int, ref_idx: int, grading: Grading, which: int) -> None:
    """Set the weight and the offset of prediction `which`, and their changes, from its reference."""
    reference = context.slice.references[lx][ref_idx]
    weight_change, offset_change = 0, 0
    if reference.luma_weighted and ref_idx < GRADED_REFERENCES:
        changes = context.slice.extension + (_VALUES + FIRST_CHANGE + 4 * ref_idx + 2 * lx)
        weight_change, offset_change = clip(changes[0], -255, 255), clip(changes[1], -255, 255)
    grading.weights[which], grading.weight_changes[which] = reference.weight[Y], weight_change
    grading.offsets[which] = reference.offset[Y]
    grading.offset_changes[which] = offset_change << (context.sps.bit_depth - 8)


@kernel
def replace_weighted_prediction(
    context: Context,
    motion: Motion,
    component: int,
    area: Area,
    first: Ptr[Int16],
    second: Ptr[Int16],
    target: Ptr[Sample],
    stride: int,
) -> bool:
    if component != Y or not _is_graded(context, motion):
        return False
    grading = local(Grading)
    both = is_bi(motion)
    log2_denominator = context.slice.log2_weight_denom[Y] + WEIGHT_SHIFT
    x, y, width, height = area
    _set_ramp(context, x, y, grading)
    for which in range(2):
        lx = which if both else int(motion.ref_idx[0] < 0)
        _set_reference(context, lx, motion.ref_idx[lx], grading, which)
    grading.predictions[0], grading.predictions[1] = first, second if both else first
    grading.whole = 2 << log2_denominator if both and _parameters(context).complement else 0
    grading.bit_depth = context.sps.bit_depth
    grading.shift = log2_denominator + INTERMEDIATE_DEPTH - context.sps.bit_depth
    weigh_graded(grading, target, stride, width, height)
    return True


@kernel
def mark_usage(context: Context, cu: CodingUnit) -> None:
    cu.extension[_USED] = cu.pred_mode == MODE_INTER and cu.merge != MERGE_GPM and _is_graded(context, cu.motion)
