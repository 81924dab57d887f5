"""Searches adaptive motion vector resolution (AMVR): half, whole and four samples."""

from vcodec.coding.motion.vectors import round_mv
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.motion import PRED_BI
from vcodec.encoder.search.inter.amvp import (
    aim_at_complement,
    has_no_difference,
    predict_complement,
    set_differences,
)
from vcodec.encoder.search.inter.candidates import enter, within
from vcodec.encoder.search.inter.matching import Match, begin_match, descend, try_vector
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.state import LARGEST_AREA, NO_COST
from vcodec.entropy.inter import FOUR_SAMPLES, HALF_SAMPLE, WHOLE_SAMPLE
from vcodec.jit import Sample, assign, kernel, local

_COARSER_MARGIN = 2  # percent above the quarter-sample SATD cost, within which whole samples count as doing well


@kernel
def _refine_on_grid(inter: InterSearch, cu: CodingUnit, lx: int) -> None:
    match = local(Match)
    target = local(Sample, LARGEST_AREA)
    mv = cu.motion.mv[lx]
    begin_match(match, inter, cu, lx, cu.motion.ref_idx[lx])
    if cu.lists == PRED_BI:
        predict_complement(inter, cu, lx, target)
        aim_at_complement(match, target)
    try_vector(match, mv.x, mv.y)
    descend(match, 1 << cu.amvr_shift, 2)
    assign(mv, match.best)


@kernel
def _offer_resolution(inter: InterSearch, fine: CodingUnit, shift: int) -> int:
    cu = local(CodingUnit)
    assign(cu, fine)
    cu.amvr_shift = shift
    cu.motion.half_sample_filter = shift == HALF_SAMPLE
    for lx in range(2):
        round_mv(cu.motion.mv[lx], fine.motion.mv[lx], shift)
    set_differences(inter, cu)
    for lx in range(2):
        if cu.lists >> lx & 1 and not has_no_difference(inter, cu, lx):
            _refine_on_grid(inter, cu, lx)
    return enter(inter, cu) if set_differences(inter, cu) else NO_COST


@kernel
def offer_amvr(inter: InterSearch, fine: CodingUnit, fine_cost: int) -> None:
    """Offer `fine` with coarser vectors. Four samples are tried only if whole ones did well."""
    _offer_resolution(inter, fine, HALF_SAMPLE)
    if within(_offer_resolution(inter, fine, WHOLE_SAMPLE), fine_cost, _COARSER_MARGIN):
        _offer_resolution(inter, fine, FOUR_SAMPLES)
