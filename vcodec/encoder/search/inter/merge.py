"""Offers the regular and the sub-block merge candidates, and CIIP on the best regular ones."""

from vcodec.coding.filters.lmcs import unmap_luma
from vcodec.coding.inter.ciip import blend_ciip
from vcodec.coding.intra.predict import predict_mode
from vcodec.coding.intra.references import References, gather_references
from vcodec.coding.motion.merge import apply_merge, build_merge_list
from vcodec.coding.motion.subblock_merge import (
    MAX_SUBBLOCK_CANDIDATES,
    SubblockCandidate,
    apply_subblock_merge,
    build_subblock_list,
)
from vcodec.coding.motion.vectors import same_motion, same_mv
from vcodec.coding.state.blocks import MERGE_CIIP, MERGE_REGULAR, MERGE_SUBBLOCK, PLANAR, CodingUnit
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.picture import Y
from vcodec.encoder.search.inter.candidates import (
    enter,
    enter_predicted,
    new_candidate,
    predict_luma,
    within,
)
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.state import NO_COST
from vcodec.jit import Ptr, Sample, assign, inline, kernel, local

_CIIP_MARGIN = 5  # percent above the best regular merge's SATD cost, within which a candidate is tried with CIIP


@kernel
def repeats_earlier(candidates: Ptr[Motion], index: int) -> bool:
    """Tell whether a candidate has the same motion as one before it in the list."""
    earlier = 0
    while earlier < index and not same_motion(candidates[earlier], candidates[index]):
        earlier += 1
    return earlier < index


@inline
def _earlier_choice(inter: InterSearch) -> int:
    """Return the candidate with the motion that won this block after other splits, or -1."""
    if inter.earlier and inter.earlier.merge == MERGE_REGULAR:
        for index in range(inter.context.sps.max_num_merge_cand):
            if same_motion(inter.merge_list[index], inter.earlier.motion):
                return index
    return -1


@kernel
def offer_regular_merge(inter: InterSearch) -> None:
    """Build the merge list, which other searches use too, and note the cost of each candidate that is offered."""
    cu = local(CodingUnit)
    count = inter.context.sps.max_num_merge_cand
    assign(cu, inter.undecided)
    cu.merge = MERGE_REGULAR
    build_merge_list(inter.context, cu, inter.merge_list, count)
    known = _earlier_choice(inter)
    for index in range(count):
        inter.merge_costs[index] = NO_COST
        if (known < 0 or index in (0, known)) and not repeats_earlier(inter.merge_list, index):
            cu.merge_idx[0] = index
            apply_merge(cu, inter.merge_list[index])
            inter.merge_costs[index] = enter(inter, cu)


@kernel
def offer_ciip(inter: InterSearch) -> None:
    """Offer combined inter and intra prediction (CIIP) on the regular merge candidates near the best."""
    context = inter.context
    undecided = inter.undecided
    limit = NO_COST
    for index in range(context.sps.max_num_merge_cand):
        limit = min(limit, inter.merge_costs[index])
    references = local(References)
    planar = local(Sample, 64 * 64)
    gather_references(context, undecided, Y, undecided.x, undecided.y, undecided.width, undecided.height, references)
    predict_mode(references, PLANAR, planar, undecided.width)
    if context.slice.lmcs_used:  # candidates are ranked unmapped, and the blend is nearly the same there
        unmap_luma(context.pps.lmcs, planar, undecided.width, undecided.width, undecided.height)
    for index in range(context.sps.max_num_merge_cand):
        if within(inter.merge_costs[index], limit, _CIIP_MARGIN):
            candidate = new_candidate(inter, undecided)
            cu = candidate.cu
            cu.merge, cu.merge_idx[0] = MERGE_CIIP, index
            cu.intra_mode = PLANAR
            apply_merge(cu, inter.merge_list[index])
            predict_luma(inter, cu, candidate.luma)
            blend_ciip(context, cu, Y, candidate.luma, cu.width, planar, cu.width)
            enter_predicted(inter, candidate)


@inline
def _is_translation(cu: CodingUnit) -> bool:
    for lx in range(2):
        for point in range(1, cu.affine + 1):
            if not same_mv(cu.control_points[lx][0], cu.control_points[lx][point]):
                return False
    return cu.affine != 0


@kernel
def offer_subblock_merge(inter: InterSearch) -> None:
    """Offer the SbTMVP and affine merge candidates. Affine models that only translate are left to the regular list."""
    cu = local(CodingUnit)
    candidates = local(SubblockCandidate, MAX_SUBBLOCK_CANDIDATES)
    count = inter.context.pps.max_num_subblock_merge_cand
    assign(cu, inter.undecided)
    cu.merge = MERGE_SUBBLOCK
    build_subblock_list(inter.context, cu, candidates, count)
    for index in range(count):
        cu.merge_idx[0] = index
        apply_subblock_merge(cu, candidates[index])
        if not _is_translation(cu):
            enter(inter, cu)
