"""Sub-block temporal motion vector prediction (SbTMVP, 8.5.5.3): collocated motion for each 8x8 block."""

from vcodec.coding.motion.spatial import A1, list_toward, neighbour_motion
from vcodec.coding.motion.temporal import collocated_at, collocated_motion
from vcodec.coding.motion.vectors import round_shift
from vcodec.coding.neighbours import map_index
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, StoredMotion
from vcodec.jit import assign, clip, kernel, local


@kernel
def _displacement(context: Context, cu: CodingUnit) -> tuple[int, int]:
    """Return tempMv in whole samples: the left neighbour's vector into the collocated picture, or zero."""
    left = neighbour_motion(context, cu, A1, True)
    lx = list_toward(context.slice, left, 0, context.slice.collocated.poc) if left else -1
    if lx < 0:
        return 0, 0
    return round_shift(left.mv[lx].x, 4), round_shift(left.mv[lx].y, 4)


@kernel
def _collocated_near_ctu(context: Context, x: int, y: int) -> StoredMotion:
    """Return the collocated motion, or null, at a position clipped to the CTU and four more columns on its right."""
    ctu = context.ctu
    size = 1 << context.sps.log2_ctb_size
    right, bottom = min(ctu.x + size + 4, context.slice.bounds_right), min(ctu.y + size, context.pps.height)
    return collocated_at(context, max(min(x, right - 1), ctu.x), clip(y, ctu.y, bottom - 1))


@kernel
def sbtmvp_candidate(context: Context, cu: CodingUnit, centre: Motion) -> bool:
    """Tell whether the candidate exists, and set `centre` to the motion of blocks that find none (8.5.5.4)."""
    if not context.sps.sbtmvp or not context.slice.collocated:
        return False
    x, y = _displacement(context, cu)
    stored = _collocated_near_ctu(context, cu.x + (cu.width >> 1) + x, cu.y + (cu.height >> 1) + y)
    return collocated_motion(context, stored, True, centre)


@kernel
def fill_sbtmvp_motion(context: Context, cu: CodingUnit) -> None:
    """Write the motion of each 8x8 block to the map. `cu.motion` is the centre's."""
    shift_x, shift_y = _displacement(context, cu)
    motion = local(Motion)
    stride = context.coded.map_stride
    for y in range(cu.y, cu.y + cu.height, 8):
        for x in range(cu.x, cu.x + cu.width, 8):
            stored = _collocated_near_ctu(context, x + 4 + shift_x, y + 4 + shift_y)
            if not collocated_motion(context, stored, True, motion):
                assign(motion, cu.motion)
            block = context.coded.motion + map_index(context.coded, x, y)
            block[0] = block[1] = block[stride] = block[stride + 1] = motion
