"""Matrix-based intra prediction, MIP (8.4.5.2.2): downsample the boundary, multiply by a matrix, and upsample.

`top[0]` lies above the block's first column and `left[0]` beside its first row.
"""

import numpy as np

from vcodec.dsp.pairs import pair_rows
from vcodec.jit import Const, Int16, Int32, Ptr, Sample, clip, floor_log2, inline, kernel, local, table
from vcodec.jit.simd import (
    Vec,
    concatenate,
    dot_pairs,
    evens,
    load,
    narrow,
    odds,
    part,
    ramp,
    reinterpret,
    select,
    splat,
    spread,
    store,
    tile,
    transpose,
)
from vcodec.tables.mip import MIP_WEIGHTS

# The standard's offset of 32 is taken off the weights. The largest blocks have no weight for the first input.
_SMALL = table(Int16, pair_rows((MIP_WEIGHTS[0] - 32).swapaxes(1, 2)))
_MEDIUM = table(Int16, pair_rows((MIP_WEIGHTS[1] - 32).swapaxes(1, 2)))
_LARGE = table(Int16, pair_rows(np.insert(MIP_WEIGHTS[2] - 32, 0, 0, axis=2).swapaxes(1, 2)))


@inline
def mip_size_id(width: int, height: int) -> int:
    if width == 4 and height == 4:
        return 0
    return 1 if width == 4 or height == 4 or (width == 8 and height == 8) else 2


@inline
def _halve(values: Vec) -> Vec:
    return evens(values) + odds(values)


@inline
def _downsample_boundary(line: Ptr[Sample], count: int) -> Vec:
    """Reduce `count` boundary samples to four means (8.4.5.2.3)."""
    if count == 4:
        return load(line, 0, 4)
    if count == 8:
        sums = _halve(load(line, 0, 8))
    elif count == 16:
        sums = _halve(_halve(load(line, 0, 16)))
    elif count == 32:
        sums = _halve(_halve(_halve(load(line, 0, 32))))
    else:
        sums = _halve(_halve(_halve(_halve(load(line, 0, 64)))))
    return (sums + (count >> 3)) >> (floor_log2(count) - 2)


@inline
def _multiply(
    boundary: Vec, weights: Ptr[Ptr[Int16]], transposed: bool, bit_depth: int, inputs: Const, size: Const
) -> Vec:
    """Return the prediction at `size` x `size` samples."""
    base = boundary[0]
    pairs = reinterpret(select(ramp(Int16, inputs) == 0, 1 << (bit_depth - 1), boundary) - base, Int32)
    sums = splat(32, Int32, size * size)
    for pair in range(inputs // 2):
        repeated = reinterpret(splat(pairs[pair], Int32, size * size), Int16)
        sums += dot_pairs(load(weights[pair], 0, 2 * size * size), repeated)
    reduced = clip(narrow(sums >> 6) + base, 0, (1 << bit_depth) - 1)
    return transpose(reduced, size) if transposed else reduced


@inline
def _upsample_horizontally(
    reduced: Ptr[Sample], left: Ptr[Sample], left_step: int, rows: Ptr[Sample], size: int, log2_factor: Const
) -> None:
    factor = 1 << log2_factor
    shares = tile(ramp(Int16, factor) + 1, 4)
    for y in range(size):
        for x in range(0, size, 4):
            after = load(reduced, y * size + x, 4)
            first = reduced[y * size + x - 1] if x else left[(y + 1) * left_step - 1]
            before = part(concatenate(splat(first, Int16, 4), after), 3, 4)
            start = spread((before << log2_factor) + (factor >> 1), factor)
            row = (start + spread(after - before, factor) * shares) >> log2_factor
            store(rows, (y * size + x) << log2_factor, row)


@inline
def _upsample_vertically(
    rows: Ptr[Sample], top: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, size: int, factor: int,
    lanes: Const,
) -> None:  # fmt: skip
    log2_factor = floor_log2(factor)
    for x in range(0, width, lanes):
        before = load(top, x, lanes)
        at = x
        for row in range(size):
            after = load(rows, row * width + x, lanes)
            value = (before << log2_factor) + (factor >> 1)
            for _ in range(factor):
                value += after - before
                store(target, at, value >> log2_factor)
                at += stride
            before = after


@kernel
def _upsample(
    reduced: Ptr[Sample], size: int, top: Ptr[Sample], left: Ptr[Sample], target: Ptr[Sample], stride: int,
    width: int, height: int,
) -> None:  # fmt: skip
    """Interpolate the block from the reduced prediction and the boundary (8.4.5.2.5)."""
    across, down = width >> floor_log2(size), height >> floor_log2(size)
    rows = reduced if across == 1 else local(Sample, 8 * 64)
    if across == 2:
        _upsample_horizontally(reduced, left, down, rows, size, 1)
    elif across == 4:
        _upsample_horizontally(reduced, left, down, rows, size, 2)
    elif across == 8:
        _upsample_horizontally(reduced, left, down, rows, size, 3)
    elif across == 16:
        _upsample_horizontally(reduced, left, down, rows, size, 4)
    if width == 4:
        _upsample_vertically(rows, top, target, stride, 4, size, down, 4)
    elif width == 8:
        _upsample_vertically(rows, top, target, stride, 8, size, down, 8)
    else:
        _upsample_vertically(rows, top, target, stride, width, size, down, 16)


@kernel
def predict_matrix(
    top: Ptr[Sample], left: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, height: int, mode: int,
    transposed: bool, bit_depth: int,
) -> None:  # fmt: skip
    """Predict a block with MIP. `mode` is intra_mip_mode, and `transposed` intra_mip_transposed_flag."""
    size_id = mip_size_id(width, height)
    reduced = local(Sample, 64)
    above, beside = _downsample_boundary(top, width), _downsample_boundary(left, height)
    boundary = concatenate(beside, above) if transposed else concatenate(above, beside)
    if size_id == 0:
        store(reduced, 0, _multiply((_halve(boundary) + 1) >> 1, _SMALL[mode], transposed, bit_depth, 4, 4))
    elif size_id == 1:
        store(reduced, 0, _multiply(boundary, _MEDIUM[mode], transposed, bit_depth, 8, 4))
    else:
        store(reduced, 0, _multiply(boundary, _LARGE[mode], transposed, bit_depth, 8, 8))
    _upsample(reduced, 8 if size_id == 2 else 4, top, left, target, stride, width, height)
