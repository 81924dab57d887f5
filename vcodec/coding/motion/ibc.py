"""The block vectors of intra block copy (IBC, 8.6.2)."""

from vcodec.coding.motion.amvp import add_difference
from vcodec.coding.motion.spatial import A1, B1, position_of
from vcodec.coding.motion.vectors import clear_motion, round_mv, same_mv
from vcodec.coding.neighbours import neighbour
from vcodec.coding.state.blocks import MODE_IBC, NO_MERGE, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Mv
from vcodec.jit import Ptr, clear, kernel, local

MAX_IBC_CANDIDATES = 6


@kernel
def _is_among(mv: Mv, candidates: Ptr[Mv], count: int) -> bool:
    """Tell whether `mv` repeats one of the first `count` candidates, of which at most two are compared."""
    return (count > 0 and same_mv(mv, candidates[0])) or (count > 1 and same_mv(mv, candidates[1]))


@kernel
def build_ibc_list(context: Context, cu: CodingUnit, candidates: Ptr[Mv], count: int) -> None:
    """Derive the first `count` block vector candidates, which serve both merging and prediction (8.6.2.2)."""
    found = 0
    for side in range(2 if cu.width * cu.height > 16 else 0):
        x, y = position_of(cu, B1 if side else A1)
        unit = neighbour(context, cu, x, y)
        if (
            found < count
            and unit
            and unit.pred_mode == MODE_IBC
            and not _is_among(unit.motion.mv[0], candidates, found)
        ):
            candidates[found] = unit.motion.mv[0]
            found += 1
    history = context.ibc_history
    for age in range(history.count):
        mv = history.entries[history.count - 1 - age].mv[0]
        if found < count and (age > 0 or not _is_among(mv, candidates, found)):
            candidates[found] = mv
            found += 1
    for i in range(found, count):
        clear(candidates[i])


@kernel
def derive_block_vector(context: Context, cu: CodingUnit) -> None:
    """Set `cu.motion` to the block vector of an IBC unit (8.6.2.1)."""
    candidates = local(Mv, MAX_IBC_CANDIDATES)
    index = cu.mvp_idx[0] if cu.merge == NO_MERGE else cu.merge_idx[0]
    build_ibc_list(context, cu, candidates, index + 1)
    clear_motion(cu.motion)
    mv = cu.motion.mv[0]
    if cu.merge == NO_MERGE:
        round_mv(mv, candidates[index], cu.amvr_shift)
        add_difference(mv, mv, cu.mvd[0][0].x, cu.mvd[0][0].y, cu.amvr_shift)
    else:
        cu.motion.mv[0] = candidates[index]
