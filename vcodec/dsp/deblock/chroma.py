"""The chroma decisions (8.8.3.6.9) and the strong and weak filters (8.8.3.6.10), on 8 lines each of Cb and Cr."""

from vcodec.dsp.deblock.segments import KEEP, LINES, THRESHOLD, length_of, line, pull, second_derivative, step_margin
from vcodec.dsp.deblock.transpose import columns_to_lines, lines_to_columns, load_halves, store_halves
from vcodec.jit import Int16, Int32, Ptr, Sample, clip, inline, kernel, local, view_as
from vcodec.jit.simd import Vec, concatenate, evens, load, mask_bits, minimum, odds, select, shuffle, spread, store


def _first_of_segment(lane: int, _lanes: int) -> int:
    return lane & ~3


def _last_of_segment(lane: int, _lanes: int) -> int:
    return lane | 3


def _other_of_two(lane: int, _lanes: int) -> int:
    return lane ^ 1


@inline
def _halves(cb_words: Ptr[Int32], cr_words: Ptr[Int32], subsampled: bool) -> tuple[Vec, Vec]:
    cb, cr = view_as(cb_words, Int16), view_as(cr_words, Int16)
    if subsampled:
        eight = concatenate(load(cb, 0, 8), load(cr, 0, 8))
        return spread(evens(eight), 2), spread(odds(eight), 2)
    four = concatenate(load(cb, 0, 4), load(cr, 0, 4))
    return spread(evens(four), 4), spread(odds(four), 4)


@inline
def _outer_positive(margin: Vec, subsampled: bool) -> Vec:
    if subsampled:
        least = minimum(margin, shuffle(margin, margin, _other_of_two, LINES))
    else:
        first = shuffle(margin, margin, _first_of_segment, LINES)
        least = minimum(first, shuffle(margin, margin, _last_of_segment, LINES))
    return least > 0


@inline
def _strong_side(
    side: Ptr[Sample], step: int, near: Vec, s2: Vec, s3: Vec, across: tuple[Vec, Vec, Vec], tc: Vec, far_tc: Vec
) -> None:
    s0, s1 = line(side, step, 0), line(side, step, 1)
    o0, o1, o2 = across
    common = near + s2 + s3 + o0 + 4
    store(side, 0, pull(s0, (common + s0 + o1 + o2) >> 3, tc))
    store(side, step, pull(s1, (common + s3 + s1 + o1) >> 3, far_tc))
    store(side, 2 * step, pull(line(side, step, 2), (common + s3 + s3 + s2) >> 3, far_tc))


@inline
def _filter(q: Ptr[Sample], p_half: Vec, q_half: Vec, subsampled: bool, peak: int) -> bool:
    """Filter the 8 lines around `q`, and tell whether the strong filter changed more than p0 and q0."""
    p = q - LINES
    tc, beta = p_half & THRESHOLD, q_half & THRESHOLD
    p0, p1, q0, q1, q2, q3 = (
        line(p, -LINES, 0),
        line(p, -LINES, 1),
        line(q, LINES, 0),
        line(q, LINES, 1),
        line(q, LINES, 2),
        line(q, LINES, 3),
    )
    # Above a CTU only two lines may be read; the second stands in for the others.
    p_has_four = length_of(p_half) > 1
    p2, p3 = select(p_has_four, line(p, -LINES, 2), p1), select(p_has_four, line(p, -LINES, 3), p1)
    activity = abs(p2 + p0 - p1 - p1) + second_derivative(q, LINES, 0)
    margin = minimum((beta >> 2) - (activity << 1), (beta >> 3) - abs(p3 - p0) - abs(q3 - q0))
    strong = _outer_positive(minimum(margin, step_margin(p0, q0, tc)), subsampled) & (length_of(q_half) > 1)
    p_filterable, q_filterable = p_half < KEEP, q_half < KEEP
    delta = select(strong, 0, clip((((q0 - p0) << 2) + p1 - q1 + 4) >> 3, -tc, tc))
    store(p, 0, select(p_filterable, clip(p0 + delta, 0, peak), p0))
    store(q, 0, select(q_filterable, clip(q0 - delta, 0, peak), q0))
    if not mask_bits(strong):
        return False
    p_tc, q_tc = select(strong & p_filterable, tc, 0), select(strong & q_filterable, tc, 0)
    _strong_side(p, -LINES, p0 + p1, p2, p3, (q0, q1, q2), p_tc, select(p_has_four, p_tc, 0))
    _strong_side(q, LINES, q0 + q1, q2, q3, (p0, p1, p2), q_tc, q_tc)
    return True


@kernel
def deblock_chroma_horizontal_edge(
    cb: Ptr[Sample],
    cr: Ptr[Sample],
    stride: int,
    cb_words: Ptr[Int32],
    cr_words: Ptr[Int32],
    subsampled: bool,
    peak: int,
) -> None:
    """Filter 8 samples of a horizontal edge: four segments if chroma is subsampled along it, else two."""
    lines = local(Int16, 8 * LINES) + 4 * LINES
    for i in range(-4, 4):
        store(lines, i * LINES, load_halves(cb, cr, i * stride))
    p_half, q_half = _halves(cb_words, cr_words, subsampled)
    strong = _filter(lines, p_half, q_half, subsampled, peak)
    for i in range(-1, 1):
        store_halves(cb, cr, i * stride, line(lines, LINES, i))
    if strong:
        for i in range(1, 3):
            store_halves(cb, cr, i * stride, line(lines, LINES, i))
        if mask_bits(length_of(p_half) > 1):
            for i in range(-3, -1):
                store_halves(cb, cr, i * stride, line(lines, LINES, i))


@kernel
def deblock_chroma_vertical_edge(
    cb: Ptr[Sample],
    cr: Ptr[Sample],
    stride: int,
    cb_words: Ptr[Int32],
    cr_words: Ptr[Int32],
    subsampled: bool,
    peak: int,
) -> None:
    """Filter 8 samples of a vertical edge."""
    lines = local(Int16, 8 * LINES)
    columns_to_lines(lines, cb - 4, cr - 4, stride)
    p_half, q_half = _halves(cb_words, cr_words, subsampled)
    _filter(lines + 4 * LINES, p_half, q_half, subsampled, peak)
    lines_to_columns(cb - 4, cr - 4, stride, lines)
