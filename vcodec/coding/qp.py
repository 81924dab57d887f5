"""Derives quantisation parameters (8.7.1)."""

from vcodec.coding.neighbours import unit_above, unit_at
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.jit import clip, inline, kernel

MAX_QP = 63


@kernel
def predict_qp(context: Context, x: int, y: int, previous: int) -> int:
    """Return qPY_PRED for the quantisation group at a luma position. `previous` is qPY_PREV."""
    ctu = context.ctu
    if ctu.starts_tile_row and x == ctu.x and y == ctu.y:
        unit = unit_above(context, x, y)
        return unit.qp if unit else previous
    left = unit_at(context.coded, x - 1, y).qp if x != ctu.x else previous
    above = unit_at(context.coded, x, y - 1).qp if y != ctu.y else previous
    return (left + above + 1) >> 1


@inline
def add_qp_delta(context: Context, predicted: int, delta: int) -> int:
    """Return QpY, which wraps around its range."""
    offset = context.sps.qp_bd_offset
    return (predicted + delta + offset) % (MAX_QP + 1 + offset) - offset


@kernel
def derive_chroma_qps(context: Context, cu: CodingUnit) -> None:
    """Set `chroma_qp` from the unit's luma QP and offset index."""
    offset = context.sps.qp_bd_offset
    unit_offsets = context.pps.chroma_qp_offset_list[cu.chroma_qp_offset_index]
    for index in range(3):
        mapped = context.sps.chroma_qp_table[index][cu.qp + offset]
        cu.chroma_qp[index] = (
            clip(mapped + context.slice.chroma_qp_offset[index] + unit_offsets[index], -offset, MAX_QP) + offset
        )
