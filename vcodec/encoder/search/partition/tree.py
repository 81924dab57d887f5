"""The recursive RD search of the coding tree.

A block is tried as one coding unit, and then with its splits in the order of their expected yield (split_model.py). Two
rules terminate early: a split whose yield is below a threshold is not tried, and one whose parts reach its budget, the
best RD cost so far, is abandoned.
"""

from vcodec.coding.partition import (
    ANY_MODE,
    INTER_ONLY,
    INTRA_ONLY,
    NO_SPLIT,
    QUAD,
    SIGNALLED,
    VPDU_SIZE,
    Node,
    allowed_splits,
    awaits_dual_tree,
    make_child,
    make_tree,
    mode_type_after,
    part_count,
    starts_inside,
)
from vcodec.coding.state.blocks import CHROMA_TREE, LUMA_TREE, MODE_INTER, CodingUnit
from vcodec.coding.state.parameters import I_SLICE
from vcodec.encoder.search.area_qp import PictureQuality, area_offset, set_quality, starts_area
from vcodec.encoder.search.leaf import search_leaf
from vcodec.encoder.search.partition.branch import (
    SPLIT_COUNT,
    Branch,
    begin_branch,
    keep_split,
    place_kept_split,
    place_leaf,
    rewind,
)
from vcodec.encoder.search.partition.memo import Memo, note_visit, recall_visit
from vcodec.encoder.search.partition.split_features import FEATURE_COUNT, describe_split, leaf_bits
from vcodec.encoder.search.partition.split_log import SplitLog, discard_savings, is_explored, log_split
from vcodec.encoder.search.partition.split_model import expected_yield
from vcodec.encoder.search.partition.texture import Texture, measure_texture
from vcodec.encoder.search.residual.level_costs import refresh_rates
from vcodec.encoder.search.state import NO_COST, Search, rd_cost
from vcodec.entropy.cabac import COUNT
from vcodec.entropy.coding_tree import code_mode_type, code_split
from vcodec.entropy.qp import start_groups
from vcodec.jit import Int16, Ptr, Ref, Struct, array, clear, copy, inline, kernel, local, null, trailing_zeros

_DEEPEST = 18  # levels of recursion
_MOST_UNSPLIT_BITS = 250
"""A leaf with more bits always has one split tried, lest the model stop at the top on content unlike its training."""
_RATES_AREA = 32 * 32
"""Blocks at least this large bring the quantisers' rate tables up to date."""


class TreeSearch(Struct):
    """The search of a CTU row, with the memory that its recursion over the coding tree needs."""

    search: Search  # what the mode decisions see
    quality: PictureQuality  # the picture's lambda and QP offsets
    offset: int  # the QP offset in force, in 1 / OFFSET_STEPS QP
    least_yield: int  # a split is tried if its `expected_yield` is above this
    log: Ref[SplitLog]  # null unless training the split model
    memo: Memo  # earlier results for the blocks of this CTU
    branches: Ptr[Branch] = array(_DEEPEST)  # one for each level of the recursion, from 1 on


@inline
def _split_flags_cost(search: Search, node: Node, allowed: int, split: int, mode_type: int) -> int:
    """Return the RD cost of a split's flags, adapting their CABAC contexts."""
    cabac = search.coder.cabac
    cabac.mode = COUNT
    cabac.bits = 0
    code_split(search.coder, node, allowed, split)
    if split != NO_SPLIT:
        code_mode_type(search.coder, node, split, mode_type == INTRA_ONLY)
    return rd_cost(search, 0, cabac.bits)


@inline
def _mode_type_to_try(search: Search, branch: Branch, node: Node, split: int) -> int:
    """Return the modeType of the parts. Where it is signalled, follow what won the whole block: intra or inter."""
    mode_type = mode_type_after(search.coder.context, node, split)
    if mode_type != SIGNALLED:
        return mode_type
    return INTRA_ONLY if branch.leaf_cost < NO_COST and branch.leaf.best.cu.pred_mode != MODE_INTER else INTER_ONLY


