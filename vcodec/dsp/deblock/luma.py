"""The luma decisions (8.8.3.6.2), the short filters, strong and weak (8.8.3.6.7), and the long ones (8.8.3.6.8)."""

from vcodec.dsp.deblock.segments import (
    KEEP,
    LENGTH_SHIFT,
    LINES,
    THRESHOLD,
    halves_by_line,
    length_of,
    line,
    outer_positive,
    outer_sum,
    pull,
    second_derivative,
    step_margin,
)
from vcodec.dsp.deblock.transpose import columns_to_lines, lines_to_columns
from vcodec.jit import Int16, Int32, Ptr, Sample, clip, inline, kernel, local, view_as
from vcodec.jit.simd import Vec, load, mask_bits, minimum, select, shift_right_unsigned, splat, store

_UNCHANGED, _SHORT, _LONG = 0, 1, 2


@inline
def _long_measures(side: Ptr[Sample], step: int, length: Vec) -> tuple[Vec, Vec]:
    """Return one side's activity (dp or dq) and flatness (sp or sq), over the samples that its filter would use."""
    activity = second_derivative(side, step, 0)
    s3 = line(side, step, 3)
    flatness = abs(s3 - line(side, step, 0))
    s5, s7 = line(side, step, 5), line(side, step, 7)
    far_flatness = select(
        length == 7, abs(line(side, step, 4) - s5 - line(side, step, 6) + s7) + abs(s3 - s7), abs(s3 - s5)
    )
    large = length > 3
    return select(large, (activity + second_derivative(side, step, 3) + 1) >> 1, activity), select(
        large, (flatness + far_flatness + 1) >> 1, flatness
    )


@inline
def _middle_share(side: Ptr[Sample], step: int, length: Vec, other_length: Vec) -> Vec:
    """Return one side's half of the sum behind refMiddle."""
    s0, s1, s2, s3 = line(side, step, 0), line(side, step, 1), line(side, step, 2), line(side, step, 3)
    s4, s5 = line(side, step, 4), line(side, step, 5)
    both = length + other_length
    rest = select(both == 12, s1 + s4 + s5, s1 + s2 + select(both == 8, s3, s4))
    rest = select((length == 7) & (both != 12), s4 + s5 + line(side, step, 6), rest)
    rest = select((length == 3) & (both == 10), s0 + s1 + s1 + s2 - s3, rest)
    return s0 + s0 + s1 + s2 + s3 + rest


@inline
def _ramp_line(side: Ptr[Sample], step: int, i: int, start: Vec, span: Vec, weight: Vec, limit: Vec) -> None:
    old = line(side, step, i)
    store(side, i * step, clip(shift_right_unsigned(start + span * weight, 6), old - limit, old + limit))


@inline
def _by_length(length: Vec, seven: int, five: int, three: int) -> Vec:
    return select(length == 7, seven, select(length == 5, five, splat(three, Int16, LINES)))


@inline
def _long_side(side: Ptr[Sample], step: int, length: Vec, middle: Vec, tc: Vec) -> None:
    """Apply the long filter to one side: a ramp from refMiddle to refP or refQ. `tc` is zero on lines to leave."""
    seven, large = length == 7, length > 3
    outer = select(large, line(side, step, 4) + line(side, step, 5), line(side, step, 2) + line(side, step, 3))
    end = (select(seven, line(side, step, 6) + line(side, step, 7), outer) + 1) >> 1
    start = (end << 6) + 32
    span = middle - end
    _ramp_line(side, step, 0, start, span, _by_length(length, 59, 58, 53), tc * 3)
    _ramp_line(side, step, 1, start, span, _by_length(length, 50, 45, 32), select(large, (tc * 5) >> 1, tc + tc))
    _ramp_line(side, step, 2, start, span, _by_length(length, 41, 32, 11), select(large, tc + tc, tc))
    if mask_bits(large):
        far_tc, farthest_tc = select(large, tc, 0), select(seven, tc >> 1, 0)
        _ramp_line(side, step, 3, start, span, _by_length(length, 32, 19, 19), (far_tc * 3) >> 1)
        _ramp_line(side, step, 4, start, span, _by_length(length, 23, 6, 6), far_tc)
        _ramp_line(side, step, 5, start, span, splat(14, Int16, LINES), farthest_tc)
        _ramp_line(side, step, 6, start, span, splat(5, Int16, LINES), farthest_tc)


@inline
def _filter_long(q: Ptr[Sample], step: int, p_half: Vec, q_half: Vec) -> Vec:
    """Apply the long filters where they are chosen, and return the mask of those lines."""
    p = q - step
    tc, beta = p_half & THRESHOLD, q_half & THRESHOLD
    p_length, q_length = length_of(p_half), length_of(q_half)
    p_activity, p_flatness = _long_measures(p, -step, p_length)
    q_activity, q_flatness = _long_measures(q, step, q_length)
    margin = minimum((beta >> 4) - ((p_activity + q_activity) << 1), ((beta * 3) >> 5) - p_flatness - q_flatness)
    margin = minimum(margin, step_margin(line(p, step, 0), line(q, step, 0), tc))
    chosen = outer_positive(margin) & (p_length + q_length > 6)
    if mask_bits(chosen):
        middle = (_middle_share(p, -step, p_length, q_length) + _middle_share(q, step, q_length, p_length) + 8) >> 4
        _long_side(p, -step, p_length, middle, select(chosen & (p_half < KEEP), tc, 0))
        _long_side(q, step, q_length, middle, select(chosen & (q_half < KEEP), tc, 0))
    return chosen


