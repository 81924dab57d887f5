"""The cross-component ALF, CC-ALF (8.8.5.7), which corrects chroma from the luma around it."""

from vcodec.dsp.lanes import LANES, store_within
from vcodec.jit import Int16, Int32, Ptr, Sample, clip, inline, kernel
from vcodec.jit.simd import Vec, concatenate, dot_pairs, interleave, load, reinterpret, saturate, splat

CROSS_TAPS = ((0, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1), (0, 2))
"""The luma (x, y) that each coefficient weighs, less the sample at (0, 0)."""


@inline
def cross_reach(y: int, first: int, end: int) -> tuple[int, int]:
    """Return the lines that stand in for the taps one and two lines from luma line `y`."""
    room = min(y - first, end - 1 - y)
    return min(room, 1), min(room, 2)


@inline
def _weights(left: int, right: int) -> Vec:
    return reinterpret(splat(left & 0xFFFF | right << 16, Int32, LANES // 2), Int16)


@inline
def _even_sums(at: Ptr[Sample], one: int, two: int, weights: tuple[Vec, Vec, Vec, Vec, Vec, Vec]) -> Vec:
    """Return the correction, not yet clipped, at every other luma sample."""
    sums = dot_pairs(load(at, -one, LANES), weights[0]) + dot_pairs(load(at, -1, LANES), weights[1])
    sums += dot_pairs(load(at, 0, LANES), weights[2]) + dot_pairs(load(at, one - 1, LANES), weights[3])
    sums += dot_pairs(load(at, one, LANES), weights[4]) + dot_pairs(load(at, two, LANES), weights[5])
    return (sums + 64) >> 7


@kernel
def add_cross_component(
    chroma: Ptr[Sample],
    chroma_stride: int,
    luma: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
    first: int,
    end: int,
    shift_x: int,
    shift_y: int,
    taps: Ptr[Int16],
    bit_depth: int,
) -> None:
    """Correct a block of chroma in place. Its size is in chroma samples, and the band's bounds are in luma lines."""
    centre = -(taps[0] + taps[1] + taps[2] + taps[3] + taps[4] + taps[5] + taps[6])
    weights = (
        _weights(taps[0], 0),
        _weights(taps[1], centre),
        _weights(0, taps[2]),
        _weights(taps[3], taps[4]),
        _weights(0, taps[5]),
        _weights(taps[6], 0),
    )
    half = 1 << (bit_depth - 1)
    # Without vertical subsampling, a band's first two luma lines lie beside chroma of the band above.
    for y in range(0 if shift_y else max(0, first + 2), height):
        one, two = cross_reach(y << shift_y, first, end)
        row = chroma + y * chroma_stride
        for x in range(0, width, LANES):
            at = luma + ((y << shift_y) * stride + (x << shift_x))
            sums = _even_sums(at, one * stride, two * stride, weights)
            if shift_x:
                change = saturate(concatenate(sums, _even_sums(at + LANES, one * stride, two * stride, weights)))
            else:
                change = saturate(interleave(sums, _even_sums(at + 1, one * stride, two * stride, weights)))
            store_within(row, x, width, clip(load(row, x, LANES) + clip(change, -half, half - 1), 0, 2 * half - 1))
