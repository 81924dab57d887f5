"""Chooses the base, direction and distance of merge with a motion vector difference (MMVD)."""

from vcodec.coding.motion.mmvd import apply_mmvd
from vcodec.coding.state.blocks import MERGE_MMVD, CodingUnit
from vcodec.encoder.search.inter.candidates import enter, plain_distortion, within
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.state import NO_COST
from vcodec.jit import assign, kernel, local

_DISTANCES = 8
_BASE_MARGIN = 10  # percent above the better base's SATD cost, within which the other is tried


@kernel
def _offset_cost(inter: InterSearch, cu: CodingUnit, direction: int, distance: int) -> int:
    cu.mmvd_direction, cu.mmvd_distance = direction, distance
    apply_mmvd(inter.context, cu, inter.merge_list[cu.merge_idx[0]])
    return plain_distortion(inter, cu) + distance * inter.bit_cost


@kernel
def offer_mmvd(inter: InterSearch) -> None:
    """For each base, take the best direction at the shortest distance, and follow it while the cost falls."""
    cu = local(CodingUnit)
    assign(cu, inter.undecided)
    cu.merge = MERGE_MMVD
    for base in range(2):
        if not within(inter.merge_costs[base], min(inter.merge_costs[0], inter.merge_costs[1]), _BASE_MARGIN):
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
