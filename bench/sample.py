"""A generated clip to try the codec on: `python -m vcodec_bench.sample sample.y4m`."""

import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vcodec.media import ChromaFormat, Frame, VideoFormat
from vcodec.media.writing import create_video

Field = NDArray[np.floating[Any]]


def moving_frames(
    count: int = 9,
    width: int = 64,
    height: int = 64,
    chroma: int = ChromaFormat.YUV420,
    bit_depth: int = 8,
    fps: int | Fraction = 25,
    seed: int = 0,
) -> list[Frame]:
    """A textured background that pans by fractions of a sample, a disc that crosses it, and a little noise."""
    format = VideoFormat(width, height, ChromaFormat(chroma), bit_depth, Fraction(fps))
    rng = np.random.default_rng(seed)
    waves = rng.uniform(-1, 1, (3, 12, 3)) * np.geomspace(0.05, 1.2, 12)[:, None] * (1, 1, 40)

    def planes(time: int) -> Iterator[NDArray[np.uint16]]:
        for index, (rows, columns) in enumerate(format.plane_shapes):
            y, x = np.arange(rows)[:, None] * height / rows, np.arange(columns) * width / columns
            disc = np.hypot(x - (width / 4 + 2.5 * time) % width, y - height / 2 - 0.75 * time) < min(width, height) / 4
            background = _texture(waves[index], x + 1.25 * time, y + 0.5 * time)
            level = np.where(disc, 0.2 + _texture(waves[index - 1], x - 2.5 * time, y - 0.75 * time), background)
            level = 0.5 + level * (0.4 if index else 1) + rng.normal(0, 0.004, level.shape)
            yield np.rint(level.clip(0, 1) * ((1 << bit_depth) - 1)).astype(np.uint16)

    return [Frame.from_planes(list(planes(time)), format) for time in range(count)]


def _texture(waves: Field, x: Field, y: Field) -> Field:
    parts = [np.sin(fx * x + fy * y + phase) * 0.12 / (1 + 0.4 * n) for n, (fx, fy, phase) in enumerate(waves)]
    texture: Field = np.sum(parts, axis=0)
    return texture


if __name__ == "__main__":
    with create_video(sys.argv[1] if len(sys.argv) > 1 else "sample.y4m") as writer:
        for frame in moving_frames(33, 320, 192):
            writer.write(frame)
