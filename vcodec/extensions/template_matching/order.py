"""Fills a merge list with the motion, near and distant, that best predicts the template's inner lines."""

from vcodec.coding.inter.block import Area, has_scaled_reference
from vcodec.coding.inter.window import reference_window, window_size
from vcodec.coding.motion.merge import MAX_MERGE_CANDIDATES
from vcodec.coding.motion.storage import has_subblock_motion
from vcodec.coding.motion.vectors import is_bi, same_motion
from vcodec.coding.neighbours import map_index, neighbour
from vcodec.coding.state.blocks import MERGE_GPM, MODE_INTER, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.picture import Y
from vcodec.dsp.distortion import sad
from vcodec.extensions.template_matching.template import (
    STRIP_SIZE,
    THICKNESS,
    Strip,
    Template,
    gather_template,
    has_left,
    has_top,
)
from vcodec.extensions.windowed_refinement.kernels import LANES, TILE, interpolate_for_matching
from vcodec.jit import Int8, Int16, Ptr, Sample, copy, inline, kernel, local, table
from vcodec.jit.simd import load, store

_LINES = 2
_RING = 5
_POOL = MAX_MERGE_CANDIDATES + 3 * _RING
_DISTINCT = 4
"""How far a distant vector must lie from the others, in sixteenths of a sample."""
_LAST = 1 << 40
_DIRECTIONS = table(Int8, [(-1, 0), (0, -1), (1, -1), (-1, 1), (-1, -1)])
_SCRATCH = window_size(TILE + 1)


@inline
def _inner_part(strip: Strip, cu: CodingUnit) -> Area:
    """Return the lines next to the unit, counted from the strip's corner."""
    if strip.y < cu.y:
        return 0, THICKNESS - _LINES, strip.width, _LINES
    return THICKNESS - _LINES, 0, _LINES, strip.height


@inline
def _predict(context: Context, motion: Motion, lx: int, area: Area, target: Ptr[Int16], stride: int) -> None:
    reference, mv, (x, y, width, height) = context.slice.references[lx][motion.ref_idx[lx]], motion.mv[lx], area
    left, top, scratch = x + (mv.x >> 4), y + (mv.y >> 4), local(Sample, _SCRATCH)
    source, step = reference_window(context, reference, Y, left, top, width + 1, height + 1, scratch)
    interpolate_for_matching(source, step, target, stride, width, height, mv.x & 15, mv.y & 15, context.sps.bit_depth)


@kernel
def _cost(context: Context, cu: CodingUnit, template: Template, motion: Motion) -> int:
    first, second, cost = local(Int16, STRIP_SIZE), local(Int16, STRIP_SIZE), 0
    for index in range(template.count):
        strip = template.strips[index]
        x, y, width, height = _inner_part(strip, cu)
        area = strip.x + x, strip.y + y, width, height
        _predict(context, motion, int(motion.ref_idx[0] < 0), area, first, strip.stride)
        if is_bi(motion):
            _predict(context, motion, 1, area, second, strip.stride)
            for at in range(0, height * strip.stride, LANES):
                store(first, at, (load(first, at, LANES) + load(second, at, LANES) + 1) >> 1)
        cost += sad(first, strip.stride, strip.samples + (y * strip.stride + x), strip.stride, width, height)
    return cost


@kernel
def _is_matched(context: Context, candidates: Ptr[Motion], index: int) -> bool:
    for earlier in range(index):
        if same_motion(candidates[earlier], candidates[index]):
            return False
    return not has_scaled_reference(context, candidates[index])


@inline
def _is_new(pool: Ptr[Motion], count: int, motion: Motion) -> bool:
    for index in range(count):
        other, distance = pool[index], 0
        for lx in range(2):
            distance = max(distance, abs(other.mv[lx].x - motion.mv[lx].x), abs(other.mv[lx].y - motion.mv[lx].y))
        if distance < _DISTINCT and other.ref_idx[0] == motion.ref_idx[0] and other.ref_idx[1] == motion.ref_idx[1]:
            return False
    return True


@inline
def _place(start: int, size: int, direction: int, distance: int) -> int:
    return start + (size >> 1 if direction == 0 else size - 1 + distance if direction > 0 else -1 - distance)


@kernel
def _add_distant(context: Context, cu: CodingUnit, rings: int, pool: Ptr[Motion], count: int) -> int:
    furthest = (1 << context.sps.log2_ctb_size) - 1
    for index in range(rings * _RING):
        ring, direction = 1 + index // _RING, _DIRECTIONS[index % _RING]
        x = _place(cu.x, cu.width, direction[0], min(ring * cu.width, furthest))
        y = _place(cu.y, cu.height, direction[1], min(ring * cu.height, furthest))
        unit = neighbour(context, cu, x, y)
        if unit and unit.pred_mode == MODE_INTER:
            in_parts = has_subblock_motion(unit) or unit.merge == MERGE_GPM  # the map lacks the inside of other units
            pool[count] = context.coded.motion[map_index(context.coded, x, y)] if in_parts else unit.motion
            count += _is_new(pool, count, pool[count])
    return count


@kernel
def sort_candidates(context: Context, cu: CodingUnit, rings: int, candidates: Ptr[Motion]) -> None:
    """The first order counts a little too. Repeats, and candidates with a scaled reference, go last."""
    template, pool, ranks = local(Template), local(Motion, _POOL), local(int, _POOL)
    gather_template(context, cu, 0, template)
    copy(pool, candidates, context.sps.max_num_merge_cand)
    for index in range(_add_distant(context, cu, rings, pool, context.sps.max_num_merge_cand)):
        matched, place = _is_matched(context, pool, index), index
        rank = (_cost(context, cu, template, pool[index]) * (32 + index) if matched else _LAST) * _POOL + index
        while place and ranks[place - 1] > rank:
            ranks[place] = ranks[place - 1]
            place -= 1
        ranks[place] = rank
    for index in range(context.sps.max_num_merge_cand):
        candidates[index] = pool[ranks[index] % _POOL]


@kernel
def sorting_fetches(context: Context, cu: CodingUnit, rings: int) -> int:
    """Return the most luma samples that sorting reads: every candidate, with every list of the slice."""
    top, left = has_top(context, cu) * (min(cu.width, TILE) + 1), has_left(context, cu) * (min(cu.height, TILE) + 1)
    lists = 1 + (context.slice.reference_count[1] > 0)
    return (top + left) * (_LINES + 1) * lists * (context.sps.max_num_merge_cand + rings * _RING)
