"""Weighted sample prediction (8.5.6.6): the plain mean, weights of the coding unit (BCW), and those of the slice."""

from vcodec.coding.hooks import replace_weighted_prediction
from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.parameters import Slice
from vcodec.coding.state.picture import Area, Y
from vcodec.dsp.blend import average, round_intermediate, weigh
from vcodec.dsp.interpolate import INTERMEDIATE_DEPTH
from vcodec.jit import Int8, Int16, Ptr, Sample, inline, kernel, table

BCW_WEIGHTS = table(Int8, [4, 5, 3, 10, -2])
"""The weight of list 1 in eighths, by bcw_idx."""


@inline
def has_explicit_weights(header: Slice, motion: Motion, component: int) -> bool:
    """Tell whether the slice gives one of the references of `motion` a weight other than the default."""
    if header.weighted:
        for lx in range(2):
            if motion.ref_idx[lx] >= 0:
                reference = header.references[lx][motion.ref_idx[lx]]
                if reference.luma_weighted if component == Y else reference.chroma_weighted:
                    return True
    return False


@inline
def _explicit_weights(header: Slice, motion: Motion, component: int, shift: int) -> tuple[int, int, int, int]:
    """Return the two weights, the offset and the shift of explicit weighted prediction (8.5.6.6.3)."""
    shift += header.log2_weight_denom[component]
    lx = int(motion.ref_idx[0] < 0)
    first = header.references[lx][motion.ref_idx[lx]]
    if lx or motion.ref_idx[1] < 0:
        return first.weight[component], 0, (2 * first.offset[component] + 1) << (shift - 1), shift
    second = header.references[1][motion.ref_idx[1]]
    offset = (first.offset[component] + second.offset[component] + 1) << shift
    return first.weight[component], second.weight[component], offset, shift + 1


@kernel
def combine(
    context: Context,
    motion: Motion,
    component: int,
    first: Ptr[Int16],
    second: Ptr[Int16],
    target: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
    allows_bcw: bool = True,
) -> None:
    """Write the final samples from the intermediates of both lists, or from those of the only one in `first`."""
    bit_depth = context.sps.bit_depth
    both = is_bi(motion)
    shift = INTERMEDIATE_DEPTH - bit_depth
    if both and motion.bcw_idx:
        weight = BCW_WEIGHTS[motion.bcw_idx if allows_bcw else 0]
        weigh(first, second, target, stride, width, height, 8 - weight, weight, 4 << shift, shift + 3, bit_depth)
    elif has_explicit_weights(context.slice, motion, component):
        weight, other, offset, shift = _explicit_weights(context.slice, motion, component, shift)
        weigh(first, second if both else first, target, stride, width, height, weight, other, offset, shift, bit_depth)
    elif both:
        average(first, second, target, stride, width, height, bit_depth)
    else:
        round_intermediate(first, target, stride, width, height, bit_depth)


@inline
def combine_area(
    context: Context,
    motion: Motion,
    component: int,
    area: Area,
    first: Ptr[Int16],
    second: Ptr[Int16],
    target: Ptr[Sample],
    stride: int,
    allows_bcw: bool,
) -> None:
    """Like `combine`, for an area of the picture, so that extended tools can weigh by position."""
    if not (
        context.sps.extensions
        and replace_weighted_prediction(context, motion, component, area, first, second, target, stride)
    ):
        combine(context, motion, component, first, second, target, stride, area[2], area[3], allows_bcw)
