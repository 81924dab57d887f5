"""History-based motion vector prediction (HMVP): the motion of the latest units in a row of CTUs."""

from vcodec.coding.motion.vectors import same_motion
from vcodec.coding.state.blocks import MERGE_GPM, MERGE_SUBBLOCK, MODE_IBC, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import HISTORY_SIZE, History, Motion
from vcodec.jit import kernel


@kernel
def _append(history: History, motion: Motion) -> None:
    """Append `motion`, dropping an equal entry, or the oldest if there is no room."""
    dropped = 0
    while dropped < history.count and not same_motion(history.entries[dropped], motion):
        dropped += 1
    if dropped == HISTORY_SIZE:
        dropped = 0
    elif dropped == history.count:
        history.count += 1
    for i in range(dropped, history.count - 1):
        history.entries[i] = history.entries[i + 1]
    history.entries[history.count - 1] = motion


@kernel
def update_history(context: Context, cu: CodingUnit) -> None:
    """Update the HMVP list with an inter unit (8.5.2.16) or an IBC unit (8.6.2.6), if it is of a kind that counts."""
    if cu.pred_mode == MODE_IBC:
        if cu.width * cu.height > 16:
            _append(context.ibc_history, cu.motion)
    elif not cu.affine and cu.merge not in (MERGE_SUBBLOCK, MERGE_GPM):
        level = context.sps.log2_parallel_merge_level
        ends_region = (cu.x + cu.width) >> level > cu.x >> level and (cu.y + cu.height) >> level > cu.y >> level
        if ends_region:
            _append(context.history, cu.motion)
