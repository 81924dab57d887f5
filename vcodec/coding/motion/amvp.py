"""Motion vector prediction (AMVP) with adaptive resolution (AMVR) and symmetric differences (SMVD)."""

from vcodec.coding.hooks import replace_predictors
from vcodec.coding.motion.spatial import SIDE_PLACES, first_vector_toward, refers_to
from vcodec.coding.motion.temporal import temporal_vector
from vcodec.coding.motion.vectors import drop_list, round_mv, same_mv, wrap_mv
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Mv
from vcodec.jit import Ptr, clear, inline, kernel, local

HALF_SAMPLE_SHIFT = 3
"""The AmvrShift of half samples, which selects the alternative interpolation filter."""


@kernel
def build_amvp_list(context: Context, cu: CodingUnit, lx: int, ref_idx: int, predictors: Ptr[Mv]) -> None:
    """Derive mvpListLX (8.5.2.9): the two predictors for a reference, at the resolution of `cu.amvr_shift`."""
    poc = context.slice.references[lx][ref_idx].poc
    shift = cu.amvr_shift
    found = 0
    for side in range(2):
        mv = first_vector_toward(context, cu, SIDE_PLACES[side], lx, poc)
        if mv:
            round_mv(predictors[found], mv, shift)
            found += 1
    if found == 2 and same_mv(predictors[0], predictors[1]):
        found = 1
    if found < 2 and temporal_vector(context, cu, lx, ref_idx, predictors[found]):
        round_mv(predictors[found], predictors[found], shift)
        found += 1
    for i in range(2 * min(context.history.count, 4)):
        if found == 2:
            return
        motion = context.history.entries[i >> 1]
        source = lx ^ (i & 1)
        if refers_to(context.slice, motion, source, poc):
            round_mv(predictors[found], motion.mv[source], shift)
            found += 1
    for i in range(found, 2):
        clear(predictors[i])


@inline
def add_difference(mv: Mv, predictor: Mv, x: int, y: int, shift: int) -> None:
    """Set `mv` to a predictor plus a difference as it is coded."""
    mv.x, mv.y = wrap_mv(predictor.x + (x << shift)), wrap_mv(predictor.y + (y << shift))


@kernel
def derive_amvp_motion(context: Context, cu: CodingUnit) -> None:
    """Derive the motion of a unit that codes one vector for each of its lists (8.5.2.1)."""
    motion = cu.motion
    predictors = local(Mv, 2)
    for lx in range(2):
        if not cu.lists >> lx & 1:
            drop_list(motion, lx)
            continue
        x, y = cu.mvd[lx][0].x, cu.mvd[lx][0].y
        if cu.symmetric_mvd:
            motion.ref_idx[lx] = context.slice.symmetric_ref_idx[lx]
            if lx:
                x, y = -cu.mvd[0][0].x, -cu.mvd[0][0].y
        if context.sps.extensions and replace_predictors(context, cu, lx, motion.ref_idx[lx], predictors):
            round_mv(predictors[cu.mvp_idx[lx]], predictors[cu.mvp_idx[lx]], cu.amvr_shift)
        else:
            build_amvp_list(context, cu, lx, motion.ref_idx[lx], predictors)
        add_difference(motion.mv[lx], predictors[cu.mvp_idx[lx]], x, y, cu.amvr_shift)
    motion.half_sample_filter = cu.amvr_shift == HALF_SAMPLE_SHIFT
