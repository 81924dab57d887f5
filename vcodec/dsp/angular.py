"""Angular intra prediction (8.4.5.2.13), and its position-dependent combination, PDPC (8.4.5.2.15).

A line of reference samples starts with the corner, so `top[1]` lies above the block's first column.
Blocks are at least 4 wide.
"""

from vcodec.dsp.pairs import repeat_pair
from vcodec.dsp.planar import PDPC_WEIGHTS, add_sixty_fourths, pdpc_scale
from vcodec.jit import Const, Int16, Ptr, Sample, clip, inline, kernel, table
from vcodec.jit.simd import (
    Vec,
    concatenate,
    dot_pairs,
    load,
    load_rows,
    part,
    reinterpret,
    shuffle,
    splat,
    store,
    store_rows,
    tile,
    transpose,
)
from vcodec.tables.intra import CUBIC_TAPS, GAUSSIAN_TAPS, LINEAR_TAPS

CUBIC, GAUSSIAN, LINEAR = 0, 1, 2
"""The interpolation filters: fC and fG for luma, and the two taps of chroma."""
_TAPS = table(Int16, [sum(taps, ()) for taps in (CUBIC_TAPS, GAUSSIAN_TAPS, LINEAR_TAPS)])


def _alternate(lane: int, lanes: int) -> int:
    return lane + lane % 2 * lanes


@inline
def _interpolate(line: Ptr[Sample], taps: Ptr[Int16], position: int, lanes: Const) -> Vec:
    """Return the samples from `line[1 + position / 32]` on, not clipped."""
    at, phase = position >> 5, position & 31
    near, far = repeat_pair(taps, 2 * phase, lanes), repeat_pair(taps, 2 * phase + 1, lanes)
    even = dot_pairs(load(line, at, lanes), near) + dot_pairs(load(line, at + 2, lanes), far) + 32
    odd = dot_pairs(load(line, at + 1, lanes), near) + dot_pairs(load(line, at + 3, lanes), far) + 32
    return shuffle(reinterpret(even >> 6, Int16), reinterpret(odd << 10, Int16), _alternate, lanes)


@inline
def _project(
    line: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, height: int, position: int, angle: int,
    taps: Ptr[Int16], largest: int, lanes: Const,
) -> None:  # fmt: skip
    for x in range(0, width, lanes):
        for y in range(height):
            row = _interpolate(line + x, taps, position + y * angle, max(lanes, 8))
            store(target, y * stride + x, part(clip(row, 0, largest), 0, lanes))


@kernel
def project_line(
    line: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, height: int, position: int, angle: int,
    interpolation: int, bit_depth: int,
) -> None:  # fmt: skip
    """Fill row `y` with the line above the block, moved by `position + y * angle` 32nds of a sample."""
    taps = _TAPS[interpolation]
    largest = (1 << bit_depth) - 1
    if width <= 4:
        _project(line, target, stride, 4, height, position, angle, taps, largest, 4)
    elif width == 8:
        _project(line, target, stride, 8, height, position, angle, taps, largest, 8)
    elif width == 16:
        _project(line, target, stride, 16, height, position, angle, taps, largest, 16)
    else:
        _project(line, target, stride, width, height, position, angle, taps, largest, 32)


@inline
def _opposite(line: Ptr[Sample], distance: int, inverse_angle: int) -> Ptr[Sample]:
    """Return where the direction, followed backwards from a row or a column, meets the other line."""
    return line + (1 + (((distance + 1) * inverse_angle + 256) >> 9))


@inline
def _combine_rows(
    top: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, rows: int, inverse_angle: int, scale: int,
    lanes: Const,
) -> None:  # fmt: skip
    for y in range(rows):
        source = _opposite(top, y, inverse_angle)
        weight = PDPC_WEIGHTS[scale][y]
        for x in range(0, width, lanes):
            value = load(target, y * stride + x, lanes)
            store(target, y * stride + x, add_sixty_fourths(value, (load(source, x, lanes) - value) * weight))


@kernel
def combine_with_top(
    top: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, height: int, inverse_angle: int, scale: int
) -> None:
    """Apply PDPC to a block that was predicted from the lower left."""
    rows = min(3 << scale, height)
    if width == 4:
        _combine_rows(top, target, stride, 4, rows, inverse_angle, scale, 4)
    elif width == 8:
        _combine_rows(top, target, stride, 8, rows, inverse_angle, scale, 8)
    else:
        _combine_rows(top, target, stride, width, rows, inverse_angle, scale, 16)


@inline
def _four_columns(left: Ptr[Sample], x: int, inverse_angle: int, rows: Const) -> Vec:
    first = load(_opposite(left, x, inverse_angle), 0, rows)
    second = load(_opposite(left, x + 1, inverse_angle), 0, rows)
    third = load(_opposite(left, x + 2, inverse_angle), 0, rows)
    fourth = load(_opposite(left, x + 3, inverse_angle), 0, rows)
    return concatenate(concatenate(first, second), concatenate(third, fourth))


@inline
def _combine_columns(
    left: Ptr[Sample], target: Ptr[Sample], stride: int, columns: int, height: int, inverse_angle: int, scale: int,
    rows: Const,
) -> None:  # fmt: skip
    for x in range(0, columns, 4):
        weights = tile(load(PDPC_WEIGHTS[scale], x, 4), rows)
        for y in range(0, height, rows):
            source = transpose(_four_columns(left + y, x, inverse_angle, rows), 4)
            value = load_rows(target + (y * stride + x), stride, 4, rows)
            store_rows(target + (y * stride + x), stride, add_sixty_fourths(value, (source - value) * weights), rows)


@kernel
def combine_with_left(
    left: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, height: int, inverse_angle: int, scale: int
) -> None:
    """Apply PDPC to a block that was predicted from the upper right."""
    _combine_columns(left, target, stride, min(3 << scale, width), height, inverse_angle, scale, 4)


@inline
def _add_gradient(value: Vec, weighted: Vec, largest: int) -> Vec:
    return clip(value + (((weighted >> 1) + 16) >> 5), 0, largest)  # halved first, to stay within 16 bits


@inline
def _straight(
    top: Ptr[Sample], left: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, height: int, vertical: bool,
    weights: Ptr[Int16], largest: int, lanes: Const,
) -> None:  # fmt: skip
    corner = top[0]
    for x in range(0, width, lanes):
        above = load(top, 1 + x, lanes)
        left_weights = load(weights, x, lanes)
        for y in range(height):
            beside = splat(left[1 + y], Int16, lanes)
            if vertical:
                store(target, y * stride + x, _add_gradient(above, (beside - corner) * left_weights, largest))
            else:
                store(target, y * stride + x, _add_gradient(beside, (above - corner) * weights[y], largest))


@kernel
def predict_horizontal_or_vertical(
    top: Ptr[Sample], left: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, height: int, vertical: bool,
    pdpc: bool, bit_depth: int,
) -> None:  # fmt: skip
    """Predict with the vertical or the horizontal mode (INTRA_ANGULAR50 or INTRA_ANGULAR18)."""
    weights = PDPC_WEIGHTS[pdpc_scale(width, height, pdpc)]
    largest = (1 << bit_depth) - 1
    if width == 4:
        _straight(top, left, target, stride, 4, height, vertical, weights, largest, 4)
    elif width == 8:
        _straight(top, left, target, stride, 8, height, vertical, weights, largest, 8)
    else:
        _straight(top, left, target, stride, width, height, vertical, weights, largest, 16)
