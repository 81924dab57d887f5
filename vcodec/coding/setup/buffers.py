"""The memory of a picture: its samples and motion, and its coding units."""

import numpy as np
from numpy.typing import NDArray

from vcodec.coding.state.blocks import CodingUnit, Ctu, TransformUnit, ctu_capacities
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.motion import Motion, StoredMotion
from vcodec.coding.state.parameters import Slice
from vcodec.coding.state.picture import Picture
from vcodec.jit import Int16, Ptr, Ref, Sample, allocate, kernel, null
from vcodec.syntax.layout import Layout

_READABLE_MARGIN = 64


def memory_key(layout: Layout) -> tuple[int, ...]:
    """Return a key that is equal for layouts that can use the same buffers."""
    sps = layout.sps
    return layout.width, layout.height, sps.chroma_format_idc, sps.bit_depth, sps.log2_ctu_size


class PictureBuffer:
    """A `Picture` with its memory. `padding` luma samples on every side are the caller's to fill."""

    def __init__(self, layout: Layout, padding: int = 0) -> None:
        self.layout = layout
        self.picture = picture = Picture(width=layout.width, height=layout.height, padding=padding)
        sps = layout.sps
        subsampling = [(1, 1)] + [(sps.sub_width_c, sps.sub_height_c)] * (2 if sps.chroma_format_idc else 0)
        self._extents = []  # of each plane: its offset in the samples, stride, width and height
        size = 0
        for sub_width, sub_height in subsampling:
            width, height = layout.width // sub_width, layout.height // sub_height
            left, top = _round_up(padding // sub_width, 32), padding // sub_height
            stride = _stride(width + 2 * left)
            margin = _round_up(max(top, _READABLE_MARGIN) * stride + 2 * _READABLE_MARGIN, 32)
            self._extents.append((size + margin + left, stride, width, height))
            size += _round_up(margin + height * stride, 32) + margin
        self._samples = allocate(Sample, size, huge_pages=True)
        for component, (origin, stride, _, _) in enumerate(self._extents):
            picture.planes.samples[component] = self._samples + origin
            picture.planes.stride[component] = stride
        picture.motion_stride = layout.ctu_columns << sps.log2_ctu_size - 3
        picture.motion = allocate(StoredMotion, picture.motion_stride * layout.ctu_rows << sps.log2_ctu_size - 3)

    def planes(self) -> list[NDArray[np.int16]]:
        """Return new views of the samples at the coded size. They share one new `base` array."""
        whole = self._samples.array
        return [
            whole[origin : origin + height * stride].reshape(height, stride)[:, :width]
            for origin, stride, width, height in self._extents
        ]

    def make_grey(self) -> None:
        """Generate an unavailable reference picture: mid-level samples, and intra everywhere."""
        self._samples.array[:] = 1 << self.layout.sps.bit_depth - 1
        self.picture.motion.array.view(np.uint8)[:] = 0


def _round_up(value: int, unit: int) -> int:
    return value + -value % unit


def _stride(width: int) -> int:
    """Return the stride for rows of `width` samples.

    With no gap between rows a plane is hashed and written without a copy; but some strides crowd the cache sets.
    """
    stride = _round_up(width, 16)
    return stride + 32 if stride % 256 == 0 else stride


def new_coded_picture(layout: Layout) -> CodedPicture:
    """Allocate a `CodedPicture` and apply `set_layout`.

    It has room for the worst case, of which only the pages in use cost memory.
    """
    log2_size = layout.sps.log2_ctu_size
    count = layout.ctu_count
    coded = CodedPicture(ctus=allocate(Ctu, count), map_stride=layout.ctu_columns << log2_size - 2)
    blocks = count << 2 * (log2_size - 2)
    coded.unit_maps[0], coded.unit_maps[1] = allocate(Ref[CodingUnit], blocks), allocate(Ref[CodingUnit], blocks)
    coded.motion = allocate(Motion, blocks, huge_pages=True)
    capacities = ctu_capacities(1 << log2_size)
    first = coded.ctus[0]  # what Python stores here keeps the three buffers alive
    first.units, first.transforms, first.levels = (
        allocate(element, count * capacity)
        for element, capacity in zip((CodingUnit, TransformUnit, Int16), capacities, strict=True)
    )
    _assign_ctu_buffers(coded.ctus, count, layout.ctu_columns, log2_size, *capacities)
    set_layout(coded, layout)
    return coded


def set_layout(coded: CodedPicture, layout: Layout) -> None:
    """Ready a coded picture for a new picture: give each CTU its tile, and no slice."""
    for index, tile in enumerate(layout.tiles):
        _mark_tile(coded.ctus, layout.ctu_columns, index, *tile)


@kernel
def _assign_ctu_buffers(
    ctus: Ptr[Ctu], count: int, columns: int, log2_size: int, units: int, transforms: int, levels: int
) -> None:
    """Give each CTU its position, and its part of the three buffers that start at the first CTU's."""
    for address in range(1, count):
        ctu = ctus[address]
        previous = ctus[address - 1]
        ctu.x, ctu.y = address % columns << log2_size, address // columns << log2_size
        ctu.units = previous.units + units
        ctu.transforms = previous.transforms + transforms
        ctu.levels = previous.levels + levels


@kernel
def _mark_tile(ctus: Ptr[Ctu], columns: int, tile: int, left: int, top: int, right: int, bottom: int) -> None:
    for row in range(top, bottom):
        for column in range(left, right):
            ctu = ctus[row * columns + column]
            ctu.slice = null(Slice)
            ctu.tile = tile
            ctu.starts_tile_row = column == left
            ctu.starts_tile = column == left and row == top
