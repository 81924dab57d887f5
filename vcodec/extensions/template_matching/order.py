"""Reorders the merge candidates by template cost, with non-adjacent spatial candidates competing for the list."""

from vcodec.coding.inter.block import has_scaled_reference
from vcodec.coding.motion.merge import MAX_MERGE_CANDIDATES
from vcodec.coding.motion.storage import has_subblock_motion
from vcodec.coding.motion.vectors import same_motion
from vcodec.coding.neighbours import map_index, neighbour
from vcodec.coding.state.blocks import MERGE_GPM, MODE_INTER, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion
from vcodec.extensions.template_matching.cost import cost_fetches, template_cost, vector_distance
from vcodec.extensions.template_matching.template import (
    Template,
    gather_template,
)
from vcodec.jit import Int8, Ptr, copy, inline, kernel, local, table

_RING = 5  # positions in each ring
_POOL = MAX_MERGE_CANDIDATES + 3 * _RING
_DISTINCT, _DIVERSE = 4, 6
"""How far vectors must lie from others, in sixteenths of a sample: to join the pool, and to keep their rank."""
_INFINITE_COST = 1 << 40
_DIRECTIONS = table(Int8, [(-1, 0), (0, -1), (1, -1), (-1, 1), (-1, -1)])


@kernel
def _has_finite_cost(context: Context, candidates: Ptr[Motion], index: int) -> bool:
    for earlier in range(index):
        if same_motion(candidates[earlier], candidates[index]):
            return False
    return not has_scaled_reference(context, candidates[index])


@inline
def _is_near(first: Motion, second: Motion, limit: int) -> bool:
    distance = max(vector_distance(first.mv[0], second.mv[0]), vector_distance(first.mv[1], second.mv[1]))
    return distance < limit and first.ref_idx[0] == second.ref_idx[0] and first.ref_idx[1] == second.ref_idx[1]


@inline
def _is_new(pool: Ptr[Motion], count: int, motion: Motion) -> bool:
    index = 0
    while index < count and not _is_near(pool[index], motion, _DISTINCT):
        index += 1
    return index == count


@inline
def _ring_coordinate(start: int, size: int, direction: int, distance: int) -> int:
    return start + (size >> 1 if direction == 0 else size - 1 + distance if direction > 0 else -1 - distance)


@kernel
def _add_distant(context: Context, cu: CodingUnit, rings: int, pool: Ptr[Motion], count: int) -> int:
    """Add the non-adjacent spatial candidates to a pool of `count`, and return the new count."""
    furthest = (1 << context.sps.log2_ctb_size) - 1
    for index in range(rings * _RING):
        ring = 1 + index // _RING
        direction = _DIRECTIONS[index % _RING]
        x = _ring_coordinate(cu.x, cu.width, direction[0], min(ring * cu.width, furthest))
        y = _ring_coordinate(cu.y, cu.height, direction[1], min(ring * cu.height, furthest))
        unit = neighbour(context, cu, x, y)
        if unit and unit.pred_mode == MODE_INTER:
            in_parts = has_subblock_motion(unit) or unit.merge == MERGE_GPM  # the map lacks the inside of other units
            pool[count] = context.coded.motion[map_index(context.coded, x, y)] if in_parts else unit.motion
            count += _is_new(pool, count, pool[count])
    return count


@inline
def _insert(ranks: Ptr[int], count: int, rank: int) -> None:
    """Insert into a sorted list of `count`. A rank is an entry's cost times _POOL, plus its index in the pool."""
    while count and ranks[count - 1] > rank:
        ranks[count] = ranks[count - 1]
        count -= 1
    ranks[count] = rank


@inline
def _with_penalty(pool: Ptr[Motion], ranks: Ptr[int], place: int) -> int:
    """Double the cost of an entry that offers little more than a better one."""
    index = ranks[place] % _POOL
    for better in range(place):
        if _is_near(pool[ranks[better] % _POOL], pool[index], _DIVERSE):
            return 2 * ranks[place] - index
    return ranks[place]


@kernel
def sort_candidates(context: Context, cu: CodingUnit, rings: int, candidates: Ptr[Motion]) -> None:
    """Replace the merge list by the entries of the pool with the lowest template cost.

    An earlier entry is favoured a little. Repeats, and candidates with a scaled reference, go last.
    """
    template = local(Template)
    pool = local(Motion, _POOL)
    ranks = local(int, _POOL)
    final = local(int, _POOL)
    gather_template(context, cu, 0, template)
    copy(pool, candidates, context.sps.max_num_merge_cand)
    count = _add_distant(context, cu, rings, pool, context.sps.max_num_merge_cand)
    for index in range(count):
        is_finite = _has_finite_cost(context, pool, index)
        cost = template_cost(context, cu, template, pool[index]) * (32 + index) if is_finite else _INFINITE_COST
        _insert(ranks, index, cost * _POOL + index)
    for place in range(count):
        _insert(final, place, _with_penalty(pool, ranks, place))
    for index in range(context.sps.max_num_merge_cand):
        candidates[index] = pool[final[index] % _POOL]


@kernel
def sorting_fetches(context: Context, cu: CodingUnit, rings: int) -> int:
    """Return the most luma samples that sorting reads: every candidate, with every list of the slice."""
    lists = 1 + (context.slice.reference_count[1] > 0)
    return cost_fetches(context, cu) * lists * (context.sps.max_num_merge_cand + rings * _RING)
