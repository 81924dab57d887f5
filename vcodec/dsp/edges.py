"""Copies an area of samples, repeating those at the edge where it reaches past them."""

from vcodec.jit import Int16, Ptr, Sample, clip, kernel
from vcodec.jit.simd import load, ramp, select, store

COLUMNS = 32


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

    Rows are written in whole pieces of COLUMNS samples, and read as far to either side of the source.
    """
    for x in range(0, width, COLUMNS):
        start = clip(left + x, -COLUMNS, source_width)
        before = ramp(Int16, COLUMNS) < -start
        after = ramp(Int16, COLUMNS) >= min(source_width - start, COLUMNS)
        for y in range(height):
            row = source + clip(top + y, 0, source_height - 1) * source_stride
            samples = select(before, row[0], select(after, row[source_width - 1], load(row, start, COLUMNS)))
            store(target, y * stride + x, samples)
