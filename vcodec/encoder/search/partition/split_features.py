"""Computes the features of a split that has not been tried yet, from which split_model.py predicts its gain.

Features are relative to the split's direction, so that horizontal and vertical splits share what is learnt.
"""

from vcodec.coding.neighbours import unit_above, unit_left_of
from vcodec.coding.partition import (
    BINARY_HORIZONTAL,
    BINARY_VERTICAL,
    QUAD,
    TERNARY_HORIZONTAL,
    VERTICAL_SPLITS,
    Node,
)
from vcodec.coding.state.blocks import CHROMA_TREE, MERGE_GPM, MERGE_SUBBLOCK, MODE_INTER, CodingUnit
from vcodec.coding.state.parameters import I_SLICE
from vcodec.encoder.search.partition.branch import Branch, SplitProgress
from vcodec.encoder.search.partition.texture import ERROR, STEPS_ACROSS, STEPS_DOWN, SUM, Texture
from vcodec.encoder.search.state import FRACTION_BITS, NO_COST, Search
from vcodec.entropy.cabac import BIT_SHIFT
from vcodec.jit import Int16, Int32, Ptr, clear, clip, floor_log2, inline, kernel, local
from vcodec.jit.simd import load, store

FEATURE_COUNT = 40
ONE = 64
"""Features are in units of 1 / ONE, and mostly within a few units of zero."""


@kernel
def _log2(value: int) -> int:
    """Return about ONE * log2(value + 1)."""
    whole = floor_log2(value + 1)
    return ONE * (whole - 1) + ((value + 1) * ONE >> whole)


@inline
def _advantage(cost: int, reference: int) -> int:
    """Return how far `cost` lies below `reference`, on a scale that is finest near zero."""
    share = min(abs(reference - cost), reference) * 200 // max(reference, 1)
    return _log2(share) >> 1 if cost < reference else -(_log2(share) >> 1)


@inline
def _describe_shape(search: Search, node: Node, split: int, vertical: bool, out: Ptr[Int16]) -> None:
    """Write 11 features of the block, the split, the slice and the neighbouring units."""
    context = search.coder.context
    chroma = node.tree == CHROMA_TREE
    cut, uncut = (node.width, node.height) if vertical else (node.height, node.width)
    out[0] = ONE * (floor_log2(cut) - 4)
    out[1] = ONE * (floor_log2(uncut) - 4)
    out[2] = ONE * (split == QUAD)
    out[3] = ONE * (split >= TERNARY_HORIZONTAL)
    out[4] = ONE * node.mtt_depth
    out[5] = ONE * (context.slice.limits[chroma].max_mtt_depth - node.mtt_depth)  # MTT levels left
    out[6] = ONE * (search.qp - 32) >> 3
    if context.slice.slice_type == I_SLICE:
        out[7] = ONE * chroma
    else:
        out[7] = _log2(abs(context.slice.references[0][0].poc - context.picture.poc)) - 2 * ONE >> 1  # POC distance
    # The neighbours' relative sizes: 8 in the dimension that is cut, 9 in the other, 10 away from the block.
    left = unit_left_of(context, node.x, node.y + (node.height >> 1), chroma)
    above = unit_above(context, node.x + (node.width >> 1), node.y, chroma)
    if left:
        out[8 + vertical] = ONE * (floor_log2(left.height) - floor_log2(node.height)) >> 1
        out[10] += ONE * (floor_log2(left.width) - floor_log2(node.width)) >> 2
    if above:
        out[9 - vertical] = ONE * (floor_log2(above.width) - floor_log2(node.width)) >> 1
        out[10] += ONE * (floor_log2(above.height) - floor_log2(node.height)) >> 2


@inline
def leaf_bits(search: Search, branch: Branch) -> int:
    """Return the rate of a block's best unsplit coding, in whole bits."""
    return (branch.leaf_cost - (branch.leaf.distortion << BIT_SHIFT) >> (BIT_SHIFT - FRACTION_BITS)) // search.lambda_


@inline
def _describe_leaf(search: Search, branch: Branch, cu: CodingUnit, vertical: bool, out: Ptr[Int16]) -> None:
    """Write 6 features of the best unsplit unit: its distortion, its rate and its mode."""
    error_bits = (branch.leaf.distortion << FRACTION_BITS) // search.lambda_
    out[0] = _log2(error_bits) - 5 * ONE >> 1
    out[1] = _log2(leaf_bits(search, branch)) - 4 * ONE >> 1
    if cu.pred_mode == MODE_INTER:
        out[2] = ONE * cu.has_residual
        out[3] = ONE * (cu.merge != 0)
        out[4] = ONE * ((cu.merge == MERGE_GPM) - (cu.merge == MERGE_SUBBLOCK or cu.affine != 0))
        out[5] = ONE * (2 * (cu.sbt_horizontal != vertical) - 1) if cu.sbt else 0  # SBT divides the same way
    else:
        block = cu.transforms[0].blocks[cu.tree == CHROMA_TREE]
        out[2] = ONE * block.coded
        out[3] = -ONE
        out[4] = ONE * (cu.mip or cu.intra_mode < 2)
        out[5] = ONE * (2 * (cu.isp - 1 == vertical) - 1) if cu.isp else 0  # ISP divides the same way


