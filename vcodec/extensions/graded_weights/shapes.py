"""The shapes of weight fields. Each gives a value from 0 to 64 at any position in or beside a block."""

import numpy as np
from numpy.typing import NDArray

from vcodec.jit import Int8, Int16, Int32, Ptr, Struct, clip, floor_log2, inline, kernel, local, table
from vcodec.jit.simd import Vec, gather, load, minimum, permute, ramp, select, splat, store, widen

LINE, RADIAL, MATRIX, PLANE, RECURSIVE = range(5)  # the values of `kind`
LINEAR, SMOOTH, TWO_SEGMENTS, CURVED_ENDS = range(4)  # of `profile`
ANGLE_COUNT = 8
CENTRE_COUNT = 5
MATRIX_COUNT = 4
PLANE_COUNT = 64
LANES = 16
_LARGEST_SIDE = 128

DIRECTIONS = ((8, 0), (0, 8), (6, 6), (6, -6), (7, 3), (3, 7), (7, -3), (3, -7))  # (cx, cy) by `angle`
NORMALS = table(Int8, DIRECTIONS)
_CENTRES = table(Int8, [(1, 1), (0, 0), (2, 0), (0, 2), (2, 2)])  # in halves of the width and the height
_SADDLE = [[64, 48, 16, 0], [48, 40, 24, 16], [16, 24, 40, 48], [0, 16, 48, 64]]
_SPOT = [[0, 16, 16, 0], [16, 64, 64, 16], [16, 64, 64, 16], [0, 16, 16, 0]]
_BAND = [[0, 64, 64, 0]] * 4
_MATRICES = table(Int32, np.reshape([_SADDLE, _SPOT, _BAND, np.transpose(_BAND)], (MATRIX_COUNT, 16)))
_CORNER_VALUES = table(Int8, [0, 21, 43, 64])


def _recursion() -> NDArray[np.int64]:
    """Return the recursive field: each value is the mean of those left and above, with 64 above the block, 0 left."""
    values = np.zeros((_LARGEST_SIDE + 1, _LARGEST_SIDE + 1), np.int64)
    values[0] = 4096
    for diagonal in range(2, 2 * _LARGEST_SIDE + 1):
        y = np.arange(max(diagonal - _LARGEST_SIDE, 1), min(diagonal, _LARGEST_SIDE + 1))
        values[y, diagonal - y] = (values[y, diagonal - y - 1] + values[y - 1, diagonal - y] + 1) >> 1
    return (values[1:, 1:].ravel() + 32) >> 6


_RECURSION = table(Int32, _recursion())


class Shape(Struct):
    """A field over a block of luma samples. Its values 0 and 64 stand for the weights `low` and `low + span`."""

    width: int
    height: int
    kind: int  # LINE to RECURSIVE
    place: int  # the angle, the centre, the matrix, or two bits for each of three corners
    position: int  # of a line: 0 through the block's centre, 1 and 2 to either side
    slope: int  # each step halves the width of the ramp
    profile: int  # LINEAR to CURVED_ENDS: the ramp's curve
    reverse: int  # 1: the field is 64 - p
    low: int
    span: int


@inline
def extent(kind: int, place: int, width: int, height: int) -> int:
    """Return the size by which a line's or a circle's position and slope are measured."""
    if kind == LINE and place < 2:
        return height if place else width
    return max(width, height)


@inline
def _square_root(values: Vec) -> Vec:
    root = splat(0, Int32, LANES)
    for bit in range(11, -1, -1):
        larger = root | 1 << bit
        root = select(larger * larger <= values, larger, root)
    return root


@inline
def _distance(shape: Shape, size: int, x: Vec, y: Vec) -> Vec:
    """Return the signed distance from the middle of the ramp, in sixteenths of a sample."""
    if shape.kind == LINE:
        normal = NORMALS[shape.place]
        offset = 4 * size if shape.position == 1 else -2 * size * shape.position
        along: Vec = (2 * x + (1 - shape.width)) * normal[0] + (2 * y + (1 - shape.height)) * normal[1]
        return along + offset
    centre = _CENTRES[shape.place]
    across, down = 2 * x + (1 - centre[0] * shape.width), 2 * y + (1 - centre[1] * shape.height)
    return _square_root(64 * (across * across + down * down)) - (8 if shape.place else 4) * size


