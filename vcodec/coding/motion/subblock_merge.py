"""The sub-block merge candidate list (8.5.5.2): SbTMVP, then inherited, constructed and zero affine candidates."""

from vcodec.coding.motion.affine import (
    FOUR_PARAMETERS,
    SIX_PARAMETERS,
    inherit_control_points,
    top_right_from_left_edge,
)
from vcodec.coding.motion.merge import zero_candidate
from vcodec.coding.motion.sbtmvp import sbtmvp_candidate
from vcodec.coding.motion.spatial import CORNER_PLACES, SIDE_PLACES, inter_neighbour, neighbour_motion
from vcodec.coding.motion.temporal import below_right, collocated_motion
from vcodec.coding.motion.vectors import clear_motion, clip_mv, is_bi, lists_of
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, Mv
from vcodec.jit import Int8, Ptr, Struct, array, clear, copy, inline, kernel, local, table

MAX_SUBBLOCK_CANDIDATES = 5

# Corners are numbered top left, top right, bottom left, bottom right; two-corner models name their second twice.
_CORNER_SETS = table(Int8, [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3), (0, 1, 1), (0, 2, 2)])
_FIRST_PAIR, _LEFT_PAIR = 4, 5


class SubblockCandidate(Struct):
    """A sub-block merge candidate: an affine model, or the SbTMVP candidate."""

    motion: Motion  # the reference indices and bcw_idx; for SbTMVP, the motion of the unit's centre
    control_points: Ptr[Ptr[Mv]] = array(2, 3)  # cpMvLX: [list][top left, top right, bottom left]
    affine: Int8  # MotionModelIdc; 0 for SbTMVP


@inline
def _inherit(context: Context, cu: CodingUnit, side: int, candidate: SubblockCandidate) -> bool:
    """Derive the inherited affine candidate from the left (side 0) or above (1); tell whether there is one."""
    for i in range(2 + side):
        unit = inter_neighbour(context, cu, SIDE_PLACES[side][i], True)
        if unit and unit.affine:
            clear(candidate)
            candidate.motion = unit.motion
            candidate.affine = unit.affine
            for lx in range(2):
                if unit.motion.ref_idx[lx] >= 0:
                    inherit_control_points(context, cu, unit, lx, candidate.control_points[lx])
            return True
    return False


@kernel
def _find_corners(context: Context, cu: CodingUnit, corners: Ptr[Motion]) -> None:
    """Set the motion at the four corners; one without any uses no list."""
    for corner in range(3):
        clear_motion(corners[corner])
        for i in range(2 if corner else 3):
            motion = neighbour_motion(context, cu, CORNER_PLACES[corner][i], True)
            if motion:
                corners[corner] = motion
                break
    clear_motion(corners[3])
    if context.slice.collocated:
        collocated_motion(context, below_right(context, cu), False, corners[3])


@inline
def _complete_parallelogram(corners: Ptr[Motion], lx: int, missing: int, point: Mv) -> None:
    """Set `point` to the vector that the other three corners imply at the `missing` one."""
    first, second, opposite = corners[missing ^ 1].mv[lx], corners[missing ^ 2].mv[lx], corners[missing ^ 3].mv[lx]
    point.x, point.y = clip_mv(first.x + second.x - opposite.x), clip_mv(first.y + second.y - opposite.y)


@kernel
def _construct(cu: CodingUnit, corners: Ptr[Motion], model: int, candidate: SubblockCandidate) -> bool:
    """Derive a constructed affine candidate (8.5.5.6) from a set of corners; tell whether there is one.

    It uses each list in which the corners share a reference.
    """
    members = _CORNER_SETS[model]
    first, second, third = corners[members[0]], corners[members[1]], corners[members[2]]
    clear(candidate)
    clear_motion(candidate.motion)
    for lx in range(2):
        if first.ref_idx[lx] < 0 or not first.ref_idx[lx] == second.ref_idx[lx] == third.ref_idx[lx]:
            continue
        candidate.motion.ref_idx[lx] = first.ref_idx[lx]
        points = candidate.control_points[lx]
        for i in range(3 if model < _FIRST_PAIR else 2):
            points[i] = corners[i].mv[lx]
        if 0 < model < _FIRST_PAIR:
            _complete_parallelogram(corners, lx, 3 - model, points[3 - model])
        elif model == _LEFT_PAIR:
            top_right_from_left_edge(cu, first.mv[lx], second.mv[lx], points[1])
    candidate.affine = SIX_PARAMETERS if model < _FIRST_PAIR else FOUR_PARAMETERS
    if is_bi(candidate.motion):
        candidate.motion.bcw_idx = first.bcw_idx
    return lists_of(candidate.motion) != 0


@kernel
def build_subblock_list(context: Context, cu: CodingUnit, candidates: Ptr[SubblockCandidate], count: int) -> None:
    """Derive the first `count` candidates, at least one."""
    clear(candidates[0])
    found = int(sbtmvp_candidate(context, cu, candidates[0].motion))
    for side in range(2):
        if found < count and _inherit(context, cu, side, candidates[found]):
            found += 1
    if found < count and context.sps.affine:
        corners = local(Motion, 4)
        _find_corners(context, cu, corners)
        for model in range(0 if context.sps.six_parameter_affine else _FIRST_PAIR, 6):
            if found < count and _construct(cu, corners, model, candidates[found]):
                found += 1
    for i in range(found, count):
        clear(candidates[i])
        zero_candidate(context.slice, 0, candidates[i].motion)
        candidates[i].affine = FOUR_PARAMETERS


@kernel
def apply_subblock_merge(cu: CodingUnit, candidate: SubblockCandidate) -> None:
    """Give `cu` a candidate's model. `fill_subblock_motion` then makes the vectors of its sub-blocks."""
    cu.motion = candidate.motion
    cu.affine = candidate.affine
    for lx in range(2):
        copy(cu.control_points[lx], candidate.control_points[lx], 3)
        if cu.affine:
            cu.motion.mv[lx] = candidate.control_points[lx][0]
