"""The upper and the left side of a unit, and the prediction of the decoded samples just outside them."""

from vcodec.coding.inter.translation import predict_translation
from vcodec.coding.motion.storage import has_subblock_motion
from vcodec.coding.motion.vectors import drop_list
from vcodec.coding.neighbours import map_index, unit_above, unit_left_of
from vcodec.coding.residual.scaling import LEVEL_SCALES
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.picture import Area, Planes
from vcodec.jit import assign, inline, kernel, local

ABOVE, LEFT = 0, 1
THICKNESS = 4  # of the strip that is predicted outside a side, in luma lines
AS_CODED = -1  # in place of a list: with all of the unit's lists


@inline
def side_length(context: Context, cu: CodingUnit, side: int) -> int:
    """Return the luma samples on one side: none if it is not available."""
    if side == ABOVE:
        return cu.width if unit_above(context, cu.x, cu.y) else 0
    return cu.height if unit_left_of(context, cu.x, cu.y) else 0


@inline
def area_beside(side: int, start: int, length: int) -> Area:
    """Return a stretch of the strip just outside a side, counted from the unit's corner."""
    return (start, -THICKNESS, length, THICKNESS) if side == ABOVE else (-THICKNESS, start, THICKNESS, length)


@kernel
def predict_beside(
    context: Context, cu: CodingUnit, side: int, piece: int, lx: int, target: Planes, components: int
) -> None:
    """Predict the strip outside a side, from list `lx` or AS_CODED.

    With sub-blocks, each `piece` luma samples of it take the motion of the first sub-block that they touch.
    """
    motion = local(Motion)
    length = side_length(context, cu, side)
    step = piece if has_subblock_motion(cu) else length
    for at in range(0, length, step):
        x, y, width, height = area_beside(side, at, step)
        inside = map_index(context.coded, cu.x + max(x, 0), cu.y + max(y, 0))
        assign(motion, context.coded.motion[inside] if has_subblock_motion(cu) else cu.motion)
        if lx != AS_CODED:
            drop_list(motion, 1 - lx)
        predict_translation(context, cu, motion, x, y, width, height, target, components)


@inline
def largest_step(context: Context) -> int:
    """Return about a sixth of the slice's quantiser step. A greater difference at a border is mostly a real edge."""
    qp = context.slice.qp + context.sps.qp_bd_offset
    return int(5 * LEVEL_SCALES[0][qp % 6] << qp // 6 >> 11)
