"""Chooses the offset of merge with a motion vector difference."""

from vcodec.coding.inter.predict import LUMA
from vcodec.coding.inter.translation import predict_translation
from vcodec.coding.motion.mmvd import apply_mmvd
from vcodec.coding.state.blocks import MERGE_MMVD, CodingUnit
from vcodec.coding.state.picture import Planes
from vcodec.encoder.search.inter.shortlist import distortion_cost, enter, luma_target, syntax_cost
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.state import LARGEST_AREA, NO_COST
from vcodec.jit import Sample, assign, kernel, local

_DISTANCES = 8


@kernel
def plain_cost(inter: InterSearch, cu: CodingUnit) -> int:
    """Return the rough cost of a unit that moves as one, leaving out the decoder's refinements."""
    luma = local(Sample, LARGEST_AREA)
    target = luma_target(luma, cu.width, local(Planes))
    predict_translation(inter.context, cu, cu.motion, 0, 0, cu.width, cu.height, target, LUMA)
    return distortion_cost(inter, luma) + syntax_cost(inter, cu)


@kernel
def _offset_cost(inter: InterSearch, cu: CodingUnit, direction: int, distance: int) -> int:
    cu.mmvd_direction, cu.mmvd_distance = direction, distance
    apply_mmvd(inter.context, cu, inter.merge_list[cu.merge_idx[0]])
    return plain_cost(inter, cu)


@kernel
def offer_mmvd(inter: InterSearch) -> None:
    """For each base, take the best direction at the shortest distance, and follow it while the cost falls."""
    cu = local(CodingUnit)
    assign(cu, inter.blank)
    cu.merge = MERGE_MMVD
    for base in range(min(inter.context.sps.max_num_merge_cand, 2)):
        if inter.merge_costs[base] == NO_COST:
            continue
        cu.merge_idx[0] = base
        best, direction, distance = NO_COST, 0, 0
        for tried in range(4):
            cost = _offset_cost(inter, cu, tried, 0)
            if cost < best:
                best, direction = cost, tried
        while distance + 1 < _DISTANCES:
            cost = _offset_cost(inter, cu, direction, distance + 1)
            if cost >= best:
                break
            best, distance = cost, distance + 1
        cu.mmvd_direction, cu.mmvd_distance = direction, distance
        apply_mmvd(inter.context, cu, inter.merge_list[base])
        enter(inter, cu)