@kernel
def _try_split(tree: TreeSearch, level: int, node: Node, allowed: int, split: int, budget: int) -> int:
    """Place the parts of a split and return their cost; give up with NO_COST once that reaches `budget`."""
    search = tree.search
    branch = tree.branches[level]
    descent = tree.branches[level].descent
    child = local(Node)
    mode_type = _mode_type_to_try(search, branch, node, split)
    rewind(search, branch, node)
    descent.spent = _split_flags_cost(search, node, allowed, split, mode_type)
    branch.is_dirty = True
    descent.budget = budget
    descent.leaf_cost = branch.leaf_cost
    descent.area = node.width * node.height
    descent.area_done = 0
    parent = branch.leaf.best.cu if branch.leaf_cost < NO_COST else branch.leaf.parent
    for index in range(part_count(split)):
        make_child(search.coder.context, node, split, mode_type, index, child)
        if descent.spent < budget and starts_inside(search.coder.context, child):
            descent.spent += _search_area(tree, level + 1, child, parent, budget - descent.spent)
            descent.area_done += child.width * child.height
    if descent.spent < budget and mode_type == INTRA_ONLY and node.mode_type == ANY_MODE:
        make_tree(node, CHROMA_TREE, child)
        child.mode_type = INTRA_ONLY
        descent.spent += _search_node(tree, level + 1, child, null(CodingUnit), budget - descent.spent)
    return descent.spent if descent.spent < budget else NO_COST


@inline
def _next_split(
    tree: TreeSearch, level: int, node: Node, texture: Texture, untried: int, best_cost: int, features: Ptr[Int16]
) -> int:
    """Return the most promising split, with its features, or NO_SPLIT if none is worth trying."""
    branch = tree.branches[level]
    above = tree.branches[level - 1].descent
    other = local(Int16, FEATURE_COUNT)
    is_first = not branch.is_dirty
    if branch.leaf_cost == NO_COST:
        branch.descent.promise = 0
        branch.descent.least_promise = above.least_promise
        return trailing_zeros(untried)
    best, best_yield = NO_SPLIT, tree.least_yield
    if is_first and leaf_bits(tree.search, branch) > _MOST_UNSPLIT_BITS:
        best_yield = -(1 << 15)
    for split in range(QUAD, SPLIT_COUNT):
        if untried >> split & 1:
            describe_split(tree.search, branch, above, node, texture, split, best_cost, other)
            guess = expected_yield(other, tree.search.coder.context.slice.slice_type == I_SLICE)
            if guess > best_yield or (not best and is_explored(tree.log)):
                best, best_yield = split, guess
                copy(features, other, FEATURE_COUNT)
    branch.descent.promise = max(best_yield, tree.least_yield)
    branch.descent.least_promise = min(branch.descent.promise, above.least_promise)
    return best


@inline
def _try_leaf(tree: TreeSearch, branch: Branch, node: Node, allowed: int, parent: CodingUnit) -> None:
    branch.leaf_cost = NO_COST
    branch.leaf.parent = parent
    if allowed & 1 << NO_SPLIT:
        branch.leaf.earlier = branch.earlier.cu if recall_visit(tree.memo, node, branch.earlier) else null(CodingUnit)
        flag_cost = _split_flags_cost(tree.search, node, allowed, NO_SPLIT, ANY_MODE)
        search_leaf(tree.search, branch.leaf, node)
        branch.leaf_cost = min(branch.leaf.cost + flag_cost, NO_COST)


