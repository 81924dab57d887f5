"""A source picture at 10 bits with padded edges, and its luma at ever lower resolutions."""

from collections.abc import Iterable

import numpy as np

from vcodec.jit import Int16, Int32, Ptr, Sample, Struct, allocate, copy, fill, kernel
from vcodec.jit.simd import dot_pairs, load, splat, store
from vcodec.media.frame import Frame

BIT_DEPTH = 10
MARGIN = 48
_COARSEST_SIDE = 24
_MOST_LEVELS = 6


class Plane(Struct):
    """Samples whose edges are repeated `MARGIN` times on every side."""

    samples: Ptr[Sample]  # at the top left sample inside the margins
    stride: int
    width: Int32
    height: Int32


def _new_plane(width: int, height: int) -> Plane:
    stride = (width + 2 * MARGIN + 31) & ~31
    samples = allocate(Sample, stride * (height + 2 * MARGIN), huge_pages=True)
    return Plane(samples=samples + MARGIN * (stride + 1), stride=stride, width=width, height=height)


@kernel
def extend_edges(samples: Ptr[Sample], stride: int, width: int, height: int, margin_x: int, margin_y: int) -> None:
    """Repeat the outermost samples of a plane into its margins."""
    for y in range(height):
        row = samples + y * stride
        fill(row - margin_x, row[0], margin_x)
        fill(row + width, row[width - 1], margin_x)
    top = samples - margin_x
    bottom = top + (height - 1) * stride
    for y in range(1, margin_y + 1):
        copy(top - y * stride, top, width + 2 * margin_x)
        copy(bottom + y * stride, bottom, width + 2 * margin_x)


@kernel
def _halve(source: Plane, target: Plane) -> None:
    for y in range(target.height):
        upper = source.samples + 2 * y * source.stride
        for x in range(0, target.width, 16):
            sums = dot_pairs(load(upper, 2 * x, 32) + load(upper, source.stride + 2 * x, 32), splat(1, Int16, 32))
            store(target.samples, y * target.stride + x, (sums + 2) >> 2)
    extend_edges(target.samples, target.stride, target.width, target.height, MARGIN, MARGIN)


def planes_of(frame: Frame, components: Iterable[int]) -> list[Plane]:
    """Return padded 10-bit copies of these components of a frame."""
    planes = []
    for component in components:
        height, width = frame.planes[component].shape
        plane = _new_plane(width, height)
        inside = plane.samples.array[: height * plane.stride].reshape(height, -1)[:, :width]
        np.multiply(frame.planes[component], 1 << (BIT_DEPTH - frame.format.bit_depth), out=inside, dtype=np.int16)
        extend_edges(plane.samples, plane.stride, width, height, MARGIN, MARGIN)
        planes.append(plane)
    return planes


def pyramid_of(luma: Plane) -> list[Plane]:
    """Return `luma`, followed by it at half the size, a quarter and so on."""
    levels = [luma]
    while len(levels) < _MOST_LEVELS and min(levels[-1].width, levels[-1].height) >= 2 * _COARSEST_SIDE:
        levels.append(_new_plane((levels[-1].width + 1) // 2, (levels[-1].height + 1) // 2))
        _halve(levels[-2], levels[-1])
    return levels
