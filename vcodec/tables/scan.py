"""The up-right diagonal scan (6.5.2), for sub-blocks of coefficients and for grids of sub-blocks."""

import numpy as np
from numpy.typing import NDArray

from vcodec.jit import Uint8, inline, table

_SIZES = 5
_MOST_POSITIONS = 64


def _scans() -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    positions = np.zeros((_SIZES, _SIZES, _MOST_POSITIONS), np.int64)
    indices = np.zeros_like(positions)
    for log2_width, log2_height in np.ndindex(_SIZES, _SIZES):
        if 1 << (log2_width + log2_height) <= _MOST_POSITIONS:
            order = sorted((x + y, x, y) for x, y in np.ndindex(1 << log2_width, 1 << log2_height))
            for index, (_, x, y) in enumerate(order):
                positions[log2_width, log2_height, index] = y << 4 | x
                indices[log2_width, log2_height, (y << log2_width) + x] = index
    return positions, indices


DIAGONAL_SCAN, DIAGONAL_SCAN_INDEX = (table(Uint8, each) for each in _scans())
"""[log2 width][log2 height]: from a scan index to y << 4 | x, and from a raster position to its scan index."""


@inline
def subblock_shape(log2_width: int, log2_height: int) -> tuple[int, int]:
    """Return log2 of the width and height of a transform block's sub-blocks."""
    if min(log2_width, log2_height) >= 2:
        return 2, 2
    if log2_width + log2_height <= 3:
        return 1, 1
    if log2_width < 2:
        return log2_width, 4 - log2_width
    return 4 - log2_height, log2_height
