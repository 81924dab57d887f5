"""The boundary strength bS of a deblocking edge (8.8.3.5)."""

from vcodec.coding.filters.boundaries import VERTICAL
from vcodec.coding.motion.affine import MODEL_SHIFT, affine_gradients
from vcodec.coding.motion.storage import has_subblock_motion
from vcodec.coding.neighbours import map_index
from vcodec.coding.state.blocks import (
    MERGE_CIIP,
    MERGE_GPM,
    MODE_IBC,
    MODE_INTER,
    MODE_INTRA,
    NO_INTRA_EDGES,
    CodingUnit,
    TransformUnit,
)
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.parameters import Slice
from vcodec.coding.state.picture import Picture, Y
from vcodec.jit import inline, kernel, null

_HALF_SAMPLE = 8

BY_MOTION = -1
"""Stands for a strength that the motion decides: 1 in the `differing_segments`, else 0."""


@inline
def _is_intra_or_ciip(cu: CodingUnit) -> bool:
    return cu.pred_mode == MODE_INTRA or (cu.merge == MERGE_CIIP and not cu.bypass & NO_INTRA_EDGES)


@inline
def block_strength(p: CodingUnit, p_tu: TransformUnit, q: CodingUnit, q_tu: TransformUnit, component: int) -> int:
    """Return the strength that modes and residuals give an edge between two transform blocks."""
    if _is_intra_or_ciip(p) or _is_intra_or_ciip(q):
        return 0 if p.bdpcm[component != Y] and q.bdpcm[component != Y] else 2
    if p_tu.blocks[component].coded or q_tu.blocks[component].coded:
        return 1
    if component != Y:
        return int(p_tu.joint_cbcr != 0 or q_tu.joint_cbcr != 0)
    if p.pred_mode != q.pred_mode:
        return 1
    if p.pred_mode == MODE_IBC:
        return int(_mvs_differ(p.motion, 0, q.motion, 0))
    return BY_MOTION if p.pred_mode == MODE_INTER else 0


@inline
def _mvs_differ(p: Motion, p_list: int, q: Motion, q_list: int) -> bool:
    """Tell whether two vectors are half a luma sample or more apart in x or y."""
    a, b = p.mv[p_list], q.mv[q_list]
    return (abs(a.x - b.x) | abs(a.y - b.y)) >= _HALF_SAMPLE


@inline
def _reference(slice_: Slice, motion: Motion, lx: int) -> Picture:
    index = motion.ref_idx[lx]
    return slice_.references[lx][index].picture if index >= 0 else null(Picture)


@inline
def _motion_differs(p_slice: Slice, p: Motion, q_slice: Slice, q: Motion) -> bool:
    """Tell whether two blocks use different pictures, or vectors half a sample apart, however the lists are paired."""
    p0, p1 = _reference(p_slice, p, 0), _reference(p_slice, p, 1)
    q0, q1 = _reference(q_slice, q, 0), _reference(q_slice, q, 1)
    straight = (p0 is q0) & (p1 is q1) & (not _mvs_differ(p, 0, q, 0) | _mvs_differ(p, 1, q, 1))
    if (p0 is q1) & (p1 is q0):
        return not straight and _mvs_differ(p, 0, q, 1) | _mvs_differ(p, 1, q, 0)
    return not straight


@inline
def _motion_varies(cu: CodingUnit) -> bool:
    return has_subblock_motion(cu) or cu.merge == MERGE_GPM


@kernel
def differing_segments(
    coded: CodedPicture,
    p_slice: Slice,
    p: CodingUnit,
    q_slice: Slice,
    q: CodingUnit,
    x: int,
    y: int,
    count: int,
    direction: int,
) -> int:
    """Return a bit for each of `count` segments from (x, y) on where the motion of two inter units differs."""
    p_varies, q_varies = _motion_varies(p), _motion_varies(q)
    if not (p_varies or q_varies):
        return (1 << count) - 1 if _motion_differs(p_slice, p.motion, q_slice, q.motion) else 0
    step, back = (coded.map_stride, -1) if direction == VERTICAL else (1, -coded.map_stride)
    blocks = coded.motion + map_index(coded, x, y)
    found = 0
    for i in range(count):
        before, after = blocks[back] if p_varies else p.motion, blocks[0] if q_varies else q.motion
        found |= _motion_differs(p_slice, before, q_slice, after) << i
        blocks += step
    return found


@kernel
def has_no_subblock_edges(cu: CodingUnit) -> bool:
    """Tell whether an affine unit's vectors change so slowly that all its sub-block edges have strength 0."""
    steepest = 0
    for lx in range(2):
        if cu.motion.ref_idx[lx] >= 0:
            a, b, c, d = affine_gradients(cu, lx)
            steepest = max(steepest, abs(a), abs(b), abs(c), abs(d))
    return 4 * steepest < (_HALF_SAMPLE - 1) << MODEL_SHIFT
