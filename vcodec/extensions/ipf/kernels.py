"""The boundary filter of IPF. `top[0]` lies above a block's first column, and `left[0]` beside its first row."""

from vcodec.jit import Const, Int16, Ptr, Sample, clip, floor_log2, inline, kernel, table
from vcodec.jit.simd import load, madd, narrow, store

_REACH = 10
_BY_SIZE = (
    (24, 6, 2, 0, 0, 0, 0, 0, 0, 0),
    (44, 25, 14, 8, 4, 2, 1, 1, 0, 0),
    (40, 27, 19, 13, 9, 6, 4, 3, 2, 1),
    (36, 27, 21, 16, 12, 9, 7, 5, 4, 3),
    (52, 44, 37, 31, 26, 22, 18, 15, 13, 11),
)
_NONE = len(_BY_SIZE)  # the row of zero weights, for an edge that is not blended
_WEIGHTS = table(Int16, [[*row, *[0] * (64 - _REACH)] for row in (*_BY_SIZE, (0,) * _REACH)])
"""The weight of a reference sample in 64ths, for sizes from 4 to 64, by the distance from the block's edge."""

Edge = tuple[Ptr[Sample], Ptr[Int16]]
"""Reference samples and their weights."""


@inline
def _filter_columns(
    top: Edge, left: Edge, target: Ptr[Sample], stride: int, x: int, rows: int, highest: int, lanes: Const
) -> None:
    above = load(top[0], x, lanes)
    left_weights = load(left[1], x, lanes)
    for y in range(rows):
        samples = load(target, y * stride + x, lanes)
        change = madd(left[0][y] - samples, left_weights, above - samples, top[1][y])
        store(target, y * stride + x, clip(samples + narrow((change + 32) >> 6), 0, highest))


@kernel
def filter_boundary(
    top: Ptr[Sample],
    left: Ptr[Sample],
    target: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
    from_top: bool,
    from_left: bool,
    bit_depth: int,
) -> None:
    """Blend either edge, or both, into a prediction at least 4 wide."""
    above = top, _WEIGHTS[max(floor_log2(height) - 2, 0) if from_top else _NONE]
    beside = (left, _WEIGHTS[floor_log2(width) - 2 if from_left else _NONE])
    highest = (1 << bit_depth) - 1
    if width == 4:
        _filter_columns(above, beside, target, stride, 0, height, highest, 4)
    elif width == 8:
        _filter_columns(above, beside, target, stride, 0, height, highest, 8)
    else:
        for x in range(0, width, 16):
            _filter_columns(above, beside, target, stride, x, height if x == 0 else min(height, _REACH), highest, 16)
