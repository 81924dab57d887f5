"""Merge with a motion vector difference (MMVD, 8.5.2.7): a merge candidate, moved along one axis."""

from vcodec.coding.motion.merge import apply_merge
from vcodec.coding.motion.vectors import clip_mv, is_bi, scale_mv
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, Mv
from vcodec.jit import Ptr, assign, inline, kernel, local


@inline
def _fit_to_distances(context: Context, base: Motion, offsets: Ptr[Mv]) -> None:
    """Fit the offsets to the POC distances: the farther list keeps its own, and the other's is scaled or mirrored."""
    first, second = context.slice.references[0][base.ref_idx[0]], context.slice.references[1][base.ref_idx[1]]
    far, near, offset = context.picture.poc - first.poc, context.picture.poc - second.poc, offsets[1]
    if abs(near) > abs(far):
        far, near, offset = near, far, offsets[0]
    if not first.long_term and not second.long_term:
        scale_mv(offset, far, near)
    elif far != near and far * near <= 0:
        offset.x, offset.y = -offset.x, -offset.y


@kernel
def apply_mmvd(context: Context, cu: CodingUnit, base: Motion) -> None:
    """Give `cu` the motion of the merge candidate `base`, moved by its mmvd_distance and mmvd_direction."""
    step = (16 if context.pps.mmvd_fullpel_only else 4) << cu.mmvd_distance
    if cu.mmvd_direction & 1:
        step = -step
    offsets = local(Mv, 2)
    moved = local(Motion)
    offsets[0].x, offsets[0].y = (step, 0) if cu.mmvd_direction < 2 else (0, step)
    offsets[1] = offsets[0]
    if is_bi(base):
        _fit_to_distances(context, base, offsets)
    assign(moved, base)
    for lx in range(2):
        if base.ref_idx[lx] >= 0:
            mv = moved.mv[lx]
            mv.x, mv.y = clip_mv(mv.x + offsets[lx].x), clip_mv(mv.y + offsets[lx].y)
    apply_merge(cu, moved)