@inline
def _profiled(profile: int, away: Vec) -> Vec:
    if profile == SMOOTH:
        return (away * (3072 - away * away) + 1024) >> 11
    if profile == TWO_SEGMENTS:
        return select(away <= 16, (3 * away + 1) >> 1, 24 + ((away - 15) >> 1))
    if profile == CURVED_ENDS:
        return select(away <= 16, (5 * away + 2) >> 2, 32 - ((12 * (32 - away) * (32 - away) + 128) >> 8))
    return away


@inline
def _ramp(shape: Shape, x: Vec, y: Vec) -> Vec:
    """Return the field of a line or a circle."""
    size = extent(shape.kind, shape.place, shape.width, shape.height)
    log2_reach = floor_log2(size) - 1 - shape.slope
    linear = clip((2 * _distance(shape, size, x, y) + (1 << (log2_reach - 1))) >> log2_reach, -32, 32)
    away = _profiled(shape.profile, abs(linear))
    return 32 + select(linear >= 0, away, -away)


@inline
def _matrix_cell(at: Vec, size: int) -> tuple[Vec, Vec]:
    sixteenths = clip((((2 * at + 1) * 32) >> floor_log2(size)) - 8, 0, 48)
    cell = minimum(sixteenths >> 4, 2)
    return cell, sixteenths - 16 * cell


@inline
def _matrix(shape: Shape, x: Vec, y: Vec) -> Vec:
    """Return the field that a 4x4 matrix gives by bilinear interpolation."""
    values = load(_MATRICES[shape.place], 0, 16)
    column, across = _matrix_cell(x, shape.width)
    row, down = _matrix_cell(y, shape.height)
    at = 4 * row + column
    upper = (16 - across) * permute(values, at) + across * permute(values, at + 1)
    lower = (16 - across) * permute(values, at + 4) + across * permute(values, at + 5)
    return ((16 - down) * upper + down * lower + 128) >> 8


@inline
def _plane(shape: Shape, x: Vec, y: Vec) -> Vec:
    origin = _CORNER_VALUES[shape.place >> 4]
    area = shape.width * shape.height
    right, below = _CORNER_VALUES[shape.place >> 2 & 3] - origin, _CORNER_VALUES[shape.place & 3] - origin
    rise = (2 * x + 1) * (right * shape.height) + (2 * y + 1) * (below * shape.width)
    values: Vec = origin + ((rise + area) >> (floor_log2(area) + 1))
    return clip(values, 0, 64)


@kernel
def weights_at(shape: Shape, xs: Ptr[Int16], ys: Ptr[Int16], count: int, weights: Ptr[Int16]) -> None:
    """Write the weight at each position; `count` is a multiple of LANES. A recursion has none outside its block."""
    for at in range(0, count, LANES):
        x, y = widen(load(xs, at, LANES)), widen(load(ys, at, LANES))
        if shape.kind <= RADIAL:
            values = _ramp(shape, x, y)
        elif shape.kind == MATRIX:
            values = _matrix(shape, x, y)
        elif shape.kind == PLANE:
            values = _plane(shape, x, y)
        else:
            values = gather(_RECURSION, y * _LARGEST_SIDE + x)
        if shape.reverse:
            values = 64 - values
        store(weights, at, shape.low + ((values * shape.span + 32) >> 6))


@kernel
def block_weights(shape: Shape, shift_x: int, shift_y: int, grid: int, weights: Ptr[Int16]) -> None:
    """Write a subsampled component's weights, row after row. Squares of `grid` luma samples take their centre's."""
    xs, ys = local(Int16, _LARGEST_SIDE**2), local(Int16, _LARGEST_SIDE**2)
    width = shape.width >> shift_x
    count = shape.width * shape.height >> shift_x >> shift_y
    for at in range(0, count, LANES):
        index = ramp(Int16, LANES) + at
        store(xs, at, (index & (width - 1)) << shift_x & -grid | grid >> 1)
        store(ys, at, index >> floor_log2(width) << shift_y & -grid | grid >> 1)
    weights_at(shape, xs, ys, count, weights)
