"""Conversion between planes and RGB, by the equations of H.273."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vcodec.errors import InputError
from vcodec.media.format import UNSPECIFIED, ChromaFormat, Color, VideoFormat

Samples = NDArray[np.floating[Any]]

IDENTITY, BT709, BT601, YCGCO = 0, 1, 6, 8  # values of MatrixCoefficients
_RED_AND_BLUE_WEIGHTS = {  # KR and KB
    BT709: (0.2126, 0.0722),
    4: (0.30, 0.11),
    5: (0.299, 0.114),
    BT601: (0.299, 0.114),
    7: (0.212, 0.087),
    9: (0.2627, 0.0593),
}


def planes_to_rgb(planes: Sequence[NDArray[np.integer[Any]]], format: VideoFormat) -> NDArray[np.uint8]:
    luma = _normalise_luma(planes[0], format)
    matrix = _matrix_of(format)
    if format.chroma == ChromaFormat.MONO:
        channels = [luma, luma, luma]
    elif matrix == IDENTITY:
        blue, red = (_upsample(_normalise_luma(plane, format), format) for plane in planes[1:])
        channels = [red, luma, blue]
    else:
        cb, cr = (_upsample(_normalise_chroma(plane, format), format) for plane in planes[1:])
        channels = _apply_matrix(matrix, luma, cb, cr)
    rgb: NDArray[np.uint8] = np.clip(np.stack(channels, axis=-1) * 255 + 0.5, 0, 255).astype(np.uint8)
    return rgb


def _matrix_of(format: VideoFormat) -> int:
    """Return the stated matrix, or else what players assume: BT.709 for high definition and BT.601 for the rest."""
    if format.color.matrix != UNSPECIFIED:
        return format.color.matrix
    return BT709 if format.width >= 1280 or format.height > 576 else BT601


def _normalise_luma(plane: NDArray[np.integer[Any]], format: VideoFormat) -> Samples:
    if format.color.full_range:
        return plane.astype(np.float32) / ((1 << format.bit_depth) - 1)
    return (plane.astype(np.float32) / (1 << (format.bit_depth - 8)) - 16) / 219


def _normalise_chroma(plane: NDArray[np.integer[Any]], format: VideoFormat) -> Samples:
    span = (1 << format.bit_depth) - 1 if format.color.full_range else 224 << (format.bit_depth - 8)
    return (plane.astype(np.float32) - (1 << (format.bit_depth - 1))) / span


def _siting(format: VideoFormat) -> tuple[float, float]:
    """Where the first chroma sample lies, across and down, in luma samples."""
    location = format.color.chroma_location or 0
    return 0.5 * (location % 2), (0.5, 0.0, 1.0)[location // 2 % 3]


def _upsample(plane: Samples, format: VideoFormat) -> Samples:
    """Interpolate chroma linearly from where its samples are sited."""
    across, down = _siting(format)
    if format.chroma.shift_y:
        plane = _double_rows(plane, format.height, down)
    if format.chroma.shift_x:
        plane = _double_rows(plane.T, format.width, across).T
    return plane


def _double_rows(plane: Samples, rows: int, first_at: float) -> Samples:
    position = np.clip((np.arange(rows, dtype=np.float32) - first_at) / 2, 0, len(plane) - 1)
    above = position.astype(int)
    weight = (position % 1)[:, None]
    doubled: Samples = plane[above] * (1 - weight) + plane[np.minimum(above + 1, len(plane) - 1)] * weight
    return doubled


def _weights(matrix: int) -> tuple[float, float]:
    if matrix not in _RED_AND_BLUE_WEIGHTS:
        raise InputError(f"there is no RGB conversion for colour matrix {matrix}; use Y4M and convert with FFmpeg")
    return _RED_AND_BLUE_WEIGHTS[matrix]


def _apply_matrix(matrix: int, luma: Samples, cb: Samples, cr: Samples) -> list[Samples]:
    if matrix == YCGCO:
        return [luma - cb + cr, luma + cb, luma - cb - cr]
    kr, kb = _weights(matrix)
    red, blue = luma + 2 * (1 - kr) * cr, luma + 2 * (1 - kb) * cb
    return [red, (luma - kr * red - kb * blue) / (1 - kr - kb), blue]


def format_for_rgb(
    width: int, height: int, sampling: tuple[ChromaFormat, int], color: Color, fps: Fraction | None = None
) -> VideoFormat:
    """The format that RGB input takes: BT.709 in limited range, unless `color` says otherwise."""
    stated = replace(
        color,
        matrix=BT709 if color.matrix == UNSPECIFIED else color.matrix,
        full_range=bool(color.full_range),
        chroma_location=(color.chroma_location or 0) if sampling[0] == ChromaFormat.YUV420 else None,
    )
    return VideoFormat(width, height, *sampling, fps=fps, color=stated)


def rgb_to_planes(rgb: NDArray[np.unsignedinteger[Any]], format: VideoFormat) -> list[NDArray[np.integer[Any]]]:
    red, green, blue = np.moveaxis(rgb.astype(np.float32) / np.iinfo(rgb.dtype).max, -1, 0)
    matrix = _matrix_of(format)
    depth = format.bit_depth
    peak = (1 << depth) - 1
    offset, span, chroma_span = (0, peak, peak) if format.color.full_range else np.left_shift((16, 219, 224), depth - 8)
    if matrix == IDENTITY:
        luma, chroma = green, [offset + span * blue, offset + span * red]
    else:
        kr, kb = _weights(matrix)
        luma = kr * red + (1 - kr - kb) * green + kb * blue
        differences = (blue - luma) / (2 - 2 * kb), (red - luma) / (2 - 2 * kr)
        chroma = [(1 << (depth - 1)) + chroma_span * difference for difference in differences]
    planes = [offset + span * luma, *(_downsample(plane, format) for plane in chroma)]
    return [np.clip(plane + 0.5, 0, peak).astype(np.uint16) for plane in planes]


def _downsample(plane: Samples, format: VideoFormat) -> Samples:
    across, down = _siting(format)
    if format.chroma.shift_y:
        plane = _halve_rows(plane, down)
    if format.chroma.shift_x:
        plane = _halve_rows(plane.T, across).T
    return plane


def _halve_rows(plane: Samples, first_at: float) -> Samples:
    """Filter with a triangle two rows wide on each side of each sited position."""
    top = np.arange(0, len(plane), 2)
    last = len(plane) - 1
    taps = {offset: max(0.0, 2 - abs(offset - first_at)) / 4 for offset in range(-1, 3)}
    halved: Samples = np.sum([tap * plane[np.clip(top + offset, 0, last)] for offset, tap in taps.items()], axis=0)
    return halved
