"""The coding tree's geometry: which splits a block allows (6.4.1 to 6.4.3), and the blocks that they make."""

from vcodec.coding.state.blocks import CHROMA_TREE, LUMA_TREE, SINGLE_TREE, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.parameters import CHROMA_400, CHROMA_420, CHROMA_444, I_SLICE
from vcodec.jit import Int8, Int16, Struct, assign, clear, inline, kernel

NO_SPLIT, QUAD, BINARY_HORIZONTAL, BINARY_VERTICAL, TERNARY_HORIZONTAL, TERNARY_VERTICAL = 0, 1, 2, 3, 4, 5
SPLIT_BITS = 3
HORIZONTAL_SPLITS = 1 << BINARY_HORIZONTAL | 1 << TERNARY_HORIZONTAL
VERTICAL_SPLITS = 1 << BINARY_VERTICAL | 1 << TERNARY_VERTICAL
BINARY_SPLITS = 1 << BINARY_HORIZONTAL | 1 << BINARY_VERTICAL
TERNARY_SPLITS = 1 << TERNARY_HORIZONTAL | 1 << TERNARY_VERTICAL

ANY_MODE, INTRA_ONLY, INTER_ONLY, SIGNALLED = 0, 1, 2, 3
"""MODE_TYPE_ALL, MODE_TYPE_INTRA and MODE_TYPE_INTER. SIGNALLED means that a flag chooses between the last two."""

VPDU_SIZE = 64
"""The side of a virtual pipeline data unit (VPDU). A block lies inside one, or covers several whole."""


class Node(Struct):
    """A node of the coding tree: the arguments of coding_tree() (7.3.11.4). Position and size are in luma samples."""

    splits: int  # the splits from the CTU down to this node, 3 bits each, the first lowest
    x: Int16
    y: Int16
    width: Int16
    height: Int16
    depth: Int8  # the number of those splits
    qt_depth: Int8  # cqtDepth
    mtt_depth: Int8
    depth_offset: Int8  # depthOffset: splits at the picture's edge, which raise the limit of `mtt_depth`
    part_index: Int8  # partIdx
    tree: Int8  # treeType: SINGLE_TREE, LUMA_TREE or CHROMA_TREE
    mode_type: Int8  # modeType: ANY_MODE, INTRA_ONLY or INTER_ONLY
    subdiv: Int8  # cbSubdiv
    luma_group_allowed: bool  # qgOnY: a quantisation group may start here
    chroma_group_allowed: bool  # qgOnC: the same for chroma QP offsets


@inline
def split_at(splits: int, depth: int) -> int:
    """Return the split at a depth of `Node.splits` or `CodingUnit.splits`; NO_SPLIT below the last."""
    return splits >> (SPLIT_BITS * depth) & 7


@inline
def part_count(split: int) -> int:
    return 4 if split == QUAD else 2 if split <= BINARY_VERTICAL else 3


@inline
def is_inside(context: Context, node: Node) -> bool:
    """Tell whether a block lies wholly inside the picture; otherwise it must split."""
    return node.x + node.width <= context.pps.width and node.y + node.height <= context.pps.height


@inline
def starts_inside(context: Context, node: Node) -> bool:
    """Tell whether a block's top left sample lies inside the picture; otherwise it is not coded."""
    return node.x < context.pps.width and node.y < context.pps.height


@inline
def awaits_dual_tree(context: Context, node: Node) -> bool:
    """Tell whether a block lies above the start of an intra slice's dual tree (dual_tree_implicit_qt_split)."""
    return context.slice.dual_tree and node.tree == SINGLE_TREE


@kernel
def make_root(context: Context, node: Node) -> None:
    """Set `node` to the current CTU."""
    clear(node)
    node.x, node.y = context.ctu.x, context.ctu.y
    node.width = node.height = 1 << context.sps.log2_ctb_size
    node.luma_group_allowed = node.chroma_group_allowed = True


@kernel
def make_tree(node: Node, tree: int, result: Node) -> None:
    """Set `result` to the same block in the luma or the chroma tree."""
    assign(result, node)
    result.tree = tree
    result.luma_group_allowed = node.luma_group_allowed and tree != CHROMA_TREE
    result.chroma_group_allowed = node.chroma_group_allowed and tree != LUMA_TREE


@inline
def _part_extent(start: int, size: int, parts: int, index: int) -> tuple[int, int]:
    """Return the start and size, along one axis, of one part of a split in two or three."""
    if parts == 2:
        return start + index * (size >> 1), size >> 1
    return start + (size >> 2) * (index + (index >> 1)), size >> 1 if index == 1 else size >> 2


@kernel
def make_child(context: Context, node: Node, split: int, mode_type: int, index: int, child: Node) -> None:
    """Set `child` to one part of a split. Parts that become INTRA_ONLY (a local dual tree) hold only luma."""
    assign(child, node)
    child.splits |= split << (SPLIT_BITS * node.depth)
    child.depth = node.depth + 1
    child.part_index = index
    child.mode_type = mode_type
    if mode_type == INTRA_ONLY and node.tree == SINGLE_TREE:
        child.tree = LUMA_TREE
    if split == QUAD:
        child.x, child.width = _part_extent(node.x, node.width, 2, index & 1)
        child.y, child.height = _part_extent(node.y, node.height, 2, index >> 1)
        child.qt_depth = node.qt_depth + 1
        child.subdiv = node.subdiv + 2
        child.mtt_depth = child.depth_offset = 0
        return
    parts = part_count(split)
    child.mtt_depth += 1
    child.subdiv += 2 if parts == 3 and index != 1 else 1
    if 1 << split & VERTICAL_SPLITS:
        child.x, child.width = _part_extent(node.x, node.width, parts, index)
        child.depth_offset += node.x + node.width > context.pps.width
    else:
        child.y, child.height = _part_extent(node.y, node.height, parts, index)
        child.depth_offset += node.y + node.height > context.pps.height
    if parts == 3:
        child.luma_group_allowed &= node.subdiv + 2 <= context.slice.cu_qp_delta_subdiv
        child.chroma_group_allowed &= node.subdiv + 2 <= context.slice.cu_chroma_qp_offset_subdiv


