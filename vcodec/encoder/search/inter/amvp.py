"""Offers the AMVP candidates: the best uni-prediction, and a bi-prediction whose vectors are refined in turn."""

from vcodec.coding.inter.block import predict_list
from vcodec.coding.motion.vectors import clear_motion
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.motion import PRED_BI, Mv
from vcodec.coding.state.parameters import B_SLICE
from vcodec.coding.state.picture import Y
from vcodec.encoder.search.inter.candidates import enter
from vcodec.encoder.search.inter.estimation import (
    best_reference,
    estimate_motion,
    reference_cost,
    searched_references,
)
from vcodec.encoder.search.inter.matching import Match, begin_match, bits_from, descend, try_vector
from vcodec.encoder.search.inter.predictors import find_predictors
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.inter.weighting import Target, matching_target
from vcodec.encoder.search.state import LARGEST_AREA, NO_COST
from vcodec.entropy.inter import QUARTER_SAMPLE
from vcodec.jit import Const, Ptr, Sample, assign, clip, inline, kernel, local
from vcodec.jit.simd import load, store

_LARGEST_ERROR = 1023  # the largest sample difference that SATD takes


@inline
def has_no_difference(inter: InterSearch, cu: CodingUnit, lx: int) -> bool:
    """Tell whether ph_mvd_l1_zero_flag holds a list of `cu` to its predictors."""
    return lx == 1 and cu.lists == PRED_BI and inter.context.pps.mvd_l1_zero


@kernel
def set_differences(inter: InterSearch, cu: CodingUnit) -> bool:
    """Set the predictor indices and MVDs that give the vectors of `cu`; tell whether any MVD is other than zero."""
    predictors = local(Mv, 2)
    shift = cu.amvr_shift
    moved = False
    for lx in range(2):
        if cu.lists >> lx & 1:
            mv = cu.motion.mv[lx]
            mvd = cu.mvd[lx][0]
            find_predictors(inter, cu, lx, cu.motion.ref_idx[lx], predictors)
            index = int(bits_from(predictors[1], mv.x, mv.y, shift) < bits_from(predictors[0], mv.x, mv.y, shift))
            if has_no_difference(inter, cu, lx):
                assign(mv, predictors[index])
            cu.mvp_idx[lx] = index
            mvd.x, mvd.y = (mv.x - predictors[index].x) >> shift, (mv.y - predictors[index].y) >> shift
            moved |= (mvd.x | mvd.y) != 0
    return moved


@inline
def _reflect_strips(inter: InterSearch, own: Target, other: Target, luma: Ptr[Sample], lanes: Const) -> None:
    width = inter.undecided.width
    lowest = (1 << inter.context.sps.bit_depth) - 1 - _LARGEST_ERROR
    for y in range(inter.undecided.height):
        for x in range(0, width, lanes):
            both = load(own[0], y * own[1] + x, lanes) + load(other[0], y * other[1] + x, lanes)
            store(luma, y * width + x, clip(both - load(luma, y * width + x, lanes), lowest, _LARGEST_ERROR))


@inline
def reflect(inter: InterSearch, own: Target, other: Target, luma: Ptr[Sample]) -> None:
    """Turn one list's prediction in `luma` into the target for the other list's search: 2 * source - prediction.

    `own` and `other` are the source as each list should match it. The result is clipped to the range that SATD takes.
    """
    if inter.undecided.width == 4:
        _reflect_strips(inter, own, other, luma, 4)
    else:
        _reflect_strips(inter, own, other, luma, 8)


@kernel
def predict_complement(inter: InterSearch, cu: CodingUnit, lx: int, target: Ptr[Sample]) -> None:
    """Write the ideal prediction of one list of a bi-predicted unit, given its other."""
    ref_idx = cu.motion.ref_idx
    predict_list(inter.context, cu.motion, 1 - lx, Y, (cu.x, cu.y, cu.width, cu.height), target, cu.width, True)
    reflect(inter, matching_target(inter, lx, ref_idx[lx]), matching_target(inter, 1 - lx, ref_idx[1 - lx]), target)


