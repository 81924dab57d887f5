"""Affine AMVP: the control points of a unit that codes their differences from a predictor."""

from vcodec.coding.motion.affine import inherit_control_points
from vcodec.coding.motion.amvp import add_difference
from vcodec.coding.motion.spatial import CORNER_PLACES, SIDE_PLACES, first_vector_toward, inter_neighbour, list_toward
from vcodec.coding.motion.temporal import temporal_vector
from vcodec.coding.motion.vectors import drop_list, round_mv
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Mv
from vcodec.jit import Ptr, clear, inline, kernel, local


@inline
def _inherit(context: Context, cu: CodingUnit, side: int, lx: int, poc: int, points: Ptr[Mv]) -> bool:
    """Set `points` to the inherited predictor from the left (side 0) or above (1); tell whether there is one."""
    for i in range(2 + side):
        unit = inter_neighbour(context, cu, SIDE_PLACES[side][i], False)
        if unit and unit.affine:
            source = list_toward(context.slice, unit.motion, lx, poc)
            if source >= 0:
                inherit_control_points(context, cu, unit, source, points)
                return True
    return False


@inline
def _construct(context: Context, cu: CodingUnit, lx: int, poc: int, predictors: Ptr[Mv], found: int) -> int:
    """Append the constructed predictor (8.5.5.8), then each corner's vector as a translation; return the new length."""
    corners = local(Mv, 3)
    present = 0
    clear(corners, 3)
    for corner in range(3):
        mv = first_vector_toward(context, cu, CORNER_PLACES[corner], lx, poc)
        if mv:
            corners[corner] = mv
            present |= 1 << corner
    needed = (2 << cu.affine) - 1
    if present & needed == needed:
        for i in range(3):
            predictors[3 * found + i] = corners[i]
        found += 1
    for corner in range(2, -1, -1):
        if found < 2 and present >> corner & 1:
            for i in range(3):
                predictors[3 * found + i] = corners[corner]
            found += 1
    return found


@kernel
def build_affine_amvp_list(context: Context, cu: CodingUnit, lx: int, ref_idx: int, predictors: Ptr[Mv]) -> None:
    """Derive two predictors of three control points each, for the model and the resolution that `cu` has (8.5.5.7)."""
    poc = context.slice.references[lx][ref_idx].poc
    found = 0
    clear(predictors, 6)
    for side in range(2):
        if _inherit(context, cu, side, lx, poc, predictors + 3 * found):
            found += 1
    if found < 2:
        found = _construct(context, cu, lx, poc, predictors, found)
    if found < 2 and temporal_vector(context, cu, lx, ref_idx, predictors[3 * found]):
        predictors[3 * found + 1] = predictors[3 * found + 2] = predictors[3 * found]
    for i in range(6):
        round_mv(predictors[i], predictors[i], cu.amvr_shift)


@kernel
def derive_affine_amvp_motion(context: Context, cu: CodingUnit) -> None:
    """Derive the control points. The difference of the first also applies to the others."""
    predictors = local(Mv, 6)
    for lx in range(2):
        points = cu.control_points[lx]
        mvd = cu.mvd[lx]
        clear(points, 3)
        if not cu.lists >> lx & 1:
            drop_list(cu.motion, lx)
            continue
        build_affine_amvp_list(context, cu, lx, cu.motion.ref_idx[lx], predictors)
        chosen = predictors + 3 * cu.mvp_idx[lx]
        add_difference(points[0], chosen[0], mvd[0].x, mvd[0].y, cu.amvr_shift)
        for i in range(1, cu.affine + 1):
            add_difference(points[i], chosen[i], mvd[0].x + mvd[i].x, mvd[0].y + mvd[i].y, cu.amvr_shift)
        cu.motion.mv[lx] = points[0]
    cu.motion.half_sample_filter = False
