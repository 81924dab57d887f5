"""Planar (8.4.5.2.11) and DC (8.4.5.2.12) prediction, with their position-dependent combination, PDPC (8.4.5.2.15).

`top[0]` lies above the block's first column and `left[0]` beside its first row. Blocks are at least 4 wide.
"""

from vcodec.jit import Const, Int16, Int32, Ptr, Sample, floor_log2, inline, kernel, table
from vcodec.jit.simd import Vec, load, narrow, ramp, shift_right_unsigned, splat, store, total, widen

NO_PDPC = 3
PDPC_WEIGHTS = table(Int16, [[32 >> (2 * i >> scale) for i in range(64)] for scale in range(NO_PDPC)] + [[0] * 64])
"""The weight of a reference sample, in 64ths, by nScale and the distance from the block's edge."""


@inline
def pdpc_scale(width: int, height: int, pdpc: bool) -> int:
    """Return nScale of the planar, DC, horizontal and vertical modes."""
    return (floor_log2(width * height) - 2) >> 2 if pdpc else NO_PDPC


@inline
def add_sixty_fourths(samples: Vec, change: Vec) -> Vec:
    """Return `samples + change / 64`, rounded. The result is a sample, so 16 unsigned bits hold the sum."""
    return shift_right_unsigned((samples << 6) + change + 32, 6)


@inline
def _planar(
    top: Ptr[Sample], left: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, height: int, scale: int,
    lanes: Const,
) -> None:  # fmt: skip
    log2_width, log2_height = floor_log2(width), floor_log2(height)
    weights = PDPC_WEIGHTS[scale]
    top_right, bottom_left = top[width], left[height]
    for x in range(0, width, lanes):
        above = load(top, x, lanes)
        left_weights = load(weights, x, lanes)
        right_share = (ramp(Int32, lanes) + (x + 1)) << log2_height
        left_share = width * height - right_share
        step = (bottom_left - widen(above)) << log2_width
        sums = (widen(above) << (log2_width + log2_height)) + right_share * top_right + width * height
        for y in range(height):
            sums += step
            value = narrow((sums + left_share * left[y]) >> (log2_width + log2_height + 1))
            change = (left[y] - value) * left_weights + (above - value) * weights[y]
            store(target, y * stride + x, add_sixty_fourths(value, change))


@kernel
def predict_planar(
    top: Ptr[Sample], left: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, height: int, pdpc: bool
) -> None:
    scale = pdpc_scale(width, height, pdpc)
    if width == 4:
        _planar(top, left, target, stride, 4, height, scale, 4)
    elif width == 8:
        _planar(top, left, target, stride, 8, height, scale, 8)
    else:
        _planar(top, left, target, stride, width, height, scale, 16)


@inline
def _sum(line: Ptr[Sample], count: int) -> int:
    sums = splat(0, Int16, 4)
    for i in range(0, count, 4):
        sums += load(line, i, 4)
    return total(widen(sums))


@inline
def _dc(
    top: Ptr[Sample], left: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, height: int, scale: int,
    mean: int, lanes: Const,
) -> None:  # fmt: skip
    weights = PDPC_WEIGHTS[scale]
    value = splat(mean, Int16, lanes)
    for x in range(0, width, lanes):
        above = load(top, x, lanes) - value
        left_weights = load(weights, x, lanes)
        for y in range(height):
            change = (left[y] - value) * left_weights + above * weights[y]
            store(target, y * stride + x, add_sixty_fourths(value, change))


@kernel
def predict_dc(
    top: Ptr[Sample], left: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, height: int, pdpc: bool
) -> None:
    across, down = width if width >= height else 0, height if height >= width else 0
    mean = (_sum(top, across) + _sum(left, down) + ((across + down) >> 1)) >> floor_log2(across + down)
    scale = pdpc_scale(width, height, pdpc)
    if width == 4:
        _dc(top, left, target, stride, 4, height, scale, mean, 4)
    elif width == 8:
        _dc(top, left, target, stride, 8, height, scale, mean, 8)
    else:
        _dc(top, left, target, stride, width, height, scale, mean, 16)
