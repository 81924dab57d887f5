"""The two sides of a unit that border on decoded samples."""

from vcodec.coding.neighbours import unit_above, unit_left_of
from vcodec.coding.residual.scaling import LEVEL_SCALES
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.jit import inline

ABOVE, LEFT = 0, 1


@inline
def side_length(context: Context, cu: CodingUnit, side: int) -> int:
    """Return the luma samples on one side: none if it is not available."""
    if side == ABOVE:
        return cu.width if unit_above(context, cu.x, cu.y) else 0
    return cu.height if unit_left_of(context, cu.x, cu.y) else 0


@inline
def largest_step(context: Context) -> int:
    """Return about a sixth of the slice's quantiser step. A greater difference at a border is mostly a real edge."""
    qp = context.slice.qp + 6 * (context.sps.bit_depth - 8)
    return int(5 * LEVEL_SCALES[0][qp % 6] << qp // 6 >> 11)
