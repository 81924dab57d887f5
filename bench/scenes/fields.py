"""Random numbers and fields of them, in integers. A field wraps around at its borders."""

import math
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Field = NDArray[np.int64]
FRACTION_BITS = 8
ONE = 1 << FRACTION_BITS
"""Positions are in 1/256 sample, and gains in 1/256."""


class Dice:
    """SplitMix64. NumPy's generators are not used, since it does not promise to keep their streams."""

    def __init__(self, *key: int | str) -> None:
        self._count = zlib.crc32(" ".join(map(str, key)).encode()) << 32

    def field(self, low: int, high: int, *shape: int) -> Field:
        """Return numbers from `low` to `high`, both included."""
        size = math.prod(shape)
        state = (np.arange(1, size + 1, dtype=np.uint64) + np.uint64(self._count)) * np.uint64(0x9E3779B97F4A7C15)
        self._count += size
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            state = (state ^ state >> np.uint64(shift)) * np.uint64(factor)
        return low + (state >> np.uint64(32)).astype(np.int64).reshape(shape) % (high - low + 1)

    def roll(self, low: int, high: int) -> int:
        return int(self.field(low, high, 1)[0])


def blurred(field: Field) -> Field:
    for axis in (0, 1):
        field = (np.roll(field, 1, axis) + 2 * field + np.roll(field, -1, axis) + 2) >> 2
    return field


def clouds(dice: Dice, size: int, amplitudes: Sequence[int]) -> Field:
    """Return a square of noise at several scales. The last amplitude is of single samples, the one before of 2x2."""
    side = size >> len(amplitudes)
    field = np.zeros((side, side), np.int64)
    for amplitude in amplitudes:
        field = blurred(field.repeat(2, 0).repeat(2, 1))
        if amplitude:
            field += dice.field(-amplitude, amplitude, *field.shape)
    return field


def sample(field: Field, x: Field, y: Field) -> Field:
    """Interpolate each plane of a field of (planes, size, size) bilinearly; the size is a power of two."""
    size, flat = field.shape[-1], field.reshape(len(field), -1)
    left, right = (((x >> FRACTION_BITS) + step) & (size - 1) for step in (0, 1))
    rows = ((((y >> FRACTION_BITS) + step) & (size - 1)) * size for step in (0, 1))
    across, down = x & (ONE - 1), y & (ONE - 1)
    upper, lower = (flat.take(row + left, 1) * (ONE - across) + flat.take(row + right, 1) * across for row in rows)
    mixed: Field = (upper * (ONE - down) + lower * down + ONE * ONE // 2) >> 2 * FRACTION_BITS
    return mixed


def wave(phase: Field | int) -> Field:
    """Return about 256 sin(2 pi phase / 1024), from two parabolas."""
    phases = np.asarray(phase, np.int64)
    half = phases & 511
    heights: Field = np.where(phases & 512, -1, 1) * (half * (512 - half) >> 8)
    return heights
