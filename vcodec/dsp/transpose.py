"""Transposes blocks of samples."""

from vcodec.jit import Const, Ptr, Sample, inline, kernel
from vcodec.jit.simd import load_rows, part, store, store_rows, transpose


@inline
def _transpose_tiles(
    source: Ptr[Sample], source_stride: int, target: Ptr[Sample], stride: int, width: int, height: int, size: Const
) -> None:
    for y in range(0, height, size):
        for x in range(0, width, size):
            block = load_rows(source + (x * source_stride + y), source_stride, size, size)
            store_rows(target + (y * stride + x), stride, transpose(block, size), size)


@kernel
def transpose_block(
    source: Ptr[Sample], source_stride: int, target: Ptr[Sample], stride: int, width: int, height: int
) -> None:
    """Transpose into a target of `width` x `height`, at least 4 wide. At least 4 samples of a source row are read."""
    if min(width, height) >= 8:
        _transpose_tiles(source, source_stride, target, stride, width, height, 8)
    elif height >= 4:
        _transpose_tiles(source, source_stride, target, stride, width, height, 4)
    else:
        for x in range(0, width, 4):
            block = transpose(load_rows(source + x * source_stride, source_stride, 4, 4), 4)
            store(target, x, part(block, 0, 4))
            if height == 2:
                store(target, stride + x, part(block, 4, 4))
