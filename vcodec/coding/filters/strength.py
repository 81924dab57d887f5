"""The boundary strength of a deblocking edge."""

from vcodec.coding.state.blocks import MERGE_CIIP, MODE_IBC, MODE_INTER, MODE_INTRA, CodingUnit, TransformUnit
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.parameters import Slice
from vcodec.coding.state.picture import Picture, Y
from vcodec.jit import inline, kernel, null

_HALF_SAMPLE = 8

BY_MOTION = -1
"""The strength is 1 if `motion_differs`, else 0."""


@inline
def _is_smoothed_hard(cu: CodingUnit) -> bool:
    return cu.pred_mode == MODE_INTRA or cu.merge == MERGE_CIIP


@inline
def block_strength(p: CodingUnit, p_tu: TransformUnit, q: CodingUnit, q_tu: TransformUnit, component: int) -> int:
    """Return the strength that modes and residuals give an edge between two transform blocks."""
    if _is_smoothed_hard(p) or _is_smoothed_hard(q):
        return 0 if p.bdpcm[component != Y] and q.bdpcm[component != Y] else 2
    if p_tu.blocks[component].coded or q_tu.blocks[component].coded:
        return 1
    if component != Y:
        return int(p_tu.joint_cbcr != 0 or q_tu.joint_cbcr != 0)
    if p.pred_mode != q.pred_mode:
        return 1
    if p.pred_mode == MODE_IBC:
        return int(_apart(p.motion, 0, q.motion, 0))
    return BY_MOTION if p.pred_mode == MODE_INTER else 0


@inline
def _apart(p: Motion, p_list: int, q: Motion, q_list: int) -> bool:
    a, b = p.mv[p_list], q.mv[q_list]
    return max(abs(a.x - b.x), abs(a.y - b.y)) >= _HALF_SAMPLE


@inline
def _reference(slice_: Slice, motion: Motion, which: int) -> Picture:
    index = motion.ref_idx[which]
    return slice_.references[which][index].picture if index >= 0 else null(Picture)


@kernel
def motion_differs(p_slice: Slice, p: Motion, q_slice: Slice, q: Motion) -> bool:
    """Tell whether two blocks use different pictures, or vectors half a sample apart, however the lists are paired."""
    p0, p1 = _reference(p_slice, p, 0), _reference(p_slice, p, 1)
    q0, q1 = _reference(q_slice, q, 0), _reference(q_slice, q, 1)
    if p0 is q0 and p1 is q1 and not (_apart(p, 0, q, 0) | _apart(p, 1, q, 1)):
        return False
    return not (p0 is q1 and p1 is q0) or _apart(p, 0, q, 1) | _apart(p, 1, q, 0)
