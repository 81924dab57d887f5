"""Bi-directional optical flow (BDOF, 8.5.6.5), which corrects the luma of units predicted from both sides."""

from vcodec.coding.inter.block import luma_filter_set
from vcodec.coding.inter.window import reference_window, window_size
from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.state.blocks import MERGE_CIIP, MERGE_SUBBLOCK, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.parameters import Reference
from vcodec.coding.state.picture import Planes, Y, sample_at
from vcodec.dsp.bdof import FLOW_BLOCK, average_with_flow
from vcodec.dsp.blend import average
from vcodec.dsp.interpolate import interpolate_luma
from vcodec.jit import Int16, Ptr, Sample, inline, kernel, local

BLOCK_WINDOW = window_size(FLOW_BLOCK + 7)

Source = tuple[Ptr[Sample], int, int, int]
"""A window of reference samples that starts at the first tap, its stride, and the vector's x and y."""


@inline
def _is_plain(context: Context, reference: Reference) -> bool:
    """Tell whether a reference is short-term, not resampled, and without explicit weights."""
    weighted = reference.luma_weighted or reference.chroma_weighted
    return not (weighted or reference.long_term or reference.scaled)


@kernel
def allows_bdof_and_dmvr(context: Context, cu: CodingUnit) -> bool:
    """Tell whether a unit meets the conditions that BDOF and DMVR share.

    It must be large enough, and its picture must lie midway between two equally weighted references.
    """
    motion = cu.motion
    if not is_bi(motion) or motion.bcw_idx or min(cu.width, cu.height) < 8 or cu.width * cu.height < 128:
        return False
    first, second = context.slice.references[0][motion.ref_idx[0]], context.slice.references[1][motion.ref_idx[1]]
    return (
        first.poc + second.poc == 2 * context.picture.poc and _is_plain(context, first) and _is_plain(context, second)
    )


@inline
def uses_bdof(context: Context, cu: CodingUnit) -> bool:
    """Return bdofFlag of an inter unit (8.5.6.1). DMVR may still turn BDOF off for a sub-block."""
    if not context.pps.bdof or cu.affine or cu.symmetric_mvd or cu.merge in (MERGE_SUBBLOCK, MERGE_CIIP):
        return False
    return allows_bdof_and_dmvr(context, cu)


@inline
def _interpolate(
    source: Source, target: Ptr[Int16], width: int, height: int, filter_set: int, bit_depth: int
) -> Ptr[Sample]:
    """Write the intermediate samples, and return the whole samples nearest to them."""
    window, stride, mv_x, mv_y = source
    origin = window + 3 * (stride + 1)
    interpolate_luma(origin, stride, target, width, width, height, mv_x & 15, mv_y & 15, filter_set, bit_depth, False)
    return origin + ((mv_y >> 3 & 1) * stride + (mv_x >> 3 & 1))


@inline
def predict_luma_pair(
    context: Context, cu: CodingUnit, first: Source, second: Source, target: Ptr[Sample], stride: int, with_flow: bool
) -> None:
    """Bi-predict the luma of one sub-block of up to 16x16 samples: with BDOF if `with_flow`, else by averaging."""
    width, height = min(cu.width, FLOW_BLOCK), min(cu.height, FLOW_BLOCK)
    bit_depth = context.sps.bit_depth
    pred_l0, pred_l1 = local(Int16, FLOW_BLOCK * FLOW_BLOCK), local(Int16, FLOW_BLOCK * FLOW_BLOCK)
    filter_set = luma_filter_set(cu.motion)
    whole_l0 = _interpolate(first, pred_l0, width, height, filter_set, bit_depth)
    whole_l1 = _interpolate(second, pred_l1, width, height, filter_set, bit_depth)
    if with_flow:
        average_with_flow(
            pred_l0, whole_l0, first[1], pred_l1, whole_l1, second[1], target, stride, width, height, bit_depth
        )
    else:
        average(pred_l0, pred_l1, target, stride, width, height, bit_depth)


@inline
def luma_source(context: Context, cu: CodingUnit, lx: int, x: int, y: int, scratch: Ptr[Sample]) -> Source:
    """Return the reference samples and the vector of one list, for the sub-block at (x, y) within `cu`."""
    reference = context.slice.references[lx][cu.motion.ref_idx[lx]]
    mv = cu.motion.mv[lx]
    left, top = cu.x + x + (mv.x >> 4) - 3, cu.y + y + (mv.y >> 4) - 3
    width, height = min(cu.width, FLOW_BLOCK) + 7, min(cu.height, FLOW_BLOCK) + 7
    window, stride = reference_window(context, reference, Y, left, top, width, height, scratch)
    return window, stride, mv.x, mv.y


@kernel
def predict_bdof(context: Context, cu: CodingUnit, target: Planes) -> None:
    """Predict the luma of `cu`."""
    scratch = local(Sample, 2 * BLOCK_WINDOW)
    for y in range(0, cu.height, FLOW_BLOCK):
        for x in range(0, cu.width, FLOW_BLOCK):
            first = luma_source(context, cu, 0, x, y, scratch)
            second = luma_source(context, cu, 1, x, y, scratch + BLOCK_WINDOW)
            predict_luma_pair(context, cu, first, second, sample_at(target, Y, x, y), target.stride[Y], True)
