"""The sample loops of the cross-component linear model, CCLM (8.4.5.2.14).

Sizes are in chroma samples, and widths are at least 4.
"""

from vcodec.jit import Const, Int16, Ptr, Sample, clip, inline, kernel
from vcodec.jit.simd import dot_pairs, evens, load, narrow, ramp, select, splat, store


@inline
def _downsample(
    luma: Ptr[Sample], stride: int, target: Ptr[Sample], width: int, height: int, shift_y: int, cross: bool,
    has_left: bool, has_top: bool, lanes: Const,
) -> None:  # fmt: skip
    ones = splat(1, Int16, 2 * lanes)
    partner = stride if shift_y and not cross else 0
    for x in range(0, width, lanes):
        outside = ramp(Int16, 2 * lanes) < int(x == 0 and not has_left)
        for y in range(height):
            row = luma + ((y << shift_y) * stride + 2 * x)
            centre = load(row, 0, 2 * lanes) + load(row, partner, 2 * lanes)
            before = select(outside, centre, load(row, -1, 2 * lanes) + load(row, partner - 1, 2 * lanes))
            sums = narrow(dot_pairs(centre + before, ones))
            if cross:
                column = load(row, -stride if y or has_top else 0, 2 * lanes) + load(row, stride, 2 * lanes)
                sums = (sums >> 1) + evens(column + centre)
            store(target, y * width + x, (sums + 4) >> 3)


@kernel
def downsample(
    luma: Ptr[Sample], stride: int, target: Ptr[Sample], width: int, height: int, shift_y: int, cross: bool,
    has_left: bool, has_top: bool,
) -> None:  # fmt: skip
    """Halve the luma's width, and with `shift_y` its height. `cross` picks the five-tap filter of 4:2:0."""
    if width == 4:
        _downsample(luma, stride, target, 4, height, shift_y, cross, has_left, has_top, 4)
    elif width == 8:
        _downsample(luma, stride, target, 8, height, shift_y, cross, has_left, has_top, 8)
    else:
        _downsample(luma, stride, target, width, height, shift_y, cross, has_left, has_top, 16)


@inline
def _apply(
    luma: Ptr[Sample], luma_stride: int, target: Ptr[Sample], stride: int, width: int, height: int, slope: int,
    shift: int, offset: int, largest: int, lanes: Const,
) -> None:  # fmt: skip
    for y in range(height):
        for x in range(0, width, lanes):
            value = (load(luma, y * luma_stride + x, lanes) * slope >> shift) + offset
            store(target, y * stride + x, clip(value, 0, largest))


@kernel
def apply_linear_model(
    luma: Ptr[Sample], luma_stride: int, target: Ptr[Sample], stride: int, width: int, height: int, slope: int,
    shift: int, offset: int, bit_depth: int,
) -> None:  # fmt: skip
    """Write `(luma * slope >> shift) + offset`, clipped. The slope lies within 15 of zero."""
    largest = (1 << bit_depth) - 1
    if width == 4:
        _apply(luma, luma_stride, target, stride, 4, height, slope, shift, offset, largest, 4)
    elif width == 8:
        _apply(luma, luma_stride, target, stride, 8, height, slope, shift, offset, largest, 8)
    else:
        _apply(luma, luma_stride, target, stride, width, height, slope, shift, offset, largest, 16)
