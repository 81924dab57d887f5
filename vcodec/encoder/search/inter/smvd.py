"""Searches symmetric MVD (SMVD): one motion vector difference, mirrored for list 1."""

from vcodec.coding.motion.amvp import add_difference
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.motion import PRED_BI, Mv
from vcodec.encoder.search.inter.candidates import enter, plain_distortion
from vcodec.encoder.search.inter.matching import difference_bits
from vcodec.encoder.search.inter.motion_memory import (
    SEARCHED_REFERENCES,
)
from vcodec.encoder.search.inter.predictors import find_predictors
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.state import NO_COST
from vcodec.entropy.inter import QUARTER_SAMPLE
from vcodec.jit import Ptr, assign, inline, kernel, local

_MAX_STEPS = 8


@kernel
def _set_difference(cu: CodingUnit, predictors: Ptr[Mv], x: int, y: int) -> None:
    cu.mvd[0][0].x, cu.mvd[0][0].y = x, y
    add_difference(cu.motion.mv[0], predictors[cu.mvp_idx[0]], x, y, QUARTER_SAMPLE)
    add_difference(cu.motion.mv[1], predictors[2 + cu.mvp_idx[1]], -x, -y, QUARTER_SAMPLE)


@kernel
def _difference_cost(inter: InterSearch, cu: CodingUnit, predictors: Ptr[Mv], x: int, y: int) -> int:
    _set_difference(cu, predictors, x, y)
    return plain_distortion(inter, cu) + difference_bits(x, y) * inter.bit_cost


@inline
def _choose_predictors(cu: CodingUnit, predictors: Ptr[Mv], first: Mv, second: Mv) -> None:
    """Take the two predictors whose sum is nearest to that of the vectors, since a mirrored MVD keeps the sum."""
    nearest = NO_COST
    for pair in range(4):
        one, other = predictors[pair & 1], predictors[2 + (pair >> 1)]
        miss = abs(one.x + other.x - first.x - second.x) + abs(one.y + other.y - first.y - second.y)
        if miss < nearest:
            nearest = miss
            cu.mvp_idx[0], cu.mvp_idx[1] = pair & 1, pair >> 1


@inline
def _descend(inter: InterSearch, cu: CodingUnit, predictors: Ptr[Mv], x: int, y: int) -> None:
    best = _difference_cost(inter, cu, predictors, x, y)
    for axis in range(2):
        step_x, step_y = 1 - axis, axis
        moved = False
        for attempt in range(_MAX_STEPS):
            cost = _difference_cost(inter, cu, predictors, x + step_x, y + step_y)
            if cost < best:
                best = cost
                x, y = x + step_x, y + step_y
                moved = True
            elif moved or attempt:
                break
            else:
                step_x, step_y = -step_x, -step_y
    _set_difference(cu, predictors, x, y)


@kernel
def offer_smvd(inter: InterSearch, pair: CodingUnit) -> None:
    """Offer SMVD, searched from midway between the two lists' own MVDs: those of `pair`, or of uni-prediction."""
    cu = local(CodingUnit)
    predictors = local(Mv, 4)
    wanted = local(Mv, 2)
    assign(cu, inter.undecided)
    cu.amvr_shift = QUARTER_SAMPLE
    cu.lists = PRED_BI
    cu.symmetric_mvd = True
    for lx in range(2):
        ref_idx = inter.context.slice.symmetric_ref_idx[lx]
        if ref_idx >= SEARCHED_REFERENCES:
            return
        cu.motion.ref_idx[lx] = ref_idx
        find_predictors(inter, cu, lx, ref_idx, predictors + 2 * lx)
        wanted[lx] = pair.motion.mv[lx] if pair.motion.ref_idx[lx] == ref_idx else inter.estimates.of[lx][ref_idx].mv
    _choose_predictors(cu, predictors, wanted[0], wanted[1])
    one, other = predictors[cu.mvp_idx[0]], predictors[2 + cu.mvp_idx[1]]
    x, y = (wanted[0].x - one.x + other.x - wanted[1].x) >> 3, (wanted[0].y - one.y + other.y - wanted[1].y) >> 3
    _descend(inter, cu, predictors, x, y)
    enter(inter, cu)