@inline
def _describe_tried(branch: Branch, split: int, out: Ptr[Int16]) -> None:
    """Write 2 features of another split, if it has been tried: its gain over the leaf, and its number of units."""
    cost = branch.split_costs[split]
    if cost:
        out[0] = -2 * ONE if cost == NO_COST else _advantage(cost, branch.leaf_cost)
        out[1] = _log2(branch.split_units[split]) + ONE >> 1


@kernel
def _part_extremes(cells: Ptr[Int32], split: int) -> tuple[int, int]:
    """Return the least and the most that a measure has in the parts of a split, as if each filled the block."""
    parts = local(int, 4)
    clear(parts, 4)
    for cell in range(16):
        row, column = cell >> 2, cell & 3
        place = column if 1 << split & VERTICAL_SPLITS else row
        parts[(row & 2) + (column >> 1) if split == QUAD else place] += cells[cell]
    if split >= TERNARY_HORIZONTAL:
        parts[1] = parts[2] = (parts[1] + parts[2]) >> 1
    elif split != QUAD:
        parts[0] = parts[1] = (parts[0] + parts[1]) >> 1
        parts[2] = parts[3] = (parts[2] + parts[3]) >> 1
    return 4 * min(parts[0], parts[1], parts[2], parts[3]), 4 * max(parts[0], parts[1], parts[2], parts[3])


@inline
def _unevenness(texture: Texture, measure: int, split: int, floor: int) -> int:
    """Return the log2 ratio of a measure between the parts of a split that have most and least of it."""
    least, most = _part_extremes(texture.cells[measure], split)
    return _log2(most + floor) - _log2(least + floor)


@inline
def _describe_texture(search: Search, texture: Texture, split: int, vertical: bool, out: Ptr[Int16]) -> None:
    """Write 8 features of how the parts differ in error, gradient and mean, and of how much detail there is."""
    floor = max(texture.area * search.sqrt_lambda >> (FRACTION_BITS + 5), 1)  # what the quantiser cannot see
    along, beside = (STEPS_ACROSS, STEPS_DOWN) if vertical else (STEPS_DOWN, STEPS_ACROSS)
    out[0] = _unevenness(texture, ERROR, split, floor)
    out[1] = _unevenness(texture, along, split, floor)
    out[2] = _unevenness(texture, ERROR, BINARY_VERTICAL - vertical, floor)
    out[3] = _unevenness(texture, ERROR, QUAD if split != QUAD else BINARY_HORIZONTAL, floor)
    least, most = _part_extremes(texture.cells[SUM], split)
    out[4] = _log2(most - least + floor) - _log2(floor) - 3 * ONE >> 1  # the spread of the parts' means
    detail = _log2(_part_extremes(texture.cells[along], QUAD)[1] + floor)
    out[5] = detail - _log2(floor) - 3 * ONE  # gradient across the cut
    out[6] = 2 * (detail - _log2(_part_extremes(texture.cells[beside], QUAD)[1] + floor))
    out[7] = _log2(_part_extremes(texture.cells[ERROR], QUAD)[1] + floor) - _log2(floor) - 3 * ONE  # error


@inline
def _describe_descent(descent: SplitProgress, branch: Branch, node: Node, best_cost: int, out: Ptr[Int16]) -> None:
    """Write 5 features of how the enclosing split is going, since a gain matters only if that split wins."""
    area = node.width * node.height
    out[0] = descent.promise + 4 * ONE >> 1
    out[1] = descent.least_promise + 4 * ONE >> 1
    out[2] = ONE * descent.area_done // descent.area
    if descent.leaf_cost < NO_COST:
        out[3] = _advantage(descent.spent + best_cost, descent.budget // descent.area * (descent.area_done + area))
        out[4] = _advantage(branch.leaf_cost, descent.leaf_cost // descent.area * area)


@kernel
def describe_split(
    search: Search,
    branch: Branch,
    descent: SplitProgress,
    node: Node,
    texture: Texture,
    split: int,
    best_cost: int,
    out: Ptr[Int16],
) -> None:
    """Write the features of a split of a block whose leaf has been searched. `descent` is what led to the block."""
    vertical = 1 << split & VERTICAL_SPLITS != 0
    clear(out, FEATURE_COUNT)
    _describe_shape(search, node, split, vertical, out)
    _describe_leaf(search, branch, branch.leaf.best.cu, vertical, out + 11)
    out[17] = _advantage(best_cost, branch.leaf_cost)
    _describe_tried(branch, BINARY_HORIZONTAL + vertical, out + 18)
    _describe_tried(branch, BINARY_VERTICAL - vertical, out + 20)
    _describe_tried(branch, QUAD, out + 22)
    _describe_texture(search, texture, split, vertical, out + 24)
    _describe_descent(descent, branch, node, best_cost, out + 32)
    if branch.leaf.earlier:
        out[37] = ONE
        out[38] = ONE * (branch.earlier.tried >> split & 1)
        out[39] = ONE * (branch.earlier.winner == split)
    store(out, 0, clip(load(out, 0, FEATURE_COUNT), -8 * ONE, 8 * ONE))
