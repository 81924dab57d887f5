"""The overlap and the offsets at a block's edges."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from vcodec.extensions.graded_weights.borders import LONGEST, fade_into, spread_offsets
from vcodec_bench.kernels import Case

_OVERLAPS = {2: [8, 3], 4: [12, 10, 6, 3], 8: [12, 10, 9, 7, 6, 5, 3, 2]}
_NEAR = [26, 22, 18, 15, 13, 11, 9, 8, 7, 6, 5, 4, 3, 2, 2, 1]


def faded(own: Any, other: Any, step: int) -> Any:
    """The strip lies along the upper edge."""
    change = np.clip(other.astype(int) - own, -step, step)
    return own + ((change * np.array(_OVERLAPS[len(own)])[:, None] + 32) >> 6)


def _decay(size: int, far: bool) -> Any:
    reach = min(size, 64)
    wide = (24 * np.maximum(reach - 1 - 2 * np.arange(size), 0) ** 2 + reach * reach // 2) // (reach * reach)
    return wide if far else np.pad(_NEAR, (0, size))[:size]


def with_offsets(samples: Any, lines: Any, far: bool) -> Any:
    """`lines` holds those above and on the left."""
    height, width = samples.shape
    sums = np.outer(_decay(height, far), lines[0][:width]) + np.outer(lines[1][:height], _decay(width, far))
    return np.clip(samples + ((sums + 512) >> 10), 0, 1023)


def cases(rng: np.random.Generator) -> Iterator[Case]:
    for size in (4, 16, 128):
        own, other = rng.integers(1024, size=(2, 8, size), dtype=np.int16)
        strip, reference = (own, size, other, size, size, 8, True, 300), partial(faded, own, other, 300)
        yield Case(f"graded overlap {size}x8", fade_into, strip, own.size, reference, own)
        for far in (False, True):
            samples = rng.integers(1024, size=(size, size), dtype=np.int16)
            lines = rng.integers(-12000, 12000, (2, LONGEST), dtype=np.int16)
            name, block = f"graded {'far' if far else 'near'} offsets {size}x{size}", (samples, size, size, size)
            reference = partial(with_offsets, samples, lines, far)
            yield Case(name, spread_offsets, (*block, lines, far, 10), samples.size, reference, samples)
