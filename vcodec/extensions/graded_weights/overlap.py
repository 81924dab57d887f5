"""`overlap`, a form of overlapped block motion compensation (OBMC).

Near its upper and its left edge, a unit's prediction fades into the one that its neighbours' motion gives.
"""

from vcodec.coding.inter.block import component_area, component_range, has_scaled_reference
from vcodec.coding.inter.translation import predict_translation
from vcodec.coding.motion.storage import has_subblock_motion
from vcodec.coding.motion.vectors import is_bi, same_motion
from vcodec.coding.neighbours import map_index, unit_at
from vcodec.coding.state.blocks import MERGE_GPM, MODE_INTER, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.picture import Area, Planes, sample_at
from vcodec.extensions.graded_weights.borders import DEEPEST_OVERLAP, LONGEST, fade_into
from vcodec.extensions.graded_weights.sides import ABOVE, largest_step, side_length
from vcodec.jit import Sample, floor_log2, inline, kernel, local, null, same

_STRIP = LONGEST * DEEPEST_OVERLAP


@kernel
def _other_motion(context: Context, cu: CodingUnit, side: int, at: int) -> Motion:
    """Return the motion beside a place on a side, or null if it has nothing to add."""
    x, y = (cu.x + at, cu.y - 1) if side == ABOVE else (cu.x - 1, cu.y + at)
    if unit_at(context.coded, x, y).pred_mode != MODE_INTER:
        return null(Motion)
    motion = context.coded.motion[map_index(context.coded, x, y)]
    is_own = not has_subblock_motion(cu) and cu.merge != MERGE_GPM and same_motion(motion, cu.motion)
    return null(Motion) if is_own or has_scaled_reference(context, motion) else motion


@inline
def _next_strip(context: Context, cu: CodingUnit, side: int, start: int, length: int) -> tuple[Motion, int]:
    """Return the motion beside a side from `start` on, and a length, a power of two, over which it stays the same."""
    motion = _other_motion(context, cu, side, start)
    end = start + 4
    while motion and end < length:
        following = _other_motion(context, cu, side, end)
        if not following or not same(following, motion):
            break
        end += 4
    return motion, 1 << floor_log2(end - start)


@inline
def _strip_area(cu: CodingUnit, side: int, start: int, length: int) -> Area:
    if side == ABOVE:
        return start, 0, length, min(cu.height, DEEPEST_OVERLAP)
    return 0, start, min(cu.width, DEEPEST_OVERLAP), length


@kernel
def _overlap_side(context: Context, cu: CodingUnit, side: int, target: Planes, components: int) -> None:
    other = local(Planes)
    samples = local(Sample, 3 * _STRIP)
    limit = largest_step(context)
    first, end = component_range(context.sps, components)
    at, length = 0, side_length(context, cu, side)
    for component in range(first, end):
        other.samples[component] = samples + component * _STRIP
        other.stride[component] = length if side == ABOVE else DEEPEST_OVERLAP
    while at < length:
        motion, step = _next_strip(context, cu, side, at, length)
        if motion:
            area = _strip_area(cu, side, at, step)
            predict_translation(context, cu, motion, area[0], area[1], area[2], area[3], other, components)
            for component in range(first, end):
                x, y, width, height = component_area(context.sps, component, area)
                own, theirs = sample_at(target, component, x, y), sample_at(other, component, x, y)
                stride, their_stride = target.stride[component], other.stride[component]
                fade_into(own, stride, theirs, their_stride, width, height, side == ABOVE, limit)
        at += step


@kernel
def overlap_borders(context: Context, cu: CodingUnit, target: Planes, components: int) -> None:
    for side in range(2):
        _overlap_side(context, cu, side, target, components)


@kernel
def overlap_fetches(context: Context, cu: CodingUnit) -> int:
    """Return the luma samples that the strips read."""
    fetched = 0
    for side in range(2):
        at, length = 0, side_length(context, cu, side)
        while at < length:
            motion, step = _next_strip(context, cu, side, at, length)
            if motion:
                area = _strip_area(cu, side, at, step)
                fetched += (area[2] + 7) * (area[3] + 7) * (1 + is_bi(motion))
            at += step
    return fetched
