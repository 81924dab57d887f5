"""Luma mapping with chroma scaling (LMCS): the tables, the two mappings and the scale of chroma residuals."""

from collections.abc import Sequence

import numpy as np

from vcodec.coding.neighbours import ABOVE_CTU, LEFT_CTU
from vcodec.coding.partition import VPDU_SIZE
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.filters import LMCS_PIECES, Lmcs
from vcodec.coding.state.picture import Y, sample_at
from vcodec.dsp.lanes import FAST_PERMUTE
from vcodec.jit import Const, Int16, Ptr, Sample, clip, floor_log2, inline, kernel
from vcodec.jit.simd import (
    Vec,
    gather,
    load,
    load_rows,
    narrow,
    permute,
    select,
    shift_right_unsigned,
    splat,
    store,
    store_rows,
    total,
    widen,
    widen_unsigned,
)

_PRECISION = 11
_HALF = 1 << (_PRECISION - 1)


def build_lmcs(codewords: Sequence[int], chroma_offset: int, bit_depth: int) -> Lmcs:
    """Return the tables of a curve whose 16 pieces have `codewords` (lmcsCW) mapped values each (7.4.3.19)."""
    counts = np.array(codewords)
    values = np.arange(1 << bit_depth)
    size = len(values) // LMCS_PIECES
    pivots = np.concatenate([[0], counts.cumsum()])
    scale = ((counts << _PRECISION) + size // 2) // size
    inverse_scale = np.where(counts, (size << _PRECISION) // np.maximum(counts, 1), 0)
    chroma_scale = np.where(counts, (size << _PRECISION) // np.maximum(counts + chroma_offset, 1), 1 << _PRECISION)

    piece = values // size
    forward = pivots[piece] + ((scale[piece] * (values % size) + _HALF) >> _PRECISION)
    last_piece = min(int(np.flatnonzero(counts)[-1]) + 1, LMCS_PIECES - 1)
    piece = np.minimum(np.searchsorted(pivots[1:], values, side="right"), last_piece)
    inverse = piece * size + ((inverse_scale[piece] * (values - pivots[piece]) + _HALF) >> _PRECISION)
    first_piece = piece[:: size // 2]

    lmcs = Lmcs(bit_depth=bit_depth)
    lmcs.forward.array[: len(values)] = np.minimum(forward, values[-1])
    lmcs.inverse.array[: len(values)] = np.minimum(inverse, values[-1])
    lmcs.pivot.array[:] = pivots[:-1]
    lmcs.scale.array[:] = scale
    lmcs.inverse_scale.array[:] = inverse_scale
    lmcs.chroma_scale.array[:] = chroma_scale
    lmcs.first_piece.array[:] = first_piece
    lmcs.next_pivot.array[:] = np.where(first_piece < last_piece, pivots[first_piece + 1], len(values))
    return lmcs


@inline
def _scaled(values: Vec, scale: Vec) -> Vec:
    """Return the rounded products of values up to 1024, from the high half of a 16-bit multiplication."""
    twice = narrow(shift_right_unsigned(widen_unsigned(values << 5) * widen_unsigned(scale << 1), 16))
    return (twice + 1) >> 1


@inline
def _forward(lmcs: Lmcs, samples: Vec, bit_depth: int) -> Vec:
    if not FAST_PERMUTE:
        return gather(lmcs.forward, samples & 1023)
    piece = samples >> (bit_depth - 4)
    scale = permute(load(lmcs.scale, 0, LMCS_PIECES), piece)
    rise = _scaled(samples & ((1 << (bit_depth - 4)) - 1), scale)
    return clip(permute(load(lmcs.pivot, 0, LMCS_PIECES), piece) + rise, 0, (1 << bit_depth) - 1)


@inline
def _inverse(lmcs: Lmcs, samples: Vec, bit_depth: int) -> Vec:
    if not FAST_PERMUTE:
        return gather(lmcs.inverse, samples & 1023)
    bucket = samples >> (bit_depth - 5)
    first = permute(load(lmcs.first_piece, 0, 32), bucket)
    piece = select(samples >= permute(load(lmcs.next_pivot, 0, 32), bucket), first + 1, first)
    scale = permute(load(lmcs.inverse_scale, 0, LMCS_PIECES), piece)
    rise = _scaled(samples - permute(load(lmcs.pivot, 0, LMCS_PIECES), piece), scale)
    return clip((piece << (bit_depth - 4)) + rise, 0, (1 << bit_depth) - 1)


@inline
def _map_strips(
    lmcs: Lmcs, samples: Ptr[Sample], stride: int, width: int, height: int, lanes: Const, rows: Const, inverse: Const
) -> None:
    bit_depth = lmcs.bit_depth
    for y in range(0, height, rows):
        for x in range(0, width, lanes):
            at = samples + (y * stride + x)
            block = load_rows(at, stride, lanes, rows)
            mapped = _inverse(lmcs, block, bit_depth) if inverse else _forward(lmcs, block, bit_depth)
            store_rows(at, stride, mapped, rows)


@kernel
def map_luma(lmcs: Lmcs, samples: Ptr[Sample], stride: int, width: int, height: int) -> None:
    """Take a block into the mapped domain, in place (8.7.5.2). Both sizes are multiples of 4."""
    if width & 31 == 0:
        _map_strips(lmcs, samples, stride, width, height, 32, 1, False)
    elif width & 15 == 0:
        _map_strips(lmcs, samples, stride, width, height, 16, 2, False)
    elif width & 7 == 0:
        _map_strips(lmcs, samples, stride, width, height, 8, 4, False)
    else:
        _map_strips(lmcs, samples, stride, width, height, 4, 4, False)


@kernel
def unmap_luma(lmcs: Lmcs, samples: Ptr[Sample], stride: int, width: int, height: int) -> None:
    """Take a block out of the mapped domain, in place (8.8.2). Both sizes are multiples of 4."""
    if width & 31 == 0:
        _map_strips(lmcs, samples, stride, width, height, 32, 1, True)
    elif width & 7 == 0:
        _map_strips(lmcs, samples, stride, width, height, 8, 4, True)
    else:
        _map_strips(lmcs, samples, stride, width, height, 4, 4, True)


@kernel
def chroma_residual_scale(context: Context, cu: CodingUnit) -> int:
    """Return varScale for a unit's chroma residual (8.7.5.3), from the mapped luma left of and above its VPDU."""
    ctu = context.ctu
    lmcs = context.pps.lmcs
    planes = context.picture.planes
    size = min(VPDU_SIZE, 1 << context.sps.log2_ctb_size)
    x, y = cu.x & -size, cu.y & -size
    corner, stride = sample_at(planes, Y, x, y), planes.stride[Y]
    luma_sum, count = 0, 0
    if x > ctu.x or ctu.available & LEFT_CTU:
        inside = min(size, context.pps.height - y)
        for row in range(0, inside, 4):
            at = corner + (row * stride - 1)
            luma_sum += at[0] + at[stride] + at[2 * stride] + at[3 * stride]
        luma_sum += (size - inside) * corner[(inside - 1) * stride - 1]
        count += size
    if y > ctu.y or ctu.available & ABOVE_CTU:
        inside = min(size, context.pps.width - x)
        sums = splat(0, Int16, 8)
        for column in range(0, inside, 8):
            sums += load(corner, column - stride, 8)
        luma_sum += total(widen(sums)) + (size - inside) * corner[inside - 1 - stride]
        count += size
    average = (luma_sum + (count >> 1)) >> floor_log2(count) if count else 1 << (lmcs.bit_depth - 1)
    bucket = (average >> (lmcs.bit_depth - 5)) & 31
    return lmcs.chroma_scale[lmcs.first_piece[bucket] + (average >= lmcs.next_pivot[bucket])]


@inline
def _scale_run(residual: Ptr[Int16], count: int, scale: int, bit_depth: int, lanes: Const) -> None:
    for i in range(0, count, lanes):
        values = clip(load(residual, i, lanes), -(1 << bit_depth), (1 << bit_depth) - 1)
        sizes = _scaled(abs(values), splat(scale, Int16, lanes))
        store(residual, i, select(values < 0, -sizes, sizes))


@kernel
def scale_chroma_residual(residual: Ptr[Int16], count: int, scale: int, bit_depth: int) -> None:
    """Multiply `count` residuals, a multiple of 4, by a scale with 11 fractional bits."""
    if count & 15 == 0:
        _scale_run(residual, count, scale, bit_depth, 16)
    else:
        _scale_run(residual, count, scale, bit_depth, 4)
