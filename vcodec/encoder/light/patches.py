"""Finds about a hundred patches of a picture again in a reference, whatever the light, and compares their levels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vcodec.coding.setup.buffers import PictureBuffer
from vcodec.coding.state.picture import Picture, Y
from vcodec.jit import Int16, Int32, Ptr, Sample, inline, kernel, local, pointer
from vcodec.jit.simd import Vec, dot_pairs, load, load_rows, splat, store, total, widen

Floats = NDArray[np.float64]

_SIDE = 8
_AREA = _SIDE * _SIDE
_REACH = 6
_SMALL_SIDE = 96
_LARGEST_SCALE = 32
_MEASURES = 5


@dataclass(frozen=True)
class Patches:
    """Positions are in luma samples, and levels as at 8 bits. All but the positions have a row for each reference."""

    x: Floats
    y: Floats
    area: int
    mean: Floats
    reference_mean: Floats
    contrast: Floats  # the standard deviation
    reference_contrast: Floats
    mismatch: Floats  # the variance of the difference


@kernel
def _shrink(picture: Picture, scale: int, bit_depth: int, target: Ptr[Sample], width: int, height: int) -> None:
    """Write the means of squares of `scale` samples, at 10 bits."""
    samples, stride, sums = picture.planes.samples[Y], picture.planes.stride[Y], local(Int32, _LARGEST_SCALE)
    for y in range(height):
        for left in range(0, width * scale, _LARGEST_SCALE):
            columns = splat(0, Int32, _LARGEST_SCALE)
            for row in range(y * scale, (y + 1) * scale):
                columns += widen(load(samples, row * stride + left, _LARGEST_SCALE))
            store(sums, 0, columns)
            for x in range(min(_LARGEST_SCALE // scale, width - left // scale)):
                value = 0
                for i in range(x * scale, (x + 1) * scale):
                    value += sums[i]
                target[y * width + left // scale + x] = (value << 10 >> bit_depth) // (scale * scale)


@inline
def _sum(values: Vec) -> int:
    return total(dot_pairs(values, splat(1, Int16, _AREA)))


@inline
def _spread(values: Vec) -> int:
    """Return the variance times the area squared."""
    plain = _sum(values)
    return _AREA * total(dot_pairs(values, values)) - plain * plain


@kernel
def _match(source: Ptr[Sample], reference: Ptr[Sample], width: int, height: int, measures: Ptr[int]) -> None:
    for top in range(0, height - _SIDE + 1, _SIDE):
        for left in range(0, width - _SIDE + 1, _SIDE):
            patch, lowest, best = load_rows(source + (top * width + left), width, _SIDE, _SIDE), 1 << 60, 0
            for y in range(max(top - _REACH, 0), min(top + _REACH, height - _SIDE) + 1):
                for x in range(max(left - _REACH, 0), min(left + _REACH, width - _SIDE) + 1):
                    cost = _spread(patch - load_rows(reference + (y * width + x), width, _SIDE, _SIDE))
                    cost += (abs(x - left) + abs(y - top)) * _AREA * _AREA  # flat patches stay where they are
                    if cost < lowest:
                        lowest, best = cost, y * width + x
            found = load_rows(reference + best, width, _SIDE, _SIDE)
            measures[0], measures[1], measures[2], measures[3] = (
                _sum(patch),
                _sum(found),
                _spread(patch),
                _spread(found),
            )
            measures[4] = _spread(patch - found)
            measures += _MEASURES


def match_patches(source: PictureBuffer, references: list[PictureBuffer]) -> Patches | None:
    """Return None for a picture too small to tell anything from."""
    layout = source.layout
    scale = min(1 << (min(layout.width, layout.height) // _SMALL_SIDE).bit_length(), _LARGEST_SCALE)
    width, height = layout.width // scale, layout.height // scale
    y, x = (np.mgrid[: height // _SIDE, : width // _SIDE].reshape(2, -1) + 0.5) * _SIDE * scale
    if len(x) < 6:
        return None
    small = np.empty((1 + len(references), height, width), np.int16)
    for buffer, target in zip([source, *references], small, strict=True):
        _shrink(buffer.picture, scale, layout.sps.bit_depth, pointer(target), width, height)
    measures = np.empty((len(references), len(x), _MEASURES), np.int64)
    for reference, found in zip(small[1:], measures, strict=True):
        _match(pointer(small[0]), pointer(reference), width, height, pointer(found))
    means, variances = np.split(np.moveaxis(measures, 2, 0) / (4 * _AREA), [2])
    variances /= 4 * _AREA
    contrasts = np.sqrt(variances[:2])
    return Patches(x, y, (_SIDE * scale) ** 2, means[0], means[1], contrasts[0], contrasts[1], variances[2])
