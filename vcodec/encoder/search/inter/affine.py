"""Affine motion estimation: control point vectors (CPMVs) follow the gradient from a translation or a predictor."""

from vcodec.coding.motion.affine import (
    FOUR_PARAMETERS,
    MODEL_SHIFT,
    SIX_PARAMETERS,
    affine_gradients,
    inherit_control_points,
)
from vcodec.coding.motion.affine_amvp import build_affine_amvp_list
from vcodec.coding.motion.vectors import drop_list, round_mv, round_shift
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.motion import PRED_BI, Mv
from vcodec.dsp.distortion import satd
from vcodec.encoder.search.inter.affine_fit import fit_affine
from vcodec.encoder.search.inter.amvp import has_no_difference, reflect
from vcodec.encoder.search.inter.candidates import enter, predict_luma, within
from vcodec.encoder.search.inter.matching import difference_bits
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.state import LARGEST_AREA, NO_COST
from vcodec.entropy.cabac import BIT_SHIFT
from vcodec.entropy.inter import QUARTER_SAMPLE
from vcodec.jit import Int32, Ptr, Ref, Sample, Struct, array, assign, clear, clip, copy, inline, kernel, local

_SIX_PARAMETER_MARGIN = 2  # percent above the translation's SATD cost, within which four parameters did well
_LARGEST_VECTOR = 1 << 15


class _Fit(Struct):
    """The search for the control point vectors of one list."""

    inter: Ref[InterSearch]
    alone: CodingUnit  # the unit with only that list, and with the model being tried
    lx: int  # the list
    target: Ptr[Sample]  # the luma to match: the source, or in bi-prediction what the other list leaves
    target_stride: int
    bit_cost: int  # the SATD cost of one whole bit
    predictors: Ptr[Mv] = array(6)  # the two affine AMVP candidates, of three CPMVs each
    best: Ptr[Mv] = array(3)  # the CPMVs of the best model
    cost: int  # its SATD cost, or NO_COST
    luma: Ptr[Sample]  # its prediction
    spare: Ptr[Sample]  # room for the prediction being tried


@kernel
def _code_points(cu: CodingUnit, lx: int, predictor: Ptr[Mv]) -> int:
    """Set a list's differences from a predictor, and return their bits."""
    points = cu.control_points[lx]
    mvd = cu.mvd[lx]
    bits = 0
    for i in range(cu.affine + 1):
        x, y = (points[i].x - predictor[i].x) >> QUARTER_SAMPLE, (points[i].y - predictor[i].y) >> QUARTER_SAMPLE
        mvd[i].x, mvd[i].y = (x - mvd[0].x, y - mvd[0].y) if i else (x, y)
        bits += difference_bits(mvd[i].x, mvd[i].y)
    return bits


@kernel
def _choose_predictor(cu: CodingUnit, lx: int, predictors: Ptr[Mv]) -> int:
    """Set a list's syntax for the better predictor, and return the bits of its differences."""
    cu.mvp_idx[lx] = int(_code_points(cu, lx, predictors + 3) < _code_points(cu, lx, predictors))
    return _code_points(cu, lx, predictors + 3 * cu.mvp_idx[lx])


@kernel
def _try_model(fit: _Fit, points: Ptr[Mv]) -> bool:
    """Keep a set of CPMVs if its SATD cost is the lowest so far; tell whether it is."""
    cu = fit.alone
    differs = fit.cost == NO_COST
    for i in range(cu.affine + 1):
        differs |= points[i].x != fit.best[i].x or points[i].y != fit.best[i].y
    copy(cu.control_points[fit.lx], points, 3)
    cost = fit.bit_cost * _choose_predictor(cu, fit.lx, fit.predictors)
    if not differs or cost >= fit.cost:
        return False
    predict_luma(fit.inter, cu, fit.spare)
    cost += satd(fit.target, fit.target_stride, fit.spare, cu.width, cu.width, cu.height) << BIT_SHIFT
    if cost >= fit.cost:
        return False
    fit.cost = cost
    fit.luma, fit.spare = fit.spare, fit.luma
    copy(fit.best, points, 3)
    return True


