"""The sample processes of `overlap` and `offsets`, whose weights fall with each line from a block's edge."""

from vcodec.dsp.blend import write_pieces
from vcodec.jit import Const, Int16, Ptr, Sample, clip, floor_log2, inline, kernel, table
from vcodec.jit.simd import Vec, load, load_rows, madd, narrow, spread, tile

LONGEST = 128  # the longest side of a unit
DEEPEST_OVERLAP = 8  # in luma lines

# In 64ths, for an overlap of 2, 4 and 8 lines.
_OVERLAPS = table(Int16, [(8, 3, 0, 0, 0, 0, 0, 0), (12, 10, 6, 3, 0, 0, 0, 0), (12, 10, 9, 7, 6, 5, 3, 2)])

_NEAR = (26, 22, 18, 15, 13, 11, 9, 8, 7, 6, 5, 4, 3, 2, 2, 1)


def _far(size: int) -> list[int]:
    reach = min(size, 64)
    return [(24 * max(reach - 1 - 2 * line, 0) ** 2 + reach**2 // 2) // reach**2 for line in range(LONGEST)]


# In 1024ths: first the same for any block, then reaching to the middle of a side of 2, 4, 8 and so on.
_DECAYS = table(Int16, [[*_NEAR, *[0] * (LONGEST - len(_NEAR))], *(_far(1 << log2) for log2 in range(1, 8))])


@inline
def _faded(
    inputs: tuple[Ptr[Sample], int, Ptr[Sample], int, Ptr[Int16], bool, int],
    x: int,
    y: int,
    _width: int,
    columns: Const,
    rows: Const,
) -> Vec:
    own, stride, other, other_stride, weights, above, limit = inputs
    samples = load_rows(own + (y * stride + x), stride, columns, rows)
    change = clip(load_rows(other + (y * other_stride + x), other_stride, columns, rows) - samples, -limit, limit)
    weight = spread(load(weights, y, rows), columns) if above else tile(load(weights, x, columns), rows)
    return samples + ((change * weight + 32) >> 6)


@kernel
def fade_into(
    own: Ptr[Sample],
    stride: int,
    other: Ptr[Sample],
    other_stride: int,
    width: int,
    height: int,
    above: bool,
    limit: int,
) -> None:
    """Move a strip along the upper or the left edge toward `other`, by a share of the difference clipped to `limit`."""
    weights = _OVERLAPS[floor_log2(height if above else width) - 1]
    write_pieces(_faded, (own, stride, other, other_stride, weights, above, limit), own, stride, width, height)


@inline
def _offset(
    inputs: tuple[Ptr[Sample], int, Ptr[Int16], Ptr[Int16], Ptr[Int16], int],
    x: int,
    y: int,
    _width: int,
    columns: Const,
    rows: Const,
) -> Vec:
    own, stride, lines, down, across, highest = inputs
    above, left = tile(load(lines, x, columns), rows), spread(load(lines, LONGEST + y, rows), columns)
    sums = madd(above, spread(load(down, y, rows), columns), left, tile(load(across, x, columns), rows))
    return clip(load_rows(own + (y * stride + x), stride, columns, rows) + narrow((sums + 512) >> 10), 0, highest)


@kernel
def spread_offsets(
    samples: Ptr[Sample], stride: int, width: int, height: int, lines: Ptr[Int16], far: bool, bit_depth: int
) -> None:
    """Add a fading share of two lines of offsets: one above the block and, LONGEST further on, one to its left."""
    down, across = _DECAYS[floor_log2(height) * int(far)], _DECAYS[floor_log2(width) * int(far)]
    write_pieces(_offset, (samples, stride, lines, down, across, (1 << bit_depth) - 1), samples, stride, width, height)
