"""The early termination of the inter search: predicts which of its steps are worth their time in a block.

A step's promise is the log2 of the bits that it saves for each microsecond. It is linear in the evidence, with weights
from a Poisson regression over blocks of real clips in which every step was run.
"""

import numpy as np

from vcodec.coding.neighbours import unit_above, unit_left_of
from vcodec.coding.state.blocks import (
    MERGE_CIIP,
    MERGE_GPM,
    MERGE_MMVD,
    MERGE_SUBBLOCK,
    MODE_INTER,
    NO_MERGE,
    CodingUnit,
)
from vcodec.coding.state.motion import PRED_BI
from vcodec.encoder.search.state import NO_COST, Search, rd_cost, rough_cost
from vcodec.entropy.cabac import ONE_BIT
from vcodec.entropy.inter import QUARTER_SAMPLE
from vcodec.jit import Int32, Ptr, Struct, array, floor_log2, inline, kernel, table

SUBBLOCK, UNI, BI, MMVD, GPM, CIIP, SMVD, AMVR, AFFINE, BCW = range(10)
"""The steps: sub-block merge, AMVP with uni- and with bi-prediction, and the tools of these names."""
_ONE = 256  # logarithms and weights are in units of 1 / _ONE

# A row for each step. The columns: a bias; the best regular merge's `cost`, `rough` and being skipped; the log2 of the
# block's aspect ratio; a skipped parent; a block seen before; the step's use by the earlier unit, by the parent and
# by each neighbour; how far the lowest SATD cost is below that merge's; and how far the best AMVP cost is above it.
_REGRESSION = (
    (-4.6, -0.3, -0.6, -0.7, -0.3, -0.6, -1.3, 3.1, 1.0, 1.0, 0.0, 0.0),  # SUBBLOCK
    (-4.6, -0.1, -0.2, -1.5, -0.4, -0.7, -2.3, 3.0, 1.0, 0.0, 0.8, 0.0),  # UNI
    (-5.7, 0.0, -0.8, 0.0, -0.4, -1.1, -2.4, 3.9, 1.6, 0.3, 1.9, -3.7),  # BI
    (-5.7, -0.5, -0.8, -0.4, -0.4, -0.3, -2.1, 2.8, 0.2, 0.2, 1.2, -7.3),  # MMVD
    (-4.4, -0.3, -1.2, -1.7, 0.0, -0.4, -1.9, 4.0, 1.6, 0.2, 0.3, -1.8),  # GPM
    (-8.0, -0.4, 1.0, -8.0, 0.0, -2.4, -1.4, 2.8, 0.6, 0.0, -4.6, 1.3),  # CIIP
    (-7.8, 0.0, -0.4, 0.2, -0.2, -1.5, -2.0, 3.2, 0.5, 0.7, 0.8, -23.5),  # SMVD
    (-6.9, -0.5, -0.1, -1.8, -0.4, -1.8, -2.9, 5.1, 0.9, 0.3, 5.5, -12.3),  # AMVR
    (-8.5, -0.1, 0.4, -1.6, -0.5, -2.9, -3.7, 4.7, 2.0, 0.6, 5.2, -6.0),  # AFFINE
    (-6.6, 0.0, 0.3, -0.6, -0.3, -1.1, -3.0, 6.6, 0.9, 0.7, 1.8, -32.6),  # BCW
)
_WEIGHTS = table(Int32, np.rint(np.multiply(_REGRESSION, _ONE)))


class Evidence(Struct):
    """The regression's inputs: what is known of a block once its best regular merge has had its RD check."""

    cost: int  # log2 of that merge's RD cost, counted in units of 64 bits
    rough: int  # log2 of its SATD cost over its RD cost, both in bits
    merge_cost: int  # its SATD cost
    explicit_cost: int  # the lowest SATD cost of uni- or bi-prediction with AMVP, or NO_COST
    users: Ptr[int] = array(4)  # a bit for each step used by the earlier unit, the parent, the left and the above


@inline
def _log2(value: int) -> int:
    whole = floor_log2(value | 1)
    return (whole - 1) * _ONE + (value * _ONE >> whole)


@inline
def _excess(cost: int, lowest: int) -> int:
    """Return about the log2 of the ratio of two costs, up to a half."""
    return min(3 * _ONE * (cost - lowest) // (cost + lowest + 1), _ONE // 2)


@kernel
def _steps_used_by(cu: CodingUnit) -> int:
    """Return a bit for each step whose result `cu`, which may be null, is or resembles."""
    if not cu:
        return 0
    if cu.pred_mode != MODE_INTER or cu.merge == MERGE_CIIP:
        return 1 << CIIP
    steps = int(cu.merge == MERGE_GPM) << GPM | int(cu.merge == MERGE_MMVD) << MMVD | int(cu.motion.bcw_idx > 0) << BCW
    steps |= int(cu.affine > 0 or cu.merge == MERGE_SUBBLOCK) << SUBBLOCK | int(cu.affine > 0) << AFFINE
    if cu.merge == NO_MERGE:
        steps |= 1 << UNI | 1 << MMVD | int(cu.amvr_shift > QUARTER_SAMPLE) << AMVR
        steps |= (1 << BI | 1 << SMVD) if cu.lists == PRED_BI else 0
    return steps


@kernel
def gather_evidence(search: Search, merge_cost: int, evidence: Evidence) -> None:
    leaf = search.leaf
    context = search.coder.context
    bits = _log2(leaf.cost) - _log2(rd_cost(search, 0, ONE_BIT))
    evidence.cost = bits - 6 * _ONE
    evidence.rough = _log2(merge_cost) - _log2(rough_cost(search, 0, ONE_BIT)) - bits
    evidence.merge_cost = merge_cost
    evidence.explicit_cost = NO_COST
    evidence.users[0], evidence.users[1] = _steps_used_by(leaf.earlier), _steps_used_by(leaf.parent)
    evidence.users[2] = _steps_used_by(unit_left_of(context, leaf.undecided.x, leaf.undecided.y))
    evidence.users[3] = _steps_used_by(unit_above(context, leaf.undecided.x, leaf.undecided.y))


@kernel
def is_promising(search: Search, evidence: Evidence, step: int, lowest_cost: int) -> bool:
    """Tell whether a step is within the search's effort, given the lowest SATD cost so far."""
    leaf = search.leaf
    weights = _WEIGHTS[step]
    users = evidence.users
    lag = _excess(evidence.explicit_cost, lowest_cost) if evidence.explicit_cost < NO_COST else 0
    graded = weights[1] * evidence.cost + weights[2] * evidence.rough
    graded += weights[10] * _excess(evidence.merge_cost, lowest_cost) + weights[11] * lag
    promise: int = weights[0] + graded // _ONE + weights[3] * int(leaf.best.cu.skip)
    promise += weights[4] * abs(floor_log2(leaf.undecided.width) - floor_log2(leaf.undecided.height))
    promise += weights[5] * int(bool(leaf.parent) and leaf.parent.skip) + weights[6] * int(bool(leaf.earlier))
    promise += weights[7] * (users[0] >> step & 1) + weights[8] * (users[1] >> step & 1)
    promise += weights[9] * ((users[2] >> step & 1) + (users[3] >> step & 1))
    return bool(promise > -int(_ONE * search.settings.inter.effort))
