"""Finds the best way to code a block as one unit."""

from vcodec.coding.partition import INTER_ONLY, INTRA_ONLY, PIPELINE_SIZE, Node, start_unit
from vcodec.coding.state.blocks import SINGLE_TREE, CodingUnit
from vcodec.coding.state.parameters import I_SLICE
from vcodec.encoder.search.inter import search_inter
from vcodec.encoder.search.intra import search_intra
from vcodec.encoder.search.quality import set_unit_qp
from vcodec.encoder.search.state import NO_COST, Leaf, Search, make_planes, rd_cost
from vcodec.encoder.search.trial import save_coder
from vcodec.entropy.cabac import ESTIMATE, ONE_BIT
from vcodec.jit import Int32, Ptr, Struct, array, floor_log2, inline, kernel, null

MEMO_SIZE = 4096
_CHEAPEST_INTRA_BITS = 16


class Memo(Struct):
    """The units that won blocks of the current CTU, which other orders of splits may reach again."""

    keys: Ptr[Int32] = array(MEMO_SIZE)
    units: Ptr[CodingUnit] = array(MEMO_SIZE)


@inline
def _memo_key(node: Node) -> int:
    shape = (floor_log2(node.width) * 8 + floor_log2(node.height)) * 4 + node.tree
    return shape << 10 | (node.y & 127) << 3 | (node.x & 127) >> 2


@inline
def _intra_may_win(search: Search, leaf: Leaf) -> bool:
    if leaf.cost == NO_COST:
        return True
    return leaf.best.cu.has_residual and leaf.cost > rd_cost(search, 0, _CHEAPEST_INTRA_BITS * ONE_BIT)


@kernel
def search_leaf(search: Search, leaf: Leaf, node: Node, memo: Memo) -> None:
    """Fill `leaf`, whose `parent` is set. Its cost stays NO_COST if the block is too large for any mode."""
    context, key = search.coder.context, _memo_key(node)
    slot = (key * 0x9E3779B1 >> 16) % MEMO_SIZE
    search.leaf, search.coder.cabac.mode = leaf, ESTIMATE
    leaf.cost = leaf.satd_cost = NO_COST
    leaf.mode_type, leaf.earlier = node.mode_type, memo.units[slot] if memo.keys[slot] == key else null(CodingUnit)
    start_unit(context, node, leaf.blank)
    set_unit_qp(search, leaf.blank)
    save_coder(leaf.before, search.coder)
    make_planes(leaf.prediction, leaf.samples, node.width, node.height)

    may_move = context.slice.slice_type != I_SLICE and node.tree == SINGLE_TREE and node.mode_type != INTRA_ONLY
    if may_move and node.width * node.height > 16:
        search_inter(search)
    if node.mode_type != INTER_ONLY and max(node.width, node.height) <= PIPELINE_SIZE and _intra_may_win(search, leaf):
        search_intra(search)
    if leaf.cost < NO_COST:
        memo.keys[slot], memo.units[slot] = key, leaf.best.cu
