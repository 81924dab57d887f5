"""Temporal motion vector prediction (TMVP): motion taken from the collocated picture."""

from vcodec.coding.motion.vectors import clear_motion, clip_mv, scale_mv
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import PRED_BI, Motion, Mv, StoredMotion
from vcodec.coding.state.parameters import B_SLICE
from vcodec.jit import floor_log2, inline, kernel, null


@inline
def _compress(value: int) -> int:
    """Round x or y of a vector to the six significant bits that motion buffer compression keeps (8.5.2.15)."""
    dropped = floor_log2((value ^ (value >> 63)) | 32) - 5
    return (value + (1 << dropped >> 1)) >> dropped << dropped


@inline
def collocated_at(context: Context, x: int, y: int) -> StoredMotion:
    """Return the collocated picture's motion at a luma position, or null where it has none."""
    picture = context.slice.collocated
    if x >= picture.width or y >= picture.height:
        return null(StoredMotion)
    stored = picture.motion[(y >> 3) * picture.motion_stride + (x >> 3)]
    return stored if stored.lists else null(StoredMotion)


@kernel
def below_right(context: Context, cu: CodingUnit) -> StoredMotion:
    """Return the collocated motion diagonally below `cu`, or null. It never lies in the next row of CTUs."""
    x, y = cu.x + cu.width, cu.y + cu.height
    slice_ = context.slice
    if (y ^ cu.y) >> context.sps.log2_ctb_size or x >= slice_.bounds_right or y >= slice_.bounds_bottom:
        return null(StoredMotion)
    return collocated_at(context, x, y)


@inline
def _collocated_list(context: Context, stored: StoredMotion, lx: int, subblock: bool) -> int:
    """Return listCol, which of the stored vectors predicts list `lx`; -1 for none. `subblock` is sbFlag."""
    if context.slice.no_backward_prediction:
        return lx if stored.lists >> lx & 1 else 1 - lx
    if subblock:
        return lx if stored.lists >> lx & 1 else -1
    return int(context.slice.collocated_from_l0) if stored.lists == PRED_BI else stored.lists - 1


@kernel
def collocated_vector(context: Context, stored: StoredMotion, lx: int, ref_idx: int, subblock: bool, mv: Mv) -> bool:
    """Derive the collocated vector (8.5.2.12), scaled to a reference; tell whether there is one.

    `stored` may be null. Without a result `mv` is left alone.
    """
    if not stored:
        return False
    source = _collocated_list(context, stored, lx, subblock)
    reference = context.slice.references[lx][ref_idx]
    if source < 0 or stored.long_term[source] != reference.long_term:
        return False
    mv.x, mv.y = _compress(stored.mv[source].x), _compress(stored.mv[source].y)
    if not reference.long_term:
        scale_mv(mv, stored.poc_distance[source], context.picture.poc - reference.poc)
    mv.x, mv.y = clip_mv(mv.x), clip_mv(mv.y)
    return True


@kernel
def collocated_motion(context: Context, stored: StoredMotion, subblock: bool, motion: Motion) -> bool:
    """Set `motion` to stored motion, scaled to the first reference of each list; tell whether any list is used."""
    clear_motion(motion)
    for lx in range(2 if context.slice.slice_type == B_SLICE else 1):
        if collocated_vector(context, stored, lx, 0, subblock, motion.mv[lx]):
            motion.ref_idx[lx] = 0
    return motion.ref_idx[0] == 0 or motion.ref_idx[1] == 0


@kernel
def temporal_vector(context: Context, cu: CodingUnit, lx: int, ref_idx: int, mv: Mv) -> bool:
    """Set `mv` to the temporal predictor (8.5.2.11), bottom right or else central; tell whether there is one."""
    if not context.slice.collocated or cu.width * cu.height <= 32:
        return False
    if collocated_vector(context, below_right(context, cu), lx, ref_idx, False, mv):
        return True
    centre = collocated_at(context, cu.x + (cu.width >> 1), cu.y + (cu.height >> 1))
    return collocated_vector(context, centre, lx, ref_idx, False, mv)
