"""Reference sample padding: copies an area of a picture, repeating the edge samples where it reaches past them."""

from vcodec.dsp.interpolate import LOOK_AHEAD
from vcodec.dsp.lanes import FAST_PERMUTE
from vcodec.jit import Const, Int16, Ptr, Sample, clip, inline, kernel, prefetch
from vcodec.jit.simd import load, permute, ramp, select, store

COLUMNS = 32

Rows = tuple[Ptr[Sample], int, int, int]
"""The source, its stride, its width and its height."""


@inline
def _strip(rows: Rows, left: int, top: int, target: Ptr[Sample], stride: int, height: int, lanes: Const) -> None:
    source, source_stride, source_width, source_height = rows
    start = clip(left, -lanes, source_width)
    first, last = clip(start, 0, source_width - 1), clip(start + lanes - 1, 0, source_width - 1)
    places = ramp(Int16, lanes) + (start - first)
    row = source + (clip(top, 0, source_height - 1) * source_stride + first)
    for y in range(height):
        prefetch(row + LOOK_AHEAD)
        if FAST_PERMUTE:
            samples = permute(load(row, 0, lanes), clip(places, 0, last - first))
        else:
            samples = select(
                places < 0, row[0], select(places > last - first, row[last - first], load(row, start - first, lanes))
            )
        store(target, y * stride, samples)
        if 0 <= top + y < source_height - 1:
            row += source_stride


@kernel
def copy_clamped(
    source: Ptr[Sample],
    source_stride: int,
    source_width: int,
    source_height: int,
    left: int,
    top: int,
    target: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
) -> None:
    """Copy the area at (left, top) of the source, which may lie anywhere.

    Rows are written in whole pieces of up to COLUMNS samples, and read as far to either side of the source.
    """
    rows = (source, source_stride, source_width, source_height)
    if width <= COLUMNS // 2:
        _strip(rows, left, top, target, stride, height, COLUMNS // 2)
    else:
        for x in range(0, width, COLUMNS):
            _strip(rows, left + x, top, target + x, stride, height, COLUMNS)
