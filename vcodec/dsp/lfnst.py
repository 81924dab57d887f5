"""The low-frequency non-separable transform, LFNST (8.7.4.2), as one product whose matrix includes the scan orders."""

import numpy as np
from numpy.typing import NDArray

from vcodec.dsp.pairs import pair_rows, repeat_pair
from vcodec.dsp.transform import PAIRED_STRIDE
from vcodec.jit import Const, Int16, Int32, Ptr, inline, kernel, local, table
from vcodec.jit.simd import Vec, dot_pairs, load, load_rows, saturate, select, splat, store, store_rows
from vcodec.tables.lfnst import LFNST_4X4, LFNST_8X8

_Places = list[tuple[int, int]]


def _raster(size: int) -> _Places:
    """Return the (y, x) of the coefficients that LFNST covers, in raster order. 8x8 lacks its lower right quarter."""
    return [(y, x) for y in range(size) for x in range(size) if min(x, y) < 4]


def _paired(size: int) -> _Places:
    """Return the same positions in the order of the paired layout."""
    return sorted(_raster(size), key=lambda at: (at[0] // 2, at[1], at[0]))


_SCAN = sorted(_raster(4), key=lambda at: (at[0] + at[1], at[1]))


def _reorder(matrices: NDArray[np.int16], coded: _Places, primary: _Places) -> NDArray[np.int16]:
    """Return [set][index][transposed][coded][primary], with both kinds of coefficient in the given orders."""
    rows = matrices[:, :, [_SCAN.index(at) for at in coded]]
    raster = sorted(primary)
    straight, transposed = [raster.index((y, x)) for y, x in primary], [raster.index((x, y)) for y, x in primary]
    return np.stack([rows.take(straight, axis=-1), rows.take(transposed, axis=-1)], axis=2)


def _flat(matrices: NDArray[np.int16]) -> Ptr[Ptr[Int16]]:
    return table(Int16, pair_rows(matrices).reshape(16, -1))


_INVERSE_SMALL = _flat(_reorder(LFNST_4X4, _paired(4), _paired(4)))
_INVERSE_LARGE = _flat(_reorder(LFNST_8X8, _paired(4), _paired(8)))
_FORWARD_SMALL = _flat(_reorder(LFNST_4X4, _raster(4), _raster(4)).swapaxes(-1, -2))
_FORWARD_LARGE = _flat(_reorder(LFNST_8X8, _raster(4), _raster(8)).swapaxes(-1, -2))
_SCAN_POSITIONS = table(Int32, [_SCAN.index(at) for at in _raster(4)])


@inline
def lfnst_matrix(transform_set: int, lfnst_idx: int, transposed: bool) -> int:
    """Return the `matrix` argument of the kernels here, from lfnstTrSetIdx and lfnst_idx."""
    return 4 * transform_set + 2 * (lfnst_idx - 1) + int(transposed)


@inline
def _multiply(values: Ptr[Int16], matrix: Ptr[Int16], inputs: Const, outputs: Const) -> Vec:
    """Return 16 of the matrix's `outputs`."""
    sums = splat(64, Int32, 16)
    for pair in range(inputs // 2):
        sums += dot_pairs(repeat_pair(values, pair, 32), load(matrix, 2 * pair * outputs, 32))
    return sums >> 7


@kernel
def inverse_lfnst(coefficients: Ptr[Int16], matrix: int, size: int) -> None:
    """Replace the first 4x4 of a paired block by `size` x `size` primary coefficients, where `size` is 4 or 8."""
    coded = local(Int16, 16)
    store(coded, 0, load_rows(coefficients, PAIRED_STRIDE, 8, 2))
    if size == 4:
        store_rows(coefficients, PAIRED_STRIDE, saturate(_multiply(coded, _INVERSE_SMALL[matrix], 16, 16)), 2)
    else:
        weights = _INVERSE_LARGE[matrix]
        lower = coefficients + 2 * PAIRED_STRIDE
        store(coefficients, 0, saturate(_multiply(coded, weights, 16, 48)))
        store(coefficients, PAIRED_STRIDE, saturate(_multiply(coded, weights + 32, 16, 48)))
        store_rows(lower, PAIRED_STRIDE, saturate(_multiply(coded, weights + 64, 16, 48)), 2)
        store_rows(lower + 8, PAIRED_STRIDE, splat(0, Int16, 16), 2)


@inline
def _first_in_scan(block: Vec, count: int) -> Vec:
    return select(load(_SCAN_POSITIONS, 0, 16) < count, block, 0)


@kernel
def forward_lfnst(primary: Ptr[Int32], target: Ptr[Int32], stride: int, matrix: int, size: int, count: int) -> None:
    """Write the 4x4 coded coefficients for `size` x `size` primary ones; those after `count` in the scan are zero."""
    values = local(Int16, 48)
    if size == 4:
        store(values, 0, saturate(load_rows(primary, stride, 4, 4)))
        coded = _multiply(values, _FORWARD_SMALL[matrix], 16, 16)
    else:
        store(values, 0, saturate(load_rows(primary, stride, 8, 4)))
        store(values, 32, saturate(load_rows(primary + 4 * stride, stride, 4, 4)))
        coded = _multiply(values, _FORWARD_LARGE[matrix], 48, 16)
    store_rows(target, stride, _first_in_scan(coded, count), 4)


@inline
def cut_scan(coefficients: Ptr[Int32], stride: int, count: int) -> None:
    """Set those of the first 4x4 coefficients to zero that come after `count` in the scan."""
    store_rows(coefficients, stride, _first_in_scan(load_rows(coefficients, stride, 4, 4), count), 4)
