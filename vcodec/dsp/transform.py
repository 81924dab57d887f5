"""The separable inverse transforms (8.7.4), as two matrix products that skip whatever is known to be zero.

Operands lie in the paired layout of `vcodec.dsp.pairs`. Each product also transposes, so no pass is spent on that.
"""

import numpy as np
from numpy.typing import NDArray

from vcodec.dsp.pairs import pair_rows
from vcodec.jit import Const, Int16, Int32, Ptr, floor_log2, inline, kernel, local, table, view_as
from vcodec.jit.simd import (
    Vec,
    concatenate,
    dot_pairs,
    interleave,
    load,
    part,
    reinterpret,
    saturate,
    splat,
    spread,
    store,
    store_rows,
    tile,
)
from vcodec.tables.transforms import DCT2, DCT8, DST7, transform_matrix

PAIRED_STRIDE = 128
"""Elements from one pair of rows to the next, in a paired block of coefficients or samples."""


def paired_matrices(forward: bool) -> tuple[Ptr[Int16], Ptr[Ptr[Int16]]]:
    """Return all matrices end to end, as [input][output] with at least 4 outputs, and where [kind][log2 size] starts.

    Frequencies past 32 are left out. Size 1 multiplies by 128, which a shift of 7 undoes.
    """
    pieces: list[NDArray[np.int16]] = []
    starts = np.zeros((3, 7), int)
    for kind in (DCT2, DST7, DCT8):
        for log2_size in range(7) if kind == DCT2 else range(2, 6):
            matrix = transform_matrix(kind, 1 << log2_size)[:32] if log2_size else np.array([[128]], np.int16)
            matrix = matrix.T if forward else matrix
            padded = np.zeros(np.maximum(matrix.shape, 4), np.int16)
            padded[: len(matrix), : matrix.shape[1]] = matrix
            starts[kind, log2_size] = sum(map(len, pieces))
            pieces.append(pair_rows(padded).ravel())
    return table(Int16, np.concatenate(pieces)), table(Int16, starts)


_MATRICES, _STARTS = paired_matrices(forward=False)


@inline
def _repeat_pairs(source: Ptr[Int32], rows: Const, lanes: Const) -> Vec:
    """Return each of `rows` pairs, `lanes` times over."""
    if lanes < 16:
        return spread(load(source, 0, rows), lanes)
    if rows == 1:
        return splat(source[0], Int32, lanes)
    return concatenate(_repeat_pairs(source, rows // 2, lanes), _repeat_pairs(source + rows // 2, rows // 2, lanes))


@inline
def product_tile(
    block: Ptr[Int16], block_stride: int, matrix: Ptr[Int16], outputs: int, inputs: int, shift: int, lanes: Const
) -> Vec:
    """Return 4 rows of `lanes`: element [i][j] is the sum over k of block[k][i] * matrix[k][j], shifted down."""
    sums = splat(1 << shift >> 1, Int32, 4 * lanes)
    for pair in range((inputs + 1) >> 1):
        values = _repeat_pairs(view_as(block + pair * block_stride, Int32), 4, lanes)
        sums += dot_pairs(reinterpret(values, Int16), tile(load(matrix, 2 * pair * outputs, 2 * lanes), 4))
    return sums >> shift


@inline
def _first_pass(
    block: Ptr[Int16], matrix: Ptr[Int16], outputs: int, target: Ptr[Int16], inputs: int, columns: int, wanted: int,
    shift: int, lanes: Const,
) -> None:  # fmt: skip
    for j in range(0, wanted, lanes):
        for i in range(0, columns, 4):
            rows = saturate(product_tile(block + 2 * i, PAIRED_STRIDE, matrix + 2 * j, outputs, inputs, shift, lanes))
            at = (i >> 1) * PAIRED_STRIDE + 2 * j
            store(target, at, interleave(part(rows, 0, lanes), part(rows, lanes, lanes)))
            store(target, at + PAIRED_STRIDE, interleave(part(rows, 2 * lanes, lanes), part(rows, 3 * lanes, lanes)))


@kernel
def transform_columns(
    block: Ptr[Int16], matrix: Ptr[Int16], outputs: int, target: Ptr[Int16], inputs: int, columns: int, wanted: int,
    shift: int,
) -> None:  # fmt: skip
    """Turn each of the block's first `columns` into a row of `target`: the first `wanted` of the matrix's outputs."""
    if wanted <= 4:
        _first_pass(block, matrix, outputs, target, inputs, columns, 4, shift, 4)
    elif wanted == 8:
        _first_pass(block, matrix, outputs, target, inputs, columns, 8, shift, 8)
    elif wanted == 16:
        _first_pass(block, matrix, outputs, target, inputs, columns, 16, shift, 16)
    else:
        _first_pass(block, matrix, outputs, target, inputs, columns, wanted, shift, 32)


@inline
def _second_pass(
    block: Ptr[Int16], matrix: Ptr[Int16], residual: Ptr[Int16], inputs: int, width: int, height: int, shift: int,
    lanes: Const,
) -> None:  # fmt: skip
    for y in range(0, height, 4):
        for x in range(0, width, lanes):
            rows = saturate(product_tile(block + 2 * y, PAIRED_STRIDE, matrix + 2 * x, width, inputs, shift, lanes))
            store_rows(residual + (y * width + x), width, rows, 4)


@kernel
def inverse_transform(
    coefficients: Ptr[Int16], columns: int, rows: int, residual: Ptr[Int16], width: int, height: int,
    horizontal: int, vertical: int, bit_depth: int,
) -> None:  # fmt: skip
    """Write the residual from the first `columns` x `rows` coefficients of a block in the paired layout.

    Zeros must fill the columns up to a multiple of 4, and the rows up to one of 2. `horizontal` and `vertical` are
    trTypeHor and trTypeVer.
    """
    first_shift = 21 - bit_depth if width == 1 else 7
    second_shift = 7 if width == 1 else 21 - bit_depth if height == 1 else 20 - bit_depth
    intermediate = local(Int16, 16 * PAIRED_STRIDE)
    wide, tall = max(width, 4), max(height, 4)
    matrix = _MATRICES + _STARTS[vertical][floor_log2(height)]
    transform_columns(coefficients, matrix, tall, intermediate, rows, columns, tall, first_shift)

    thin = width < 4 or height < 4
    target = local(Int16, 4 * 64) if thin else residual
    matrix = _MATRICES + _STARTS[horizontal][floor_log2(width)]
    if wide == 4:
        _second_pass(intermediate, matrix, target, columns, 4, tall, second_shift, 4)
    elif wide == 8:
        _second_pass(intermediate, matrix, target, columns, 8, tall, second_shift, 8)
    elif wide == 16:
        _second_pass(intermediate, matrix, target, columns, 16, tall, second_shift, 16)
    else:
        _second_pass(intermediate, matrix, target, columns, wide, tall, second_shift, 32)
    if width < 4:
        for i in range(width * height):
            residual[i] = target[4 * (i >> (width - 1)) + (i & (width - 1))]
    elif thin:
        for i in range(0, width * height, 4):
            store(residual, i, load(target, i, 4))
