"""Distortion measures and block arithmetic."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import hadamard

from vcodec.dsp.block import copy_block, fill_block, subtract_block
from vcodec.dsp.distortion import energy, sad, sad_even_rows, satd, sse
from vcodec_bench.kernels import Case, random_samples, stride_of

Block = NDArray[np.int16]
SIZES = (1, 2, 4, 8, 16, 32, 64, 128)


def sad_reference(a: Block, b: Block) -> int:
    return int(np.abs(a - b).sum())


def sad_even_rows_reference(a: Block, b: Block) -> int:
    return 2 * sad_reference(a[::2], b[::2]) if len(a) > 8 else sad_reference(a, b)


def sse_reference(a: Block, b: Block) -> int:
    return int(np.square(a - b, dtype=np.int64).sum())


def satd_reference(a: Block, b: Block) -> int:
    size = min(*a.shape, 8)
    if size == 1:
        return sad_reference(a, b)
    tiles = (a - b).reshape(len(a) // size, size, -1, size).swapaxes(1, 2)
    magnitudes = np.abs(hadamard(size) @ tiles @ hadamard(size))
    return int(4 * magnitudes.sum() - 3 * magnitudes[..., 0, 0].sum() + size) // (2 * size)


MEASURES = {
    "sad": (sad, sad_reference),
    "sad_even_rows": (sad_even_rows, sad_even_rows_reference),
    "sse": (sse, sse_reference),
    "satd": (satd, satd_reference),
}


def _measures(label: str, a: Block, b: Block, timed: bool) -> Iterator[Case]:
    arguments = (a, stride_of(a), b, stride_of(b), *a.shape[::-1])
    for name, (kernel, reference) in MEASURES.items():
        yield Case(f"{name} {label}", kernel, arguments, a.size, partial(reference, a, b), timed=timed)
    arguments_of_one = (a, stride_of(a), *a.shape[::-1])
    yield Case(f"energy {label}", energy, arguments_of_one, a.size, partial(sse_reference, a, 0 * a), timed=False)


def _arithmetic(label: str, a: Block, b: Block, timed: bool) -> Iterator[Case]:
    height, width = a.shape
    for name, kernel, inputs, reference in (
        ("copy_block", copy_block, (a, stride_of(a)), a.copy),
        ("fill_block", fill_block, (77,), partial(np.full_like, a, 77)),
        ("subtract_block", subtract_block, (a, stride_of(a), b, stride_of(b)), partial(np.subtract, a, b)),
    ):
        output = np.zeros_like(a)
        yield Case(f"{name} {label}", kernel, (output, width, *inputs, width, height), a.size, reference, output, timed)


def cases(rng: np.random.Generator) -> Iterator[Case]:
    for width, height in itertools.product(SIZES, SIZES):
        a, b = random_samples(rng, height, width), random_samples(rng, height, width)
        label, timed = f"{width}x{height}", width == height and 4 <= width <= 64
        yield from _measures(label, a, b, timed)
        yield from _arithmetic(label, a, b, timed)
        white, black = np.full_like(a, 1023), np.zeros_like(a)
        yield from _measures(f"{label}, largest offset", white, black, False)
        stripes = (np.indices(a.shape).sum(axis=0) % 2 * 1023).astype(np.int16)
        yield from _measures(f"{label}, largest pattern", stripes, 1023 - stripes, False)
    yield from _arithmetic("12x3", random_samples(rng, 3, 12), random_samples(rng, 3, 12), False)
