"""Ranks inter candidates by SATD cost and keeps the best, each with its luma prediction.

The `offer_*` functions of this package put their candidates in this shortlist, by `enter` or `enter_predicted`.
"""

from vcodec.coding.inter.predict import LUMA, predict_inter
from vcodec.coding.inter.translation import predict_translation
from vcodec.coding.motion.storage import fill_subblock_motion, has_subblock_motion
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.picture import Planes, Y
from vcodec.dsp.distortion import satd
from vcodec.encoder.search.inter.state import SHORTLIST_SIZE, Candidate, InterSearch
from vcodec.encoder.search.state import LARGEST_AREA, NO_COST
from vcodec.entropy.cabac import BIT_SHIFT
from vcodec.entropy.inter import code_inter_prediction
from vcodec.jit import Ptr, Sample, inline, kernel, local


@kernel
def begin_shortlist(inter: InterSearch, capacity: int) -> None:
    shortlist = inter.shortlist
    shortlist.count = 0
    shortlist.capacity = capacity
    for rank in range(SHORTLIST_SIZE + 1):
        shortlist.ranks[rank] = rank


@inline
def ranked(inter: InterSearch, rank: int) -> Candidate:
    """Return the candidate at a rank of the shortlist; rank 0 has the lowest cost."""
    return inter.shortlist.candidates[inter.shortlist.ranks[rank]]


@inline
def lowest_cost(inter: InterSearch) -> int:
    return ranked(inter, 0).cost if inter.shortlist.count else NO_COST


@inline
def within(cost: int, best: int, percent: int) -> bool:
    """Tell whether `cost` exceeds `best` by at most `percent`."""
    return cost - best <= best // 100 * percent


@inline
def new_candidate(inter: InterSearch, cu: CodingUnit) -> Candidate:
    """Return the free candidate, set to a copy of `cu`. It stays free until it is entered."""
    candidate = ranked(inter, inter.shortlist.count)
    candidate.cu = cu
    candidate.is_tried = False
    return candidate


@kernel
def syntax_cost(inter: InterSearch, cu: CodingUnit) -> int:
    """Return the bits of a unit's merge or motion syntax, as a SATD cost."""
    cabac = inter.cabac
    before = cabac.bits
    code_inter_prediction(cabac, inter.context, cu)
    bits = cabac.bits - before
    cabac.bits = before
    return bits * inter.bit_cost >> BIT_SHIFT


@inline
def _distortion_cost(inter: InterSearch, luma: Ptr[Sample]) -> int:
    """Return a prediction's SATD, as a cost."""
    width = inter.undecided.width
    return satd(inter.source, inter.source_stride, luma, width, width, inter.undecided.height) << BIT_SHIFT


@inline
def cost_with(inter: InterSearch, cu: CodingUnit, luma: Ptr[Sample]) -> int:
    """Return the SATD cost of a unit with a luma prediction."""
    return _distortion_cost(inter, luma) + syntax_cost(inter, cu)


@inline
def _luma_target(luma: Ptr[Sample], width: int, target: Planes) -> Planes:
    target.samples[Y], target.stride[Y] = luma, width
    return target


@kernel
def predict_luma(inter: InterSearch, cu: CodingUnit, luma: Ptr[Sample]) -> None:
    if has_subblock_motion(cu):
        fill_subblock_motion(inter.context, cu)
    predict_inter(inter.context, cu, _luma_target(luma, cu.width, local(Planes)), LUMA, True)


@kernel
def plain_distortion(inter: InterSearch, cu: CodingUnit) -> int:
    """Return the SATD, as a cost, of a unit's translational prediction without DMVR or BDOF."""
    luma = local(Sample, LARGEST_AREA)
    target = _luma_target(luma, cu.width, local(Planes))
    predict_translation(inter.context, cu, cu.motion, 0, 0, cu.width, cu.height, target, LUMA)
    return _distortion_cost(inter, luma)


@kernel
def enter_predicted(inter: InterSearch, candidate: Candidate, ceiling: int = NO_COST) -> int:
    """Rank the free candidate, whose luma is predicted, at a cost of at most `ceiling`; return that cost."""
    shortlist = inter.shortlist
    candidate.cost = min(cost_with(inter, candidate.cu, candidate.luma), ceiling)
    rank = shortlist.count
    while rank > 0 and candidate.cost < ranked(inter, rank - 1).cost:
        shortlist.ranks[rank], shortlist.ranks[rank - 1] = shortlist.ranks[rank - 1], shortlist.ranks[rank]
        rank -= 1
    shortlist.count = min(shortlist.count + 1, shortlist.capacity)
    return candidate.cost


@kernel
def enter(inter: InterSearch, cu: CodingUnit) -> int:
    """Predict and rank a copy of `cu`, whose syntax and motion are set; return its cost."""
    candidate = new_candidate(inter, cu)
    predict_luma(inter, candidate.cu, candidate.luma)
    return enter_predicted(inter, candidate)
