"""Writes a unit's motion where neighbours, the deblocking filter and later pictures find it."""

from vcodec.coding.motion.affine import fill_affine_motion
from vcodec.coding.motion.gpm import fill_gpm_motion
from vcodec.coding.motion.sbtmvp import fill_sbtmvp_motion
from vcodec.coding.motion.vectors import lists_of
from vcodec.coding.neighbours import map_index
from vcodec.coding.state.blocks import MERGE_GPM, MERGE_SUBBLOCK, MODE_INTER, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, StoredMotion
from vcodec.jit import assign, clear, inline, kernel, local


@inline
def has_subblock_motion(cu: CodingUnit) -> bool:
    """Tell whether an inter unit is affine or uses SbTMVP."""
    return cu.affine != 0 or cu.merge == MERGE_SUBBLOCK


@kernel
def fill_subblock_motion(context: Context, cu: CodingUnit) -> None:
    """Write the motion of an affine or SbTMVP unit to the map, where its prediction reads it."""
    if cu.affine:
        fill_affine_motion(context, cu)
    else:
        fill_sbtmvp_motion(context, cu)


@kernel
def fill_motion_map(context: Context, cu: CodingUnit) -> None:
    """Write the motion of an inter or IBC unit to the map; if it is uniform, only the right column and bottom row."""
    if has_subblock_motion(cu):
        fill_subblock_motion(context, cu)
    elif cu.merge == MERGE_GPM:
        fill_gpm_motion(context, cu)
    else:
        motion = local(Motion)
        coded = context.coded
        assign(motion, cu.motion)
        row = coded.motion + map_index(coded, cu.x, cu.y)
        columns = cu.width >> 2
        stride = coded.map_stride
        for _ in range((cu.height >> 2) - 1):
            row[columns - 1] = motion
            row += stride
        for i in range(columns):
            row[i] = motion


@inline
def _to_stored(context: Context, motion: Motion, stored: StoredMotion) -> None:
    """Fill `stored` from `motion`. Reference indices mean nothing outside the slice, so they become POC distances."""
    stored.lists = lists_of(motion)
    for lx in range(2):
        reference = context.slice.references[lx][max(motion.ref_idx[lx], 0)]
        stored.mv[lx] = motion.mv[lx]
        stored.poc_distance[lx] = context.picture.poc - reference.poc
        stored.long_term[lx] = reference.long_term


@kernel
def store_temporal_motion(context: Context, cu: CodingUnit) -> None:
    """Write the picture's motion for the 8x8 blocks whose top left sample lies in `cu`, once the map is filled."""
    picture = context.picture
    coded = context.coded
    stored = local(StoredMotion)
    left, right = (cu.x + 7) >> 3, (cu.x + cu.width + 7) >> 3
    varies = False
    clear(stored)
    if cu.pred_mode == MODE_INTER:
        varies = has_subblock_motion(cu) or cu.merge == MERGE_GPM
        _to_stored(context, cu.motion, stored)
    for y in range((cu.y + 7) >> 3, (cu.y + cu.height + 7) >> 3):
        row = picture.motion + y * picture.motion_stride
        if varies:
            source = coded.motion + 2 * y * coded.map_stride
            for x in range(left, right):
                _to_stored(context, source[2 * x], row[x])
        else:
            for x in range(left, right):
                row[x] = stored
