"""Derives a unit's motion from its syntax elements, for one unit or for a row of CTUs."""

from vcodec.coding.hooks import EXTRA_REACH, refine_motion
from vcodec.coding.motion.affine_amvp import derive_affine_amvp_motion
from vcodec.coding.motion.amvp import derive_amvp_motion
from vcodec.coding.motion.gpm import apply_gpm
from vcodec.coding.motion.history import update_history
from vcodec.coding.motion.ibc import derive_block_vector
from vcodec.coding.motion.merge import MAX_MERGE_CANDIDATES, apply_merge, build_merge_list
from vcodec.coding.motion.mmvd import apply_mmvd
from vcodec.coding.motion.storage import (
    fill_motion_map,
    fill_subblock_motion,
    has_subblock_motion,
    store_temporal_motion,
)
from vcodec.coding.motion.subblock_merge import (
    MAX_SUBBLOCK_CANDIDATES,
    SubblockCandidate,
    apply_subblock_merge,
    build_subblock_list,
)
from vcodec.coding.neighbours import enter_ctu, map_index
from vcodec.coding.state.blocks import (
    CHROMA_TREE,
    MERGE_GPM,
    MERGE_MMVD,
    MERGE_SUBBLOCK,
    MODE_IBC,
    MODE_INTER,
    NO_MERGE,
    CodingUnit,
)
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.parameters import Slice
from vcodec.jit import inline, kernel, local

ALL_LINES = 1 << 30
"""A count of lines that stands for the whole of a reference picture."""

_REACH = 8
"""Lines below a displaced block that prediction may read: the filter's taps, and DMVR's search."""


@inline
def _derive_merge(context: Context, cu: CodingUnit) -> None:
    """Derive the motion of a unit that uses the regular merge list: regular merge, MMVD, CIIP or GPM."""
    candidates = local(Motion, MAX_MERGE_CANDIDATES)
    index = cu.merge_idx[0]
    if cu.merge == MERGE_GPM:
        build_merge_list(context, cu, candidates, max(index, cu.merge_idx[1]) + 1)
        apply_gpm(cu, candidates)
        return
    build_merge_list(context, cu, candidates, index + 1)
    if cu.merge == MERGE_MMVD:
        apply_mmvd(context, cu, candidates[index])
    else:
        apply_merge(cu, candidates[index])


@kernel
def _derive_unit_motion(context: Context, cu: CodingUnit) -> None:
    """Set the unit's own motion and control points, and leave the map as it is."""
    if cu.pred_mode == MODE_IBC:
        derive_block_vector(context, cu)
    elif cu.merge == MERGE_SUBBLOCK:
        candidates = local(SubblockCandidate, MAX_SUBBLOCK_CANDIDATES)
        build_subblock_list(context, cu, candidates, cu.merge_idx[0] + 1)
        apply_subblock_merge(cu, candidates[cu.merge_idx[0]])
    elif cu.merge != NO_MERGE:
        _derive_merge(context, cu)
        if context.sps.extensions:
            refine_motion(context, cu)
    elif cu.affine:
        derive_affine_amvp_motion(context, cu)
    else:
        derive_amvp_motion(context, cu)


@kernel
def derive_motion(context: Context, cu: CodingUnit) -> None:
    """Derive all that the prediction of an inter or IBC unit needs."""
    _derive_unit_motion(context, cu)
    if has_subblock_motion(cu):
        fill_subblock_motion(context, cu)


@kernel
def commit_motion(context: Context, cu: CodingUnit) -> None:
    """Make the motion of any unit, or its having none, known to later units and pictures."""
    if cu.tree == CHROMA_TREE:
        return
    if cu.pred_mode in (MODE_INTER, MODE_IBC):
        fill_motion_map(context, cu)
        update_history(context, cu)
    store_temporal_motion(context, cu)


@kernel
def reset_history(context: Context) -> None:
    """Forget recent motion, as each row of CTUs in a tile begins."""
    context.history.count = context.ibc_history.count = 0


@kernel
def _lines_down(slice_: Slice, motion: Motion) -> int:
    """Return how far below its own place a block with `motion` lies in its references."""
    lines = -ALL_LINES
    for lx in range(2):
        if motion.ref_idx[lx] >= 0:
            scaled = slice_.references[lx][motion.ref_idx[lx]].scaled
            lines = max(lines, ALL_LINES if scaled else motion.mv[lx].y >> 4)
    return lines


@inline
def _lines_needed(context: Context, cu: CodingUnit) -> int:
    """Return the luma line above which all that an inter unit reads in its references lies."""
    slice_ = context.slice
    lines = -ALL_LINES
    if has_subblock_motion(cu):
        # An affine field is linear, so its extremes are at the corners.
        step_x, step_y = (cu.width - 4, cu.height - 4) if cu.affine else (8, 8)
        for y in range(cu.y, cu.y + cu.height, step_y):
            for x in range(cu.x, cu.x + cu.width, step_x):
                lines = max(lines, _lines_down(slice_, context.coded.motion[map_index(context.coded, x, y)]))
    else:
        lines = _lines_down(slice_, cu.motion)
        if cu.merge == MERGE_GPM:
            lines = max(lines, _lines_down(slice_, cu.second_motion))
    return min(max(cu.y + cu.height + lines, slice_.bounds_top) + _REACH, ALL_LINES)


@kernel
def derive_row_motion(coded: CodedPicture, row: int) -> int:
    """Derive and commit the motion of a parsed row of CTUs; return how many luma lines it needs of its references."""
    context = local(Context)
    lines = 0
    columns = coded.pps.width_in_ctbs
    reset_history(context)
    for address in range(row * columns, (row + 1) * columns):
        enter_ctu(context, coded, address)
        ctu = context.ctu
        if ctu.starts_tile_row:
            reset_history(context)
        for i in range(ctu.unit_count):
            cu = ctu.units[i]
            if cu.pred_mode in (MODE_INTER, MODE_IBC):
                _derive_unit_motion(context, cu)
            commit_motion(context, cu)
            if cu.pred_mode == MODE_INTER:
                lines = max(lines, _lines_needed(context, cu))
    return min(lines + EXTRA_REACH, ALL_LINES) if lines and coded.sps.extensions else lines
