"""Searches bi-prediction with CU-level weights (BCW)."""

from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.motion import PRED_BI
from vcodec.encoder.search.inter.candidates import enter, ranked
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.jit import assign, kernel, local

_SMALLEST_AREA = 256


@kernel
def offer_bcw(inter: InterSearch) -> None:
    """Offer the shortlist's best bi-prediction with the weights 5/8 and 3/8, and with 10/8 or -2/8 after a gain."""
    rank = 0
    slice_ = inter.context.slice
    while rank < inter.shortlist.count and ranked(inter, rank).cu.lists != PRED_BI:
        rank += 1
    if (
        rank == inter.shortlist.count
        or slice_.weighted
        or inter.undecided.width * inter.undecided.height < _SMALLEST_AREA
    ):
        return
    cu = local(CodingUnit)
    equal_cost = ranked(inter, rank).cost
    assign(cu, ranked(inter, rank).cu)
    for bcw_idx in range(1, 3):
        cu.motion.bcw_idx = bcw_idx
        if enter(inter, cu) < equal_cost:
            if slice_.no_backward_prediction:
                cu.motion.bcw_idx = bcw_idx + 2
                enter(inter, cu)
            return
