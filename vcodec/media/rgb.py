"""Conversion of decoded planes to RGB, by the equations of H.273."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vcodec.errors import InputError
from vcodec.media.format import UNSPECIFIED, ChromaFormat, VideoFormat

Samples = NDArray[np.floating[Any]]

IDENTITY, BT709, BT601, YCGCO = 0, 1, 6, 8
_RED_AND_BLUE_WEIGHTS = {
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
    """Where the stream does not say, players take high definition for BT.709 and the rest for BT.601."""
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


def _upsample(plane: Samples, format: VideoFormat) -> Samples:
    """Interpolate chroma linearly from where its samples are sited."""
    location = format.color.chroma_location or 0
    if format.chroma.shift_y:
        plane = _double_rows(plane, format.height, first_at=(0.5, 0.0, 1.0)[location // 2 % 3])
    if format.chroma.shift_x:
        plane = _double_rows(plane.T, format.width, first_at=0.5 * (location % 2)).T
    return plane


def _double_rows(plane: Samples, rows: int, first_at: float) -> Samples:
    position = np.clip((np.arange(rows, dtype=np.float32) - first_at) / 2, 0, len(plane) - 1)
    above = position.astype(int)
    weight = (position % 1)[:, None]
    doubled: Samples = plane[above] * (1 - weight) + plane[np.minimum(above + 1, len(plane) - 1)] * weight
    return doubled


def _apply_matrix(matrix: int, luma: Samples, cb: Samples, cr: Samples) -> list[Samples]:
    if matrix == YCGCO:
        return [luma - cb + cr, luma + cb, luma - cb - cr]
    if matrix not in _RED_AND_BLUE_WEIGHTS:
        raise InputError(f"colour matrix {matrix} cannot be converted to RGB; write .y4m and convert that with FFmpeg")
    kr, kb = _RED_AND_BLUE_WEIGHTS[matrix]
    red, blue = luma + 2 * (1 - kr) * cr, luma + 2 * (1 - kb) * cb
    return [red, (luma - kr * red - kb * blue) / (1 - kr - kb), blue]
