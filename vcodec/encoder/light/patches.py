"""Finds about a hundred patches of a picture again in a reference, whatever the light, and compares their levels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vcodec.jit import Int16, Ptr, Sample, inline, kernel, pointer
from vcodec.jit.simd import Vec, dot_pairs, load_rows, splat, total

Floats = NDArray[np.float64]

_SIDE = 8  # of a patch, in thumbnail samples
_AREA = _SIDE * _SIDE
_SEARCH_RANGE = 6
_SMALL_SIDE = 96
_LARGEST_SCALE = 32
_MEASURES = 5  # for each patch: its sum, its match's sum, and the scaled variances of both and of their difference
_FEWEST_PATCHES = 6


@dataclass(frozen=True)
class Patches:
    """The luma statistics of a picture's patches, and of their matches in each reference.

    Positions are in luma samples, and levels as at 8 bits. All but the positions have a row for each reference.
    """

    x: Floats  # of each patch's centre
    y: Floats
    area: int  # of a patch, in luma samples
    mean: Floats
    reference_mean: Floats
    contrast: Floats  # the standard deviation
    reference_contrast: Floats
    mismatch: Floats  # the variance of the difference


class Thumbnail:
    """A picture's luma at 10 bits and a fraction of its size, and how far its chroma lies from grey."""

    def __init__(self, planes: Sequence[NDArray[Any]], bit_depth: int) -> None:
        self.height, self.width = planes[0].shape
        self.scale = scale = min(1 << (min(self.width, self.height) // _SMALL_SIDE).bit_length(), _LARGEST_SCALE)
        rows, columns = self.height // scale, self.width // scale
        bands = planes[0][: rows * scale, : columns * scale].reshape(rows, scale, columns * scale).sum(1, np.uint16)
        sums = bands.reshape(rows, columns, scale).sum(2, np.int32)
        self.luma = ((sums << 10 >> bit_depth) // scale**2).astype(np.int16)
        grey = np.int32(1 << bit_depth - 1)
        self.saturation = sum(int(np.abs(plane[::scale, ::scale] - grey).sum()) for plane in planes[1:])


@inline
def _sum(values: Vec) -> int:
    return total(dot_pairs(values, splat(1, Int16, _AREA)))


@inline
def _scaled_variance(values: Vec) -> int:
    """Return the variance times the area squared."""
    plain = _sum(values)
    return _AREA * total(dot_pairs(values, values)) - plain * plain


@kernel
def _match(source: Ptr[Sample], reference: Ptr[Sample], width: int, height: int, measures: Ptr[int]) -> None:
    """Find each patch's match by full search on the mean-removed squared error, and write its _MEASURES."""
    for top in range(0, height - _SIDE + 1, _SIDE):
        for left in range(0, width - _SIDE + 1, _SIDE):
            patch = load_rows(source + (top * width + left), width, _SIDE, _SIDE)
            lowest, best = 1 << 60, 0
            for y in range(max(top - _SEARCH_RANGE, 0), min(top + _SEARCH_RANGE, height - _SIDE) + 1):
                for x in range(max(left - _SEARCH_RANGE, 0), min(left + _SEARCH_RANGE, width - _SIDE) + 1):
                    cost = _scaled_variance(patch - load_rows(reference + (y * width + x), width, _SIDE, _SIDE))
                    cost += (abs(x - left) + abs(y - top)) * _AREA * _AREA  # flat patches stay where they are
                    if cost < lowest:
                        lowest, best = cost, y * width + x
            found = load_rows(reference + best, width, _SIDE, _SIDE)
            measures[0] = _sum(patch)
            measures[1] = _sum(found)
            measures[2] = _scaled_variance(patch)
            measures[3] = _scaled_variance(found)
            measures[4] = _scaled_variance(patch - found)
            measures += _MEASURES


def match_patches(source: Thumbnail, references: Sequence[Thumbnail]) -> Patches | None:
    """Match the patches of `source` in each reference. Return None for a picture too small to tell anything from."""
    height, width = source.luma.shape
    scale = source.scale
    y, x = (np.mgrid[: height // _SIDE, : width // _SIDE].reshape(2, -1) + 0.5) * _SIDE * scale
    if len(x) < _FEWEST_PATCHES:
        return None
    measures = np.empty((len(references), len(x), _MEASURES), np.int64)
    for reference, found in zip(references, measures, strict=True):
        _match(pointer(source.luma), pointer(reference.luma), width, height, pointer(found))
    means, variances = np.split(np.moveaxis(measures, 2, 0) / (4 * _AREA), [2])
    variances /= 4 * _AREA
    contrasts = np.sqrt(variances[:2])
    return Patches(x, y, (_SIDE * scale) ** 2, means[0], means[1], contrasts[0], contrasts[1], variances[2])
