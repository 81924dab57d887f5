"""The mode decision for a block as one coding unit: inter, then IBC, intra and palette."""

from vcodec.coding.partition import INTER_ONLY, INTRA_ONLY, VPDU_SIZE, Node, start_unit
from vcodec.coding.state.blocks import CHROMA_TREE, MODE_INTER, SINGLE_TREE
from vcodec.coding.state.parameters import I_SLICE
from vcodec.encoder.search.area_qp import set_unit_qp
from vcodec.encoder.search.inter.decision import search_inter
from vcodec.encoder.search.intra.decision import search_intra
from vcodec.encoder.search.screen.ibc import search_ibc
from vcodec.encoder.search.screen.palette import LARGEST_PALETTE_AREA, search_palette
from vcodec.encoder.search.state import NO_COST, Leaf, Search, make_planes, rd_cost
from vcodec.encoder.search.trial import save_coder
from vcodec.entropy.cabac import ESTIMATE, ONE_BIT
from vcodec.jit import inline, kernel

_CHEAPEST_INTRA_BITS = 16


@inline
def _intra_may_win(search: Search, leaf: Leaf) -> bool:
    """Terminate early if inter won this block before, leads without a residual, or costs less than any intra unit."""
    if leaf.cost == NO_COST:
        return True
    if leaf.earlier and leaf.earlier.pred_mode == MODE_INTER:
        return False
    return (leaf.best.cu.has_residual or leaf.best.cu.pred_mode != MODE_INTER) and leaf.cost > rd_cost(
        search, 0, _CHEAPEST_INTRA_BITS * ONE_BIT
    )


@inline
def _search_ibc_intra_palette(search: Search, leaf: Leaf, node: Node) -> None:
    sps = search.coder.context.sps
    if sps.ibc and node.tree != CHROMA_TREE and _intra_may_win(search, leaf):
        search_ibc(search)
    if _intra_may_win(search, leaf):
        search_intra(search)
    if sps.palette and 16 < node.width * node.height <= LARGEST_PALETTE_AREA and _intra_may_win(search, leaf):
        search_palette(search)


@kernel
def search_leaf(search: Search, leaf: Leaf, node: Node) -> None:
    """Fill `leaf`, whose `parent` and `earlier` are set. Its cost stays NO_COST if no mode fits the block."""
    context = search.coder.context
    search.leaf = leaf
    search.coder.cabac.mode = ESTIMATE
    leaf.cost = leaf.satd_cost = NO_COST
    leaf.mode_type = node.mode_type
    start_unit(context, node, leaf.undecided)
    set_unit_qp(search, leaf.undecided)
    save_coder(leaf.before, search.coder)
    make_planes(leaf.prediction, leaf.samples, node.width, node.height)

    inter_allowed = context.slice.slice_type != I_SLICE and node.tree == SINGLE_TREE and node.mode_type != INTRA_ONLY
    if inter_allowed and node.width * node.height > 16:
        search_inter(search)
    if node.mode_type != INTER_ONLY and max(node.width, node.height) <= VPDU_SIZE:
        _search_ibc_intra_palette(search, leaf, node)
