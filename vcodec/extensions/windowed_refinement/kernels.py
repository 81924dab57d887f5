"""The sample processes of padded refinement. A `Window` here counts from the first sample given."""

from vcodec.dsp.dmvr import bilinear_strip
from vcodec.dsp.interpolate import INTERMEDIATE_OFFSET, TAP_BITS, rounding_of
from vcodec.extensions.windowed_refinement.window import MOST_RANGE, Window
from vcodec.jit import Int16, Int32, Ptr, Sample, clip, copy, inline, kernel, local, table
from vcodec.jit.simd import Vec, load, madd, maximum, narrow, permute, ramp, select, shift_right_unsigned, splat, store

LANES = 16
TILE = 64  # the longest side that is matched or predicted in one piece
MOST_ROWS = TILE + 2 * MOST_RANGE

# For `border`, then `depth`: in 64ths, for the edge sample and two others, by the distance from the edge.
_WEIGHTS = table(
    Int16,
    [
        [(64, 26, 22, 22, 22, 22, 22, 22), (0, 19, 21, 21, 21, 21, 21, 21), (0, 19, 21, 21, 21, 21, 21, 21)],
        [(64, 35, 29, 27, 26, 26, 26, 26), (0, 17, 20, 21, 21, 21, 21, 21), (0, 12, 15, 16, 17, 17, 17, 17)],
    ],
)


@inline
def _estimate(edge: Vec, second: Vec, third: Vec, distance: Vec, depth: bool) -> Vec:
    """Return the padding `depth` or `border`, `distance` samples outside the window."""
    weights = _WEIGHTS[int(depth)]
    index = clip(distance, 0, 7)
    sums = edge * permute(load(weights[0], 0, 8), index) + second * permute(load(weights[1], 0, 8), index)
    return shift_right_unsigned(sums + third * permute(load(weights[2], 0, 8), index) + 32, 6)


@inline
def _extrapolate_row(samples: Ptr[Sample], stride: int, y: int, width: int, window: Window) -> None:
    """Pad one of the window's rows to its left and right."""
    row = samples + y * stride
    first, last = window.left, window.right - 1
    depth = window.padding == "depth"
    if depth:
        left_others = (row[min(first + 1, last)], row[min(first + 2, last)])
        right_others = (row[max(last - 1, first)], row[max(last - 2, first)])
    else:
        above, below = samples + max(y - 1, window.top) * stride, samples + min(y + 1, window.bottom - 1) * stride
        left_others = (above[first], below[first])
        right_others = (above[last], below[last])
    for x in range(0, width, LANES):
        if x < first or x + LANES - 1 > last:
            place = ramp(Int16, LANES) + x
            zero = splat(0, Int16, LANES)
            before = place < first
            distance = maximum(first - place, place - last)
            second = select(before, zero + left_others[0], right_others[0])
            third = select(before, zero + left_others[1], right_others[1])
            store(row, x, _estimate(load(row, x, LANES), second, third, distance, depth))


@kernel
def extrapolate(samples: Ptr[Sample], stride: int, width: int, height: int, window: Window) -> None:
    """Turn the copies of the edge around `window` into the estimates of `depth` or `border`: across, and then down."""
    first, last = window.top, window.bottom - 1
    depth = window.padding == "depth"
    for y in range(first, last + 1):
        _extrapolate_row(samples, stride, y, width, window)
    for y in range(height):
        edge = clip(y, first, last)
        if y != edge:
            inward = 1 if y < first else -1
            row = samples + edge * stride
            second = samples + clip(edge + inward, first, last) * stride if depth else row - 1
            third = samples + clip(edge + 2 * inward, first, last) * stride if depth else row + 1
            distance = splat(abs(y - edge), Int16, LANES)
            for x in range(0, width, LANES):
                nearest = load(row, x, LANES)
                estimate = _estimate(nearest, load(second, x, LANES), load(third, x, LANES), distance, depth)
                store(samples, y * stride + x, estimate)


@inline
def _tap_input(first: Ptr[Int16], step: int, tap: int, place: Vec, bounds: tuple[int, int], blend: bool) -> Vec:
    """Return the samples under a tap; outside the bounds, those under the opposite tap, or the mean of both."""
    own, opposite = load(first, tap * step, LANES), load(first, (7 - tap) * step, LANES)
    substitute = (own | opposite) - ((own ^ opposite) >> 1) if blend else opposite
    return select((place < bounds[0] - tap) | (place >= bounds[1] - tap), substitute, own)


@inline
def _mirrored_sums(
    first: Ptr[Int16], step: int, taps: Ptr[Int16], place: Vec, bounds: tuple[int, int], blend: bool
) -> Vec:
    sums = splat(0, Int32, LANES)
    for tap in range(0, 8, 2):
        even = _tap_input(first, step, tap, place, bounds, blend)
        odd = _tap_input(first, step, tap + 1, place, bounds, blend)
        sums += madd(even, taps[tap], odd, taps[tap + 1])
    return sums


@kernel
def interpolate_mirrored(
    source: Ptr[Sample],
    source_stride: int,
    window: Window,
    across: Ptr[Int16],
    down: Ptr[Int16],
    target: Ptr[Int16],
    width: int,
    height: int,
    bit_depth: int,
) -> None:
    """Write up to MOST_ROWS of intermediates with the padding `mirror` or `blend`.

    `source` is padded with the nearest samples, and starts at the first tap.
    """
    filtered = local(Int16, (MOST_ROWS + 7) * LANES)
    line = local(Int16, LANES)
    blend = window.padding == "blend"
    offset, shift, _, _ = rounding_of(TAP_BITS, bit_depth, False)
    for x in range(0, width, LANES):
        for y in range(height + 7):
            first = source + (y * source_stride + x)
            place = ramp(Int16, LANES) + x
            sums = _mirrored_sums(first, 1, across, place, (window.left, window.right), blend)
            store(filtered, y * LANES, sums >> (bit_depth - 8))
        for y in range(height):
            place = splat(y, Int16, LANES)
            sums = _mirrored_sums(filtered + y * LANES, LANES, down, place, (window.top, window.bottom), blend)
            store(line, 0, narrow((sums + offset) >> shift))
            copy(target + (y * width + x), line, min(width, LANES))


@kernel
def round_for_matching(intermediates: Ptr[Int16], target: Ptr[Int16], stride: int, height: int) -> None:
    """Write dense rows of LANES intermediates as 10-bit samples."""
    for y in range(height):
        samples = ((load(intermediates, y * LANES, LANES) + 8) >> 4) + (INTERMEDIATE_OFFSET >> 4)
        store(target, y * stride, clip(samples, 0, 1023))


@kernel
def interpolate_for_matching(
    source: Ptr[Sample],
    source_stride: int,
    target: Ptr[Int16],
    stride: int,
    width: int,
    height: int,
    mv_x: int,
    mv_y: int,
    bit_depth: int,
) -> None:
    """Write DMVR's bilinear 10-bit samples at a vector from `source`, in whole pieces of LANES."""
    source += (mv_y >> 4) * source_stride + (mv_x >> 4)
    for x in range(0, width, LANES):
        bilinear_strip(source + x, source_stride, target + x, stride, height, (mv_x & 15, mv_y & 15), bit_depth, LANES)
