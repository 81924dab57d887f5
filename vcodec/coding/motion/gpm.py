"""The motion of geometric partitioning (GPM): one vector for each part, and what each 4x4 block stores."""

from vcodec.coding.motion.vectors import clear_motion, lists_of
from vcodec.coding.neighbours import map_index
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion
from vcodec.jit import Ptr, assign, inline, kernel, local
from vcodec.tables.gpm import ANGLE_IDX, DIS_LUT, DISTANCE_IDX


@kernel
def gpm_candidate(candidates: Ptr[Motion], index: int, motion: Motion) -> None:
    """Set `motion` to one list of a merge candidate: that of the index's parity if it has it."""
    candidate = candidates[index]
    lx = index & 1
    if candidate.ref_idx[lx] < 0:
        lx = 1 - lx
    clear_motion(motion)
    motion.ref_idx[lx], motion.mv[lx] = candidate.ref_idx[lx], candidate.mv[lx]


@kernel
def apply_gpm(cu: CodingUnit, candidates: Ptr[Motion]) -> None:
    """Give both parts of `cu` their motion from the regular merge list (8.5.4.2)."""
    gpm_candidate(candidates, cu.merge_idx[0], cu.motion)
    gpm_candidate(candidates, cu.merge_idx[1], cu.second_motion)


@inline
def line_offset(partition: int, width: int, height: int) -> tuple[int, int]:
    """Return offsetX and offsetY: a block's top left corner, seen from a point on its dividing line."""
    angle = ANGLE_IDX[partition]
    x, y = -(width >> 1), -(height >> 1)
    distance = DISTANCE_IDX[partition] if angle < 16 else -DISTANCE_IDX[partition]
    if angle & 15 == 8 or (angle & 15 != 0 and height >= width):
        return x, y + distance * (height >> 3)
    return x + distance * (width >> 3), y


@kernel
def fill_gpm_motion(context: Context, cu: CodingUnit) -> None:
    """Write each 4x4 block's motion to the map (8.5.7.3).

    A block takes the motion of its part; near the dividing line it takes that of both, if they use different lists.
    """
    both = local(Motion)
    assign(both, cu.second_motion)
    if lists_of(cu.motion) != lists_of(both):
        lx = lists_of(cu.motion) - 1
        both.ref_idx[lx], both.mv[lx] = cu.motion.ref_idx[lx], cu.motion.mv[lx]
    angle = ANGLE_IDX[cu.gpm_partition]
    before, beyond = (cu.motion, cu.second_motion) if 13 <= angle <= 27 else (cu.second_motion, cu.motion)
    offset_x, offset_y = line_offset(cu.gpm_partition, cu.width, cu.height)
    step_x, step_y = DIS_LUT[angle], DIS_LUT[(angle + 8) & 31]
    for y in range(0, cu.height, 4):
        row = context.coded.motion + map_index(context.coded, cu.x, cu.y + y)
        side = (2 * offset_x + 5) * step_x + (2 * (y + offset_y) + 5) * step_y
        for i in range(cu.width >> 2):
            row[i] = both if abs(side) < 32 else (before if side < 0 else beyond)
            side += 8 * step_x
