"""A small network that guesses how many bits a split would save for the work of trying it.

It has two hidden layers and runs in integers. `python -m vcodec_bench.split_training` makes its weights.
"""

from pathlib import Path

import numpy as np

from vcodec.encoder.search.split_features import FEATURE_COUNT
from vcodec.jit import Int16, Int32, Ptr, inline, kernel, local, table, view_as
from vcodec.jit.simd import Vec, dot_pairs, load, maximum, reinterpret, saturate, splat, store, total, widen

WEIGHTS_FILE = Path(__file__).with_name("split_weights.txt")
WIDTH = FEATURE_COUNT
WEIGHT_BITS = 10
ROWS = 2 * (WIDTH + 1) + 2
"""Of each model: for a hidden layer a row for each input and one of biases, then the output's weights and its bias."""

_MODELS = np.loadtxt(WEIGHTS_FILE, np.int64).reshape(2, ROWS, WIDTH)  # for inter and for intra slices
_LAYERS = _MODELS[:, :-2].reshape(2, 2, WIDTH + 1, WIDTH)
_PAIRED = table(Int16, _LAYERS[:, :, :-1].reshape(2, 2, WIDTH // 2, 2, WIDTH).swapaxes(3, 4).reshape(2, 2, -1))
_BIASES = table(Int16, _LAYERS[:, :, -1])
_OUTPUT = table(Int16, _MODELS[:, -2:])


@inline
def _layer(inputs: Ptr[Int16], weights: Ptr[Int16], biases: Ptr[Int16]) -> Vec:
    sums = widen(load(biases, 0, WIDTH)) << WEIGHT_BITS
    for pair in range(WIDTH // 2):
        both = reinterpret(splat(view_as(inputs, Int32)[pair], Int32, WIDTH), Int16)
        sums += dot_pairs(both, load(weights, 2 * WIDTH * pair, 2 * WIDTH))
    return maximum(saturate(sums + (1 << WEIGHT_BITS - 1) >> WEIGHT_BITS), 0)


@kernel
def expected_yield(features: Ptr[Int16], intra: bool) -> int:
    """Return log2 of the expected saving for each unit of work, in the features' units."""
    hidden = local(Int16, WIDTH)
    store(hidden, 0, _layer(features, _PAIRED[intra][0], _BIASES[intra][0]))
    last = _layer(hidden, _PAIRED[intra][1], _BIASES[intra][1])
    bias: int = _OUTPUT[intra][1][0]
    return (total(dot_pairs(last, load(_OUTPUT[intra][0], 0, WIDTH))) >> WEIGHT_BITS) + bias
