"""Chooses unequal weights for the two halves of a bi-prediction (BCW)."""

from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.motion import PRED_BI
from vcodec.encoder.search.inter.candidates import enter, ranked
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.jit import assign, kernel, local

_SMALLEST_AREA = 256


@kernel
def offer_bcw(inter: InterSearch) -> None:
    """Offer the best bi-prediction of the shortlist with other weights; the extreme ones only after their mild twin."""
    rank, slice_ = 0, inter.context.slice
    while rank < inter.shortlist.count and ranked(inter, rank).cu.lists != PRED_BI:
        rank += 1
    if (
        rank == inter.shortlist.count
        or slice_.weighted
        or inter.undecided.width * inter.undecided.height < _SMALLEST_AREA
    ):
        return
    cu, equal_cost = local(CodingUnit), ranked(inter, rank).cost
    assign(cu, ranked(inter, rank).cu)
    for mild in range(1, 3):
        cu.motion.bcw_idx = mild
        if enter(inter, cu) < equal_cost:
            if slice_.no_backward_prediction:
                cu.motion.bcw_idx = mild + 2
                enter(inter, cu)
            return
