"""coding_tree() (7.3.11.4) and the implicit splits of a dual tree. A writer follows the `splits` of the CTU's units."""

from vcodec.coding.neighbours import mark_area, unit_above, unit_left_of
from vcodec.coding.partition import (
    ANY_MODE,
    BINARY_HORIZONTAL,
    BINARY_SPLITS,
    BINARY_VERTICAL,
    HORIZONTAL_SPLITS,
    INTER_ONLY,
    INTRA_ONLY,
    NO_SPLIT,
    QUAD,
    SIGNALLED,
    TERNARY_HORIZONTAL,
    VERTICAL_SPLITS,
    VPDU_SIZE,
    Node,
    allowed_splits,
    awaits_dual_tree,
    make_child,
    make_root,
    make_tree,
    mode_type_after,
    part_count,
    split_at,
    start_unit,
    starts_inside,
)
from vcodec.coding.state.blocks import CHROMA_TREE, LUMA_TREE, CodingUnit
from vcodec.entropy.cabac import READ, code_bin, code_flag, fail
from vcodec.entropy.coder import SliceCoder
from vcodec.entropy.coding_unit import code_coding_unit, has_intra_neighbour
from vcodec.entropy.contexts import (
    MTT_SPLIT_CU_BINARY_FLAG,
    MTT_SPLIT_CU_VERTICAL_FLAG,
    NON_INTER_FLAG,
    SPLIT_CU_FLAG,
    SPLIT_QT_FLAG,
)
from vcodec.entropy.faults import BAD_SPLIT
from vcodec.entropy.qp import derive_unit_qps, start_groups
from vcodec.jit import count_ones, floor_log2, inline, kernel, local


@inline
def _direction_context(node: Node, allowed: int, left: CodingUnit, above: CodingUnit) -> int:
    """Return ctxInc of mtt_split_cu_vertical_flag."""
    vertical_lead = count_ones(allowed & VERTICAL_SPLITS) - count_ones(allowed & HORIZONTAL_SPLITS)
    if vertical_lead:
        return 4 if vertical_lead > 0 else 3
    if not left or not above:
        return 0
    finer_above, finer_left = node.width >> floor_log2(above.width), node.height >> floor_log2(left.height)
    return 0 if finer_above == finer_left else 1 if finer_above < finer_left else 2


@kernel
def code_split(coder: SliceCoder, node: Node, allowed: int, split: int) -> int:
    """Code split_cu_flag, split_qt_flag and the two MTT flags. `allowed` has a bit for each split that is allowed."""
    if allowed == 1 << NO_SPLIT:
        return NO_SPLIT
    cabac = coder.cabac
    chroma = node.tree == CHROMA_TREE
    left, above = unit_left_of(coder.context, node.x, node.y, chroma), unit_above(coder.context, node.x, node.y, chroma)
    if allowed & 1 << NO_SPLIT:
        choices = count_ones(allowed >> 1) + (allowed >> QUAD & 1)
        smaller = (bool(left) and left.height < node.height) + (bool(above) and above.width < node.width)
        if not code_bin(cabac, SPLIT_CU_FLAG + 3 * ((choices - 1) >> 1) + smaller, split != NO_SPLIT):
            return NO_SPLIT
    if not allowed >> BINARY_HORIZONTAL:
        return QUAD
    if allowed & 1 << QUAD:
        deeper = (bool(left) and left.qt_depth > node.qt_depth) + (bool(above) and above.qt_depth > node.qt_depth)
        if code_bin(cabac, SPLIT_QT_FLAG + deeper + 3 * (node.qt_depth >= 2), split == QUAD):
            return QUAD
    vertical = int(allowed & VERTICAL_SPLITS != 0)
    if vertical and allowed & HORIZONTAL_SPLITS:
        context = MTT_SPLIT_CU_VERTICAL_FLAG + _direction_context(node, allowed, left, above)
        vertical = code_bin(cabac, context, 1 << split & VERTICAL_SPLITS)
    binary = allowed >> (BINARY_HORIZONTAL + vertical) & 1
    if binary and allowed >> (TERNARY_HORIZONTAL + vertical) & 1:
        binary = code_bin(
            cabac, MTT_SPLIT_CU_BINARY_FLAG + 2 * vertical + (node.mtt_depth <= 1), 1 << split & BINARY_SPLITS
        )
    return (BINARY_HORIZONTAL if binary else TERNARY_HORIZONTAL) + vertical * (BINARY_VERTICAL - BINARY_HORIZONTAL)


@kernel
def code_mode_type(coder: SliceCoder, node: Node, split: int, intra_only: bool) -> int:
    """Return modeType for the parts of a split, coding non_inter_flag where there is a choice."""
    mode_type = mode_type_after(coder.context, node, split)
    if mode_type != SIGNALLED:
        return mode_type
    context = NON_INTER_FLAG + has_intra_neighbour(coder.context, node.x, node.y)
    return INTRA_ONLY if code_flag(coder.cabac, context, intra_only) else INTER_ONLY


@inline
def _code_leaf(coder: SliceCoder, node: Node, cu: CodingUnit) -> None:
    context = coder.context
    ctu = coder.context.ctu
    reading = coder.cabac.mode == READ
    if reading:
        start_unit(context, node, cu)
        cu.transforms = ctu.transforms + ctu.transform_count
    code_coding_unit(coder, cu, node.mode_type)
    derive_unit_qps(coder, cu)
    coder.next_unit += 1
    if reading:
        ctu.unit_count += 1
        ctu.transform_count += cu.transform_count
        mark_area(context.coded, cu.tree, cu.x, cu.y, cu.width, cu.height, cu)


@kernel
def _code_in_tree(coder: SliceCoder, node: Node, tree: int) -> None:
    part = local(Node)
    make_tree(node, tree, part)
    _code_node(coder, part)


@kernel
def _code_node(coder: SliceCoder, node: Node) -> None:
    context = coder.context
    cu = coder.context.ctu.units[coder.next_unit]
    split = QUAD
    mode_type = ANY_MODE
    if awaits_dual_tree(context, node) and node.width <= VPDU_SIZE:
        _code_in_tree(coder, node, LUMA_TREE)
        if not coder.cabac.error:
            _code_in_tree(coder, node, CHROMA_TREE)
        return
    start_groups(coder, node)
    if not awaits_dual_tree(context, node):
        split = code_split(coder, node, allowed_splits(context, node), split_at(cu.splits, node.depth))
        if split == NO_SPLIT:
            _code_leaf(coder, node, cu)
            return
        if split == QUAD and (node.width != node.height or node.width < 8):
            fail(coder.cabac, BAD_SPLIT)
            return
        mode_type = code_mode_type(coder, node, split, cu.tree == LUMA_TREE)
    child = local(Node)
    for index in range(part_count(split)):
        make_child(context, node, split, mode_type, index, child)
        if starts_inside(context, child) and not coder.cabac.error:
            _code_node(coder, child)
    if mode_type == INTRA_ONLY and node.mode_type == ANY_MODE and not coder.cabac.error:
        make_tree(node, CHROMA_TREE, child)
        child.mode_type = INTRA_ONLY
        _code_node(coder, child)


@kernel
def code_ctu_tree(coder: SliceCoder) -> None:
    """Code the coding trees of the current CTU (7.3.11.2)."""
    root = local(Node)
    make_root(coder.context, root)
    coder.next_unit = 0
    _code_node(coder, root)