@inline
def _strong_side(side: Ptr[Sample], step: int, across0: Vec, across1: Vec, tc: Vec) -> None:
    s0, s1, s2 = line(side, step, 0), line(side, step, 1), line(side, step, 2)
    inner = s1 + s0 + across0
    store(side, 0, pull(s0, (s2 + inner + inner + across1 + 4) >> 3, tc * 3))
    store(side, step, pull(s1, (s2 + inner + 2) >> 2, tc + tc))
    store(side, 2 * step, pull(s2, (((line(side, step, 3) + s2) << 1) + s2 + inner + 4) >> 3, tc))


@inline
def _weak_side(side: Ptr[Sample], step: int, delta: Vec, tc: Vec, first: Vec, second: Vec, peak: int) -> None:
    s0, s1 = line(side, step, 0), line(side, step, 1)
    second_delta = clip((((line(side, step, 2) + s0 + 1) >> 1) - s1 + delta) >> 1, -(tc >> 1), tc >> 1)
    store(side, 0, select(first, clip(s0 + delta, 0, peak), s0))
    store(side, step, select(first & second, clip(s1 + second_delta, 0, peak), s1))


@inline
def _filter_short(q: Ptr[Sample], step: int, p_half: Vec, q_half: Vec, peak: int) -> bool:
    """Apply the strong and the weak filter where they are chosen, and tell whether either was."""
    p = q - step
    tc, beta = p_half & THRESHOLD, q_half & THRESHOLD
    p_activity, q_activity = second_derivative(p, -step, 0), second_derivative(q, step, 0)
    p_sum, q_sum = outer_sum(p_activity), outer_sum(q_activity)
    filtered = p_sum + q_sum < beta
    if not mask_bits(filtered):
        return False
    p0, p1, q0, q1 = line(p, -step, 0), line(p, -step, 1), line(q, step, 0), line(q, step, 1)
    flatness = abs(line(p, -step, 3) - p0) + abs(line(q, step, 3) - q0)
    margin = minimum((beta >> 2) - ((p_activity + q_activity) << 1), (beta >> 3) - flatness)
    shorter = minimum(length_of(p_half), length_of(q_half))
    strong = outer_positive(minimum(margin, step_margin(p0, q0, tc))) & (shorter > 2)
    p_filterable, q_filterable = p_half < KEEP, q_half < KEEP
    if mask_bits(strong):
        _strong_side(p, -step, q0, q1, select(strong & p_filterable, tc, 0))
        _strong_side(q, step, p0, p1, select(strong & q_filterable, tc, 0))
    delta = ((q0 - p0) * 9 - (q1 - p1) * 3 + 8) >> 4
    weak = filtered & ~strong & (abs(delta) < tc * 10)
    if mask_bits(weak):
        delta = clip(delta, -tc, tc)
        flat = select(shorter > 1, (beta + (beta >> 1)) >> 3, 0)
        _weak_side(p, -step, delta, tc, weak & p_filterable, p_sum < flat, peak)
        _weak_side(q, step, -delta, tc, weak & q_filterable, q_sum < flat, peak)
    return True


@inline
def _has_long_side(words: Ptr[Int32]) -> bool:
    return mask_bits((load(view_as(words, Int16), 0, 8) & (4 << LENGTH_SHIFT)) != 0) != 0


@kernel
def deblock_luma_horizontal_edge(q: Ptr[Sample], stride: int, words: Ptr[Int32], peak: int) -> int:
    """Filter four segments of the horizontal edge above `q`. Return the longest kind of filter that was applied."""
    p_half, q_half = halves_by_line(load(view_as(words, Int16), 0, 8))
    reach = _UNCHANGED
    if _has_long_side(words):
        done = _filter_long(q, stride, p_half, q_half)
        if mask_bits(done) == (1 << LINES) - 1:
            return _LONG
        reach = _LONG if mask_bits(done) else _UNCHANGED
        q_half = select(done, 0, q_half)
    return max(reach, _SHORT if _filter_short(q, stride, p_half, q_half, peak) else _UNCHANGED)


@kernel
def deblock_luma_vertical_edge(q: Ptr[Sample], stride: int, words: Ptr[Int32], peak: int) -> None:
    """Filter four segments of the vertical edge left of `q`."""
    lines = local(Int16, 16 * LINES) + 8 * LINES
    lower = q + 8 * stride
    if _has_long_side(words):
        columns_to_lines(lines - 8 * LINES, q - 8, lower - 8, stride)
        columns_to_lines(lines, q, lower, stride)
    else:
        columns_to_lines(lines - 4 * LINES, q - 4, lower - 4, stride)
    reach = deblock_luma_horizontal_edge(lines, LINES, words, peak)
    if reach == _LONG:
        lines_to_columns(q - 8, lower - 8, stride, lines - 8 * LINES)
        lines_to_columns(q, lower, stride, lines)
    elif reach == _SHORT:
        lines_to_columns(q - 4, lower - 4, stride, lines - 4 * LINES)
