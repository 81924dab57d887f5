"""Helpers for `dot_pairs`, which wants two 16-bit operands side by side."""

import numpy as np
from numpy.typing import NDArray

from vcodec.jit import Const, Int16, Int32, Ptr, inline, view_as
from vcodec.jit.simd import Vec, reinterpret, splat


def pair_rows(matrices: NDArray[np.int16]) -> NDArray[np.int16]:
    """Return `[..., row, column]` as `[..., row // 2, 2 * column + row % 2]`, the paired layout."""
    *outer, rows, columns = matrices.shape
    return matrices.reshape(*outer, rows // 2, 2, columns).swapaxes(-1, -2).reshape(*outer, rows // 2, 2 * columns)


@inline
def repeat_pair(source: Ptr[Int16], pair: int, lanes: Const) -> Vec:
    """Return `source[2 * pair]` and the element after it, in turns."""
    return reinterpret(splat(view_as(source, Int32)[pair], Int32, lanes // 2), Int16)
