"""The regular merge candidate list (8.5.2.2): spatial, temporal, history-based, pairwise and zero candidates."""

from vcodec.coding.hooks import vary_merge_list
from vcodec.coding.motion.spatial import A0, A1, B0, B1, B2, neighbour_motion
from vcodec.coding.motion.temporal import temporal_vector
from vcodec.coding.motion.vectors import clear_motion, drop_list, is_bi, lists_of, round_shift, same_motion
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.parameters import B_SLICE, Slice
from vcodec.jit import Ptr, inline, kernel, null

MAX_MERGE_CANDIDATES = 6


@kernel
def _append_new(candidates: Ptr[Motion], found: int, motion: Motion, first: Motion, second: Motion) -> int:
    """Append `motion` unless it is null or repeats one of two others, which may be null; return the new length."""
    if not motion or (first and same_motion(motion, first)) or (second and same_motion(motion, second)):
        return found
    candidates[found] = motion
    return found + 1


@inline
def _temporal_candidate(context: Context, cu: CodingUnit, motion: Motion) -> bool:
    """Set `motion` to the temporal merge candidate; tell whether there is one."""
    clear_motion(motion)
    for lx in range(2 if context.slice.slice_type == B_SLICE else 1):
        if temporal_vector(context, cu, lx, 0, motion.mv[lx]):
            motion.ref_idx[lx] = 0
    return lists_of(motion) != 0


@inline
def _pairwise_average(first: Motion, second: Motion, average: Motion) -> None:
    """Derive the pairwise average merge candidate (8.5.2.4)."""
    for lx in range(2):
        source = first if first.ref_idx[lx] >= 0 else second
        average.ref_idx[lx], average.mv[lx] = source.ref_idx[lx], source.mv[lx]
        if first.ref_idx[lx] >= 0 and second.ref_idx[lx] >= 0:
            average.mv[lx].x = round_shift(first.mv[lx].x + second.mv[lx].x, 1)
            average.mv[lx].y = round_shift(first.mv[lx].y + second.mv[lx].y, 1)
    average.bcw_idx = 0
    average.half_sample_filter = first.half_sample_filter and second.half_sample_filter


@kernel
def zero_candidate(slice_: Slice, number: int, motion: Motion) -> None:
    """Set `motion` to a zero merge candidate (8.5.2.5), into reference `number` or, if a list ends, the first."""
    clear_motion(motion)
    motion.ref_idx[0] = number if number < slice_.reference_count[0] else 0
    if slice_.slice_type == B_SLICE:
        motion.ref_idx[0] = motion.ref_idx[1] = motion.ref_idx[0] if number < slice_.reference_count[1] else 0


@kernel
def build_merge_list(context: Context, cu: CodingUnit, candidates: Ptr[Motion], count: int) -> None:
    """Derive the first `count` candidates, at least one and at most the sequence's max_num_merge_cand."""
    if context.sps.extensions and context.sps.extensions.motion_reads_samples:
        _build_standard_list(context, cu, candidates, context.sps.max_num_merge_cand)
        vary_merge_list(context, cu, candidates)
    else:
        _build_standard_list(context, cu, candidates, count)


@kernel
def _build_standard_list(context: Context, cu: CodingUnit, candidates: Ptr[Motion], count: int) -> None:
    none = null(Motion)
    # Spatial merge candidates (8.5.2.3)
    above = neighbour_motion(context, cu, B1, True)
    found = _append_new(candidates, 0, above, none, none)
    if found == count:
        return
    left = neighbour_motion(context, cu, A1, True)
    found = _append_new(candidates, found, left, above, none)
    if found < count:
        found = _append_new(candidates, found, neighbour_motion(context, cu, B0, True), above, none)
    if found < count:
        found = _append_new(candidates, found, neighbour_motion(context, cu, A0, True), left, none)
    if found < min(count, 4):
        found = _append_new(candidates, found, neighbour_motion(context, cu, B2, True), left, above)
    if found < count and _temporal_candidate(context, cu, candidates[found]):
        found += 1

    # History-based merge candidates (8.5.2.6)
    history = context.history
    age = 0
    while age < history.count and found < min(count, context.sps.max_num_merge_cand - 1):
        if age == 2:  # only the two newest entries are pruned
            left = above = none
        found = _append_new(candidates, found, history.entries[history.count - 1 - age], left, above)
        age += 1

    if 1 < found < count:
        _pairwise_average(candidates[0], candidates[1], candidates[found])
        found += 1
    for i in range(found, count):
        zero_candidate(context.slice, i - found, candidates[i])


@inline
def apply_merge(cu: CodingUnit, candidate: Motion) -> None:
    """Give `cu` a candidate's motion. 8x4 and 4x8 units cannot be bi-predicted, and keep only list 0."""
    cu.motion = candidate
    if cu.width + cu.height == 12 and is_bi(candidate):
        drop_list(cu.motion, 1)