@inline
def _try_model_of(fit: _Fit, unit: CodingUnit) -> None:
    """Try the model of a unit that covers the block, if it has one for the same reference."""
    if unit and unit.affine and unit.motion.ref_idx[fit.lx] == fit.alone.motion.ref_idx[fit.lx]:
        points = local(Mv, 3)
        inherit_control_points(fit.inter.context, fit.alone, unit, fit.lx, points)
        for i in range(3):
            round_mv(points[i], points[i], QUARTER_SAMPLE)
        _try_model(fit, points)


@inline
def _follow_gradient(fit: _Fit) -> None:
    cu = fit.alone
    steps = local(Int32, 6)
    points = local(Mv, 3)
    for _ in range(fit.inter.settings.affine_rounds):
        fit_affine(fit.target, fit.target_stride, fit.luma, cu.width, cu.height, cu.affine, steps)
        for i in range(3):
            points[i].x = clip(fit.best[i].x + steps[2 * i], -_LARGEST_VECTOR, _LARGEST_VECTOR)
            points[i].y = clip(fit.best[i].y + steps[2 * i + 1], -_LARGEST_VECTOR, _LARGEST_VECTOR)
            round_mv(points[i], points[i], QUARTER_SAMPLE)
        if not _try_model(fit, points):
            return


@kernel
def _refine_list(inter: InterSearch, cu: CodingUnit, lx: int) -> None:
    """Improve the control points of one list, given those of the other if there is one, and set their syntax."""
    fit = local(_Fit)
    buffers = local(Sample, 3 * LARGEST_AREA)
    fit.inter = inter
    fit.lx = lx
    fit.cost = NO_COST
    fit.luma, fit.spare = buffers, buffers + LARGEST_AREA
    fit.target, fit.target_stride = inter.source, inter.source_stride
    fit.bit_cost = inter.bit_cost
    fit.alone = cu
    if cu.lists == PRED_BI:
        fit.target, fit.target_stride = buffers + 2 * LARGEST_AREA, cu.width
        fit.bit_cost = 2 * inter.bit_cost
        drop_list(fit.alone.motion, lx)
        predict_luma(inter, fit.alone, fit.target)
        reflect(inter, (inter.source, inter.source_stride), (inter.source, inter.source_stride), fit.target)
        fit.alone.motion = cu.motion
        drop_list(fit.alone.motion, 1 - lx)
    build_affine_amvp_list(inter.context, cu, lx, cu.motion.ref_idx[lx], fit.predictors)
    is_free = not has_no_difference(inter, cu, lx)
    if is_free:
        _try_model(fit, cu.control_points[lx])
    _try_model(fit, fit.predictors)
    _try_model(fit, fit.predictors + 3)
    if is_free:
        _try_model_of(fit, inter.earlier if inter.earlier and inter.earlier.affine else inter.parent)
        _follow_gradient(fit)
    clear(cu.control_points[lx], 3)
    copy(cu.control_points[lx], fit.best, cu.affine + 1)
    cu.motion.mv[lx] = fit.best[0]
    _choose_predictor(cu, lx, fit.predictors)


@kernel
def _offer_model(inter: InterSearch, cu: CodingUnit) -> int:
    for lx in range(1, -1, -1):
        if cu.lists >> lx & 1:
            _refine_list(inter, cu, lx)
    return enter(inter, cu)


@inline
def _add_third_point(cu: CodingUnit) -> None:
    """Turn a four-parameter model into the six-parameter one with the same motion."""
    for lx in range(2):
        _, _, d_ver_x, d_ver_y = affine_gradients(cu, lx)
        points = cu.control_points[lx]
        points[2].x = points[0].x + round_shift(d_ver_x * cu.height, MODEL_SHIFT)
        points[2].y = points[0].y + round_shift(d_ver_y * cu.height, MODEL_SHIFT)
        round_mv(points[2], points[2], QUARTER_SAMPLE)
    cu.affine = SIX_PARAMETERS


@kernel
def offer_affine(inter: InterSearch, translation: CodingUnit, translation_cost: int) -> None:
    """Offer the references of `translation` with four parameters, and with six if four did well."""
    cu = local(CodingUnit)
    assign(cu, translation)
    cu.affine = FOUR_PARAMETERS
    for lx in range(2):
        for i in range(3):
            cu.control_points[lx][i] = cu.motion.mv[lx]
    cost = _offer_model(inter, cu)
    if inter.context.sps.six_parameter_affine and within(cost, translation_cost, _SIX_PARAMETER_MARGIN):
        _add_third_point(cu)
        _offer_model(inter, cu)
