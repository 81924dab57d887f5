"""The blend of the CIIP variants."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from vcodec.extensions.ciip_variants.kernels import blend_by_position
from vcodec_bench.kernels import Case


def blend_reference(inter: Any, intra: Any, weights: Any, rounded: bool = True) -> Any:
    return np.clip((weights * intra.astype(int) + (8 - weights) * inter.astype(int) + 4 * rounded) >> 3, 0, 1023)


def cases(rng: np.random.Generator) -> Iterator[Case]:
    for size, rounded in product((4, 8, 16, 64), (True, False)):
        inter, intra = rng.integers(0, 1024, (2, size, size), dtype=np.int16)
        columns, rows = rng.integers(-1, 6, (2, size), dtype=np.int16)
        arguments = (inter, size, intra, size, size, columns, rows, rounded, 10)
        reference = partial(blend_reference, inter, intra, columns + rows[:, None], rounded)
        name = f"CIIP variant blend {size}x{size}{'' if rounded else ' truncated'}"
        yield Case(name, blend_by_position, arguments, inter.size, reference, inter, timed=rounded)
