"""Decoder-side motion vector refinement (DMVR) with the tool's window, padding and search in place of H.266's."""

from vcodec.coding.inter.bdof import uses_bdof
from vcodec.coding.inter.dmvr import BLOCK, store_refined, uses_dmvr
from vcodec.coding.state.blocks import MODE_INTER, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Planes
from vcodec.config.registry import field_index
from vcodec.extensions.windowed_refinement.matching import Match, add_patch, cost_at, move_vector, search_offset
from vcodec.extensions.windowed_refinement.prediction import predict_refined
from vcodec.extensions.windowed_refinement.window import Refinement, luma_fetches, read_rules
from vcodec.jit import Ptr, inline, kernel, local

_USED = field_index("windowed_refinement", "used")
_MATCHES_TEMPLATE = field_index("template_matching", "flag")


@inline
def _first_block(context: Context, cu: CodingUnit, block: Refinement) -> Refinement:
    """Return `block`, set to the unit's top left DMVR sub-block."""
    read_rules(context, block.rules)
    block.x, block.y, block.width, block.height = cu.x, cu.y, min(cu.width, BLOCK), min(cu.height, BLOCK)
    block.template_left = block.template_top = 0
    block.anchors[0], block.anchors[1] = cu.motion.mv[0], cu.motion.mv[1]
    return block


@kernel
def _refine(context: Context, cu: CodingUnit, block: Refinement) -> int:
    """Set the block's refined vectors, and return their cost."""
    match = local(Match)
    match.bilateral = True
    match.count = 0
    match.x, match.y = 0, 0
    for lx in range(2):
        reference = context.slice.references[lx][cu.motion.ref_idx[lx]]
        add_patch(context, match, block, lx, reference, block.x, block.y, block.width, block.height)
    match.cost = cost_at(match, 0, 0)
    match.cost -= match.cost >> 2
    if match.cost >= block.width * block.height:
        search_offset(match)
    move_vector(block, 0, match.x, match.y)
    move_vector(block, 1, -match.x, -match.y)
    return match.cost


@kernel
def replace_inter(context: Context, cu: CodingUnit, target: Planes, components: int, trial: bool) -> bool:
    if not uses_dmvr(context, cu):
        return False
    block = _first_block(context, cu, local(Refinement))
    bdof = uses_bdof(context, cu)
    for y in range(cu.y, cu.y + cu.height, BLOCK):
        for x in range(cu.x, cu.x + cu.width, BLOCK):
            block.x, block.y = x, y
            cost = _refine(context, cu, block)
            predict_refined(context, cu, block, target, components, bdof and cost >= 2 * block.width * block.height)
            if not trial:
                store_refined(context.picture, x, y, block.width, block.height, block.refined)
    return True


@kernel
def mark_usage(context: Context, cu: CodingUnit) -> None:
    cu.extension[_USED] = cu.extension[_MATCHES_TEMPLATE] != 0 or (
        cu.pred_mode == MODE_INTER and uses_dmvr(context, cu)
    )


@kernel
def count_fetches(context: Context, cu: CodingUnit, fetched: Ptr[int]) -> None:
    if uses_dmvr(context, cu) and not cu.extension[_MATCHES_TEMPLATE]:
        block = _first_block(context, cu, local(Refinement))
        blocks = cu.width * cu.height // (block.width * block.height)
        fetched[0] = blocks * (luma_fetches(context, block, 0) + luma_fetches(context, block, 1))