@inline
def aim_at_complement(match: Match, target: Ptr[Sample]) -> None:
    """Match against a target from `predict_complement`. Its errors count half, so bits count double."""
    match.target, match.target_stride = target, match.cu.width
    match.bit_cost = 2 * match.bit_cost


@kernel
def _refine_list(inter: InterSearch, cu: CodingUnit, lx: int, any_reference: bool) -> None:
    """Refine one list's vector of a bi-prediction, and its reference if `any_reference`, with the other list fixed."""
    target = local(Sample, LARGEST_AREA)
    match = local(Match)
    best = NO_COST
    predict_complement(inter, cu, lx, target)
    current = cu.motion.ref_idx[lx]
    start_x, start_y = cu.motion.mv[lx].x, cu.motion.mv[lx].y
    winner = local(Match)
    for ref_idx in range(searched_references(inter.context.slice, lx)):
        if ref_idx == current or (any_reference and not inter.context.slice.weighted):
            begin_match(match, inter, cu, lx, ref_idx)
            aim_at_complement(match, target)
            estimate = inter.estimates.of[lx][ref_idx].mv
            x, y = (start_x, start_y) if ref_idx == current else (estimate.x, estimate.y)
            try_vector(match, x, y)
            try_vector(match, match.predictors[0].x, match.predictors[0].y)
            cost = match.cost + 2 * reference_cost(inter, lx, ref_idx)
            if cost < best:
                best, cu.motion.ref_idx[lx] = cost, ref_idx
                assign(winner, match)
    descend(winner, 4, 3)
    cu.motion.mv[lx] = winner.best


@inline
def _take_estimate(inter: InterSearch, cu: CodingUnit, lx: int) -> int:
    ref_idx = best_reference(inter, lx)
    estimate = inter.estimates.of[lx][ref_idx]
    cu.motion.ref_idx[lx], cu.motion.mv[lx] = ref_idx, estimate.mv
    return estimate.cost


@inline
def _take_best_predictor(inter: InterSearch, cu: CodingUnit) -> None:
    """Give list 1 the reference and the predictor that fit best as they are."""
    match = local(Match)
    best = NO_COST
    for ref_idx in range(searched_references(inter.context.slice, 1)):
        begin_match(match, inter, cu, 1, ref_idx)
        for index in range(2):
            try_vector(match, match.predictors[index].x, match.predictors[index].y)
        cost = match.cost + reference_cost(inter, 1, ref_idx)
        if cost < best:
            best, cu.motion.ref_idx[1], cu.motion.mv[1] = cost, ref_idx, match.best


@kernel
def offer_uni_prediction(inter: InterSearch, cu: CodingUnit) -> int:
    """Estimate motion, set `cu` to the best uni-prediction, offer it and return its SATD cost."""
    assign(cu, inter.undecided)
    cu.amvr_shift = QUARTER_SAMPLE
    estimate_motion(inter, cu)
    lx = 0
    of = inter.estimates.of
    if inter.context.slice.slice_type == B_SLICE:
        lx = int(of[1][best_reference(inter, 1)].cost < of[0][best_reference(inter, 0)].cost)
    clear_motion(cu.motion)
    _take_estimate(inter, cu, lx)
    cu.lists = 1 << lx
    set_differences(inter, cu)
    return enter(inter, cu)


@kernel
def offer_bi_prediction(inter: InterSearch, cu: CodingUnit) -> int:
    """Set `cu` to the best bi-prediction, offer it and return its SATD cost. The worse list is refined first."""
    assign(cu, inter.undecided)
    cu.amvr_shift = QUARTER_SAMPLE
    cu.lists = PRED_BI
    lx = int(_take_estimate(inter, cu, 0) <= _take_estimate(inter, cu, 1))
    if inter.context.pps.mvd_l1_zero:
        _take_best_predictor(inter, cu)
        _refine_list(inter, cu, 0, True)
    else:
        for turn in range(inter.settings.bi_rounds):
            _refine_list(inter, cu, lx ^ (turn & 1), turn < 2)
    set_differences(inter, cu)
    return enter(inter, cu)