@inline
def _barred_by_size(context: Context, node: Node) -> int:
    """Return a bit for each split that the limits on size and depth, or the parent's split, rule out."""
    limits = context.slice.limits[node.tree == CHROMA_TREE]
    smallest = 1 << context.sps.log2_min_cb_size
    width, height = node.width, node.height
    barred = (node.mtt_depth > 0 or width <= limits.min_qt_size) << QUAD
    if node.mtt_depth >= limits.max_mtt_depth + node.depth_offset:
        return barred | BINARY_SPLITS | TERNARY_SPLITS
    barred |= (width <= smallest or width <= VPDU_SIZE < height) << BINARY_VERTICAL
    barred |= (height <= smallest or height <= VPDU_SIZE < width) << BINARY_HORIZONTAL
    barred |= (width <= 2 * smallest) << TERNARY_VERTICAL | (height <= 2 * smallest) << TERNARY_HORIZONTAL
    if max(width, height) > limits.max_bt_size or (node.mode_type == INTER_ONLY and width * height == 32):
        barred |= BINARY_SPLITS
    if max(width, height) > min(limits.max_tt_size, VPDU_SIZE) or (
        node.mode_type == INTER_ONLY and width * height == 64
    ):
        barred |= TERNARY_SPLITS
    if node.mtt_depth > 0 and node.part_index == 1:  # two binary splits make the same blocks
        parent_split = split_at(node.splits, node.depth - 1)
        barred |= (parent_split == TERNARY_VERTICAL) << BINARY_VERTICAL
        barred |= (parent_split == TERNARY_HORIZONTAL) << BINARY_HORIZONTAL
    return barred


@inline
def _barred_in_chroma(context: Context, node: Node) -> int:
    """Return a bit for each further split that a chroma tree rules out."""
    if node.mode_type == INTRA_ONLY:
        return 1 << QUAD | BINARY_SPLITS | TERNARY_SPLITS
    width = node.width >> context.sps.shift_x[1]
    area = width * (node.height >> context.sps.shift_y[1])
    barred = (width <= 4) << QUAD | (width == 4) << BINARY_VERTICAL | (width == 8) << TERNARY_VERTICAL
    return barred | (BINARY_SPLITS if area <= 16 else 0) | (TERNARY_SPLITS if area <= 32 else 0)


@inline
def _barred_at_edge(context: Context, node: Node) -> int:
    """Return a bit for each split that is ruled out for a block that crosses the picture's edge."""
    past_right, past_bottom = node.x + node.width > context.pps.width, node.y + node.height > context.pps.height
    barred = 1 << NO_SPLIT | TERNARY_SPLITS
    if past_right and past_bottom and node.width > context.slice.limits[node.tree == CHROMA_TREE].min_qt_size:
        return barred | BINARY_SPLITS
    if past_bottom:
        return barred | 1 << BINARY_VERTICAL | (node.width > VPDU_SIZE) << BINARY_HORIZONTAL
    return barred | 1 << BINARY_HORIZONTAL | (node.height > VPDU_SIZE) << BINARY_VERTICAL


@kernel
def allowed_splits(context: Context, node: Node) -> int:
    """Return a bit for each split that a block may take, NO_SPLIT included."""
    barred = _barred_by_size(context, node)
    if node.tree == CHROMA_TREE:
        barred |= _barred_in_chroma(context, node)
    if not is_inside(context, node):
        barred |= _barred_at_edge(context, node)
    return 63 & ~barred or 1 << QUAD


@kernel
def mode_type_after(context: Context, node: Node, split: int) -> int:
    """Return modeType for the parts of a split, or SIGNALLED, by modeTypeCondition (7.4.12.4).

    The constraint keeps intra chroma blocks from being tiny.
    """
    chroma_format = context.sps.chroma_format
    area = node.width * node.height
    if context.slice.dual_tree or node.mode_type != ANY_MODE or chroma_format in (CHROMA_400, CHROMA_444):
        return node.mode_type
    binary = 1 << split & BINARY_SPLITS
    if area == (32 if binary else 64):
        return INTRA_ONLY
    too_small = chroma_format == CHROMA_420 and split != QUAD and area == (64 if binary else 128)
    too_narrow = 1 << split & VERTICAL_SPLITS and node.width == (8 if binary else 16)
    if too_small or too_narrow:
        return INTRA_ONLY if context.slice.slice_type == I_SLICE else SIGNALLED
    return ANY_MODE


@kernel
def start_unit(context: Context, node: Node, cu: CodingUnit) -> None:
    """Set `cu` to the CTU's next coding unit, at the leaf `node`, with all its modes zero."""
    clear(cu)
    cu.x, cu.y, cu.width, cu.height = node.x, node.y, node.width, node.height
    cu.tree = node.tree
    cu.qt_depth = node.qt_depth
    cu.splits = node.splits
    cu.index = context.ctu.unit_count
