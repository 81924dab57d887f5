"""The blend of the CIIP variants, and PDPC for their inter part."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from vcodec.extensions.ciip_variants.kernels import apply_planar_pdpc, blend_by_position
from vcodec_bench.kernels import Case


def blend_reference(inter: Any, intra: Any, weights: Any, rounded: bool = True) -> Any:
    """`weights` are eighths, and may have halves."""
    blend = (weights * intra.astype(int) + (8 - weights) * inter.astype(int) + 4 * rounded) // 8
    return np.clip(blend, 0, 1023).astype(int)


def pdpc_reference(samples: Any, top: Any, left: Any) -> Any:
    """H.266's clause 8.4.5.2.15 for the planar mode."""
    height, width = samples.shape
    scale = (int(np.log2(width * height)) - 2) >> 2
    y, x = np.indices(samples.shape)
    from_top, from_left = (32 >> np.minimum(2 * along >> scale, 6) for along in (y, x))
    return (from_left * left[y] + from_top * top[x] + (64 - from_left - from_top) * samples + 32) >> 6


def cases(rng: np.random.Generator) -> Iterator[Case]:
    for size, rounded in product((4, 8, 16, 64), (True, False)):
        inter, intra = rng.integers(0, 1024, (2, size, size), dtype=np.int16)
        columns, rows = rng.integers(-2, 11, (2, size), dtype=np.int16)
        arguments = (inter, size, intra, size, size, columns, rows, rounded, 10)
        reference = partial(blend_reference, inter, intra, (columns + rows[:, None]) / 2, rounded)
        name = f"CIIP variant blend {size}x{size}{'' if rounded else ' truncated'}"
        yield Case(name, blend_by_position, arguments, inter.size, reference, inter, timed=rounded)
    for width, height in ((4, 4), (4, 16), (16, 16), (64, 32)):
        inter = rng.integers(0, 1024, (height, width), dtype=np.int16)
        top, left = rng.integers(0, 1024, (2, 64), dtype=np.int16)
        name, reference = f"CIIP inter PDPC {width}x{height}", partial(pdpc_reference, inter, top, left)
        yield Case(name, apply_planar_pdpc, (top, left, inter, width, width, height), inter.size, reference, inter)
