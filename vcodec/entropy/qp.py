"""The QP deltas and chroma QP offsets of transform_unit() and palette_coding(), and their quantisation groups."""

from vcodec.coding.neighbours import unit_at
from vcodec.coding.partition import Node
from vcodec.coding.qp import MAX_QP, add_qp_delta, derive_chroma_qps, predict_qp
from vcodec.coding.state.blocks import CHROMA_TREE, LUMA_TREE, CodingUnit
from vcodec.entropy.binarization import code_exp_golomb
from vcodec.entropy.cabac import code_bin, code_bypass, fail
from vcodec.entropy.coder import SliceCoder
from vcodec.entropy.contexts import CU_CHROMA_QP_OFFSET_FLAG, CU_CHROMA_QP_OFFSET_IDX, CU_QP_DELTA_ABS
from vcodec.entropy.faults import BAD_QP_DELTA
from vcodec.jit import inline, kernel

_LONGEST_PREFIX = 5


@inline
def start_groups(coder: SliceCoder, node: Node) -> None:
    """Begin new quantisation groups if `node` is large enough to be one."""
    context = coder.context
    group = coder.group
    if context.pps.cu_qp_delta and node.luma_group_allowed and node.subdiv <= context.slice.cu_qp_delta_subdiv:
        group.qp = group.predicted_qp = predict_qp(context, node.x, node.y, group.previous_qp)
        group.qp_delta_coded = False
    if node.chroma_group_allowed and node.subdiv <= context.slice.cu_chroma_qp_offset_subdiv:
        group.chroma_offset_index = 0
        group.chroma_offset_coded = False


@kernel
def code_qp_delta(coder: SliceCoder, cu: CodingUnit) -> None:
    """Code cu_qp_delta_abs and its sign, to reach `cu.qp`, unless the group has a delta or cannot have one."""
    cabac = coder.cabac
    context = coder.context
    group = coder.group
    if not context.pps.cu_qp_delta or group.qp_delta_coded or cu.tree == CHROMA_TREE:
        return
    limit = (MAX_QP + 1 + context.sps.qp_bd_offset) >> 1
    wanted = (cu.qp - group.predicted_qp + limit) % (2 * limit) - limit
    magnitude = 0
    while magnitude < _LONGEST_PREFIX and code_bin(cabac, CU_QP_DELTA_ABS + (magnitude > 0), abs(wanted) > magnitude):
        magnitude += 1
    if magnitude == _LONGEST_PREFIX:
        magnitude += code_exp_golomb(cabac, 0, abs(wanted) - magnitude)
    delta = -magnitude if magnitude and code_bypass(cabac, wanted < 0) else magnitude
    if not -limit <= delta < limit:
        fail(cabac, BAD_QP_DELTA)
    group.qp = add_qp_delta(context, group.predicted_qp, delta)
    group.qp_delta_coded = True


@kernel
def code_chroma_qp_offset(coder: SliceCoder, cu: CodingUnit) -> None:
    """Code cu_chroma_qp_offset_flag and its index, unless the group has an offset or cannot have one."""
    context = coder.context
    group = coder.group
    if not context.slice.cu_chroma_qp_offset or group.chroma_offset_coded or cu.tree == LUMA_TREE:
        return
    index = 0
    while index < context.pps.chroma_qp_offset_list_length:
        bin_context = CU_CHROMA_QP_OFFSET_IDX if index else CU_CHROMA_QP_OFFSET_FLAG
        if not code_bin(coder.cabac, bin_context, cu.chroma_qp_offset_index > index):
            break
        index += 1
    group.chroma_offset_index = index
    group.chroma_offset_coded = True


@inline
def derive_unit_qps(coder: SliceCoder, cu: CodingUnit) -> None:
    """Give a coded unit the QPs that a decoder derives for it (8.7.1)."""
    if cu.tree == CHROMA_TREE:
        cu.qp = unit_at(coder.context.coded, cu.x + (cu.width >> 1), cu.y + (cu.height >> 1)).qp
    else:
        cu.qp = coder.group.previous_qp = coder.group.qp
    cu.chroma_qp_offset_index = coder.group.chroma_offset_index
    derive_chroma_qps(coder.context, cu)
