"""Shares a few filters among many items: the luma classes, or the CTUs of a chroma component.

Filters are added one at a time, each for the item that the others serve worst. Then items move to the filter that
suits them, and filters are trained on their items, in turn.
"""

from vcodec.coding.state.filters import ALF_CLASSES
from vcodec.encoder.filters.alf.covariance import MOST_FEATURES, sum_index
from vcodec.encoder.filters.alf.wiener import Design, Filter, error_change, filter_bits, least_change, train
from vcodec.jit import Int8, Ptr, Struct, array, clear, copy, floor_log2, kernel, local

_MOST_SUMS = MOST_FEATURES * (MOST_FEATURES + 1) // 2
_ROUNDS = 3  # of training and regrouping, for each number of filters
_PATIENCE = 4  # filters added past the best count before the search stops
UNFILTERED = -1  # the group of a CTU with the filter off


class Grouping(Struct):
    """The clustering of items into groups that share a filter: its input, working memory and best result."""

    design: Design
    sums: Ptr[int]  # the covariance statistics, a row for each item
    sum_stride: int
    item_count: int
    most_filters: int
    by_ctu: bool  # the items may go unfiltered, and name their filter with a unary code
    changes: Ptr[float]  # [filter][item]: the change in squared error
    groups: Ptr[Int8]  # each item's filter, or UNFILTERED
    seeded: Ptr[bool]  # for each item, whether a filter has been started from it
    filters: Ptr[Filter] = array(ALF_CLASSES)
    best_filters: Ptr[Filter] = array(ALF_CLASSES)
    best_groups: Ptr[Int8]
    best_count: int  # of filters
    best_cost: float  # the change in squared error plus lambda times bits


@kernel
def _train_group(grouping: Grouping, group: int) -> None:
    """Train a group's filter on the sum of its items' statistics, and estimate what it does to every item."""
    design = grouping.design
    sums = local(int, _MOST_SUMS)
    size = sum_index(1 + design.tap_count * design.level_count, 0)
    clear(sums, size)
    for item in range(grouping.item_count):
        if grouping.groups[item] == group:
            own = grouping.sums + item * grouping.sum_stride
            for i in range(size):
                sums[i] += own[i]
    train(design, sums, grouping.filters[group])
    for item in range(grouping.item_count):
        change = error_change(design, grouping.sums + item * grouping.sum_stride, grouping.filters[group])
        grouping.changes[group * grouping.item_count + item] = change


@kernel
def _item_cost(grouping: Grouping, item: int, group: int, count: int) -> float:
    if group == UNFILTERED:
        return 0.0
    bits = min(group + 1, count - 1) if grouping.by_ctu else floor_log2(2 * count - 1)
    return grouping.changes[group * grouping.item_count + item] + grouping.design.lambda_ * bits


@kernel
def _regroup(grouping: Grouping, count: int) -> int:
    """Move each item to its best filter, and return a bit for each group that changed."""
    changed = 0
    for item in range(grouping.item_count):
        old = best = grouping.groups[item]
        for group in range(UNFILTERED if grouping.by_ctu else 0, count):
            if _item_cost(grouping, item, group, count) < _item_cost(grouping, item, best, count):
                best = group
        if best != old:
            changed |= (1 << (old + 1) | 1 << (best + 1)) >> 1
            grouping.groups[item] = best
    return changed


@kernel
def _settle(grouping: Grouping, count: int, changed: int) -> float:
    """Train the changed groups and regroup a few times over, and return the cost."""
    for _ in range(_ROUNDS):
        for group in range(count):
            if changed >> group & 1:
                _train_group(grouping, group)
        changed = _regroup(grouping, count)
    cost = 0.0
    for group in range(count):
        cost += grouping.design.lambda_ * filter_bits(grouping.design, grouping.filters[group])
    for item in range(grouping.item_count):
        cost += _item_cost(grouping, item, grouping.groups[item], count)
    return cost


@kernel
def _worst_served(grouping: Grouping) -> int:
    """Return the item, not yet a seed, that would gain most from a filter of its own; -1 if there is none."""
    worst, most = -1, 0.0
    for item in range(grouping.item_count):
        group = grouping.groups[item]
        sums = grouping.sums + item * grouping.sum_stride
        if not grouping.seeded[item]:
            now = grouping.changes[group * grouping.item_count + item] if group != UNFILTERED else 0.0
            gain = now - least_change(grouping.design, sums, grouping.filters[max(group, 0)])
            if gain > most:
                worst, most = item, gain
    return worst


@kernel
def find_groups(grouping: Grouping) -> None:
    """Set the best filters, their count and cost, and each item's group."""
    clear(grouping.groups, grouping.item_count)
    clear(grouping.seeded, grouping.item_count)
    changed = 1
    for count in range(1, grouping.most_filters + 1):
        cost = _settle(grouping, count, changed)
        if count == 1 or cost < grouping.best_cost:
            grouping.best_count, grouping.best_cost = count, cost
            copy(grouping.best_filters, grouping.filters, count)
            copy(grouping.best_groups, grouping.groups, grouping.item_count)
        seed = _worst_served(grouping)
        if seed < 0 or count >= grouping.best_count + _PATIENCE:
            return
        changed = (1 << (grouping.groups[seed] + 1)) >> 1 | 1 << count
        grouping.groups[seed] = count
        grouping.seeded[seed] = True