@inline
def _try_splits(tree: TreeSearch, level: int, node: Node, allowed: int, best_cost: int) -> tuple[int, int, int]:
    """Return the split that beat `best_cost` by most, its cost, and the split that was tried last."""
    search = tree.search
    branch = tree.branches[level]
    log = tree.log
    untried = allowed & ~(1 << NO_SPLIT)
    texture = local(Texture)
    features = local(Int16, FEATURE_COUNT)
    if untried and branch.leaf_cost < NO_COST:
        measure_texture(search, branch.leaf, node, texture)
    clear(branch.split_costs, SPLIT_COUNT)
    best = last = NO_SPLIT
    best_records = 0, 0
    while untried:
        split = _next_split(tree, level, node, texture, untried, best_cost, features)
        if not split:
            break
        if last and best == last:
            keep_split(search, branch, node)
        first_record = log.count if log else 0
        cost = _try_split(tree, level, node, allowed, split, best_cost)
        branch.split_costs[split] = cost
        branch.split_units[split] = search.coder.context.ctu.unit_count - branch.first.units
        if log:
            lost = first_record, log.count
            if cost < best_cost:
                lost, best_records = best_records, lost
            discard_savings(log, lost[0], lost[1])
            if branch.leaf_cost < NO_COST:
                log_split(log, search, node, split, features, max(best_cost - cost, 0))
        if cost < best_cost:
            best, best_cost = split, cost
        untried = untried & ~(1 << split)
        last = split
    if branch.leaf_cost < NO_COST:
        note_visit(tree.memo, node, branch.leaf.best.cu, allowed & ~untried, best)
    return best, best_cost, last


@kernel
def _search_node(tree: TreeSearch, level: int, node: Node, parent: CodingUnit, budget: int) -> int:
    """Place the best coding of a block and return its cost, or NO_COST if none is below `budget`."""
    search = tree.search
    branch = tree.branches[level]
    start_groups(search.coder, node)
    if node.width * node.height >= _RATES_AREA:
        refresh_rates(search.rates, search.coder.cabac.models)
    begin_branch(search, branch)
    allowed = allowed_splits(search.coder.context, node)
    _try_leaf(tree, branch, node, allowed, parent)
    best, cost, last = _try_splits(tree, level, node, allowed, min(branch.leaf_cost, budget))
    if cost >= budget:
        return NO_COST
    if best == NO_SPLIT:
        rewind(search, branch, node)
        place_leaf(search, branch.leaf, node)
    elif best != last:
        rewind(search, branch, node)
        place_kept_split(search, branch, node)
    return cost


@inline
def _rescale_cost(cost: int, from_lambda: int, to_lambda: int) -> int:
    """Return the RD cost that is as many bits under another lambda."""
    return cost if from_lambda == to_lambda or cost >= NO_COST // 2 else int(cost / from_lambda * to_lambda)


@kernel
def _search_area(tree: TreeSearch, level: int, node: Node, parent: CodingUnit, budget: int) -> int:
    """Search a block at its own QP, if it has one. Costs under different lambdas compare as numbers of bits."""
    search = tree.search
    outer_offset = tree.offset
    outer_lambda = tree.search.lambda_
    if not starts_area(search, node):
        return _search_node(tree, level, node, parent, budget)
    tree.offset = area_offset(search, tree.quality, node)
    set_quality(search, tree.quality, tree.offset)
    cost = _search_node(tree, level, node, parent, _rescale_cost(budget, outer_lambda, search.lambda_))
    cost = _rescale_cost(cost, search.lambda_, outer_lambda)
    tree.offset = outer_offset
    set_quality(search, tree.quality, outer_offset)
    return cost


@kernel
def search_tree(tree: TreeSearch, node: Node) -> None:
    """Decide a CTU from its root. Under a dual tree, decide luma and then chroma for each area of up to 64x64."""
    context = tree.search.coder.context
    part = local(Node)
    if not awaits_dual_tree(context, node):
        top = tree.branches[0].descent  # stands for what lies above the root
        top.area = 1
        top.leaf_cost = NO_COST
        _search_area(tree, 1, node, null(CodingUnit), NO_COST)
        return
    if starts_area(tree.search, node):
        tree.offset = area_offset(tree.search, tree.quality, node)
        set_quality(tree.search, tree.quality, tree.offset)
    if node.width <= VPDU_SIZE:
        for kind in range(LUMA_TREE, CHROMA_TREE + 1):
            make_tree(node, kind, part)
            search_tree(tree, part)
        return
    start_groups(tree.search.coder, node)
    for index in range(part_count(QUAD)):
        make_child(context, node, QUAD, ANY_MODE, index, part)
        if starts_inside(context, part):
            search_tree(tree, part)
