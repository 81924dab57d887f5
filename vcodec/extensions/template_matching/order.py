"""Sorts a merge list by how well each candidate predicts the template's inner rows and columns."""

from vcodec.coding.inter.block import Area
from vcodec.coding.inter.window import reference_window, window_size
from vcodec.coding.motion.merge import MAX_MERGE_CANDIDATES
from vcodec.coding.motion.vectors import is_bi, same_motion
from vcodec.coding.state.blocks import CodingUnit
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
from vcodec.jit import Int16, Ptr, Sample, copy, inline, kernel, local
from vcodec.jit.simd import load, store

_LINES = 2
_LAST = 1 << 40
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
def has_scaled_reference(context: Context, motion: Motion) -> bool:
    for lx in range(2):
        if motion.ref_idx[lx] >= 0 and context.slice.references[lx][motion.ref_idx[lx]].scaled:
            return True
    return False


@kernel
def _is_matched(context: Context, candidates: Ptr[Motion], index: int) -> bool:
    for earlier in range(index):
        if same_motion(candidates[earlier], candidates[index]):
            return False
    return not has_scaled_reference(context, candidates[index])


@kernel
def sort_candidates(context: Context, cu: CodingUnit, candidates: Ptr[Motion]) -> None:
    """The first order counts a little too. Repeats, and candidates with a scaled reference, go last."""
    template, count = local(Template), context.sps.max_num_merge_cand
    unsorted, costs = local(Motion, MAX_MERGE_CANDIDATES), local(int, MAX_MERGE_CANDIDATES)
    gather_template(context, cu, 0, template)
    copy(unsorted, candidates, count)
    for index in range(count):
        matched, place = _is_matched(context, unsorted, index), index
        cost = _cost(context, cu, template, unsorted[index]) * (16 + index) if matched else _LAST
        while place and costs[place - 1] > cost:
            costs[place], candidates[place] = costs[place - 1], candidates[place - 1]
            place -= 1
        costs[place], candidates[place] = cost, unsorted[index]


@kernel
def sorting_fetches(context: Context, cu: CodingUnit) -> int:
    """Return the most luma samples that sorting reads: every candidate, with every list of the slice."""
    top, left = has_top(context, cu) * (min(cu.width, TILE) + 1), has_left(context, cu) * (min(cu.height, TILE) + 1)
    lists = 1 + (context.slice.reference_count[1] > 0)
    return (top + left) * (_LINES + 1) * lists * context.sps.max_num_merge_cand
