"""A small neural network that predicts a split's yield: the bits that it would save for the work of trying it.

It has two hidden layers and runs in integers. `python -m vcodec_bench.training.splits` makes its weights.
"""

from pathlib import Path
from typing import Any

import numpy as np

from vcodec.encoder.search.partition.split_features import FEATURE_COUNT
from vcodec.jit import Int16, Int32, Ptr, inline, kernel, local, table, view_as
from vcodec.jit.simd import Vec, dot_pairs, load, maximum, reinterpret, saturate, splat, store, total, widen

WEIGHTS_FILE = Path(__file__).with_name("split_weights.txt")
WIDTH = 32  # neurons in a hidden layer
WEIGHT_BITS = 10

# For inter and for intra slices: each hidden layer has a row for each input and one of biases; then come the
# output's weights and its bias.
_MODELS = np.loadtxt(WEIGHTS_FILE, np.int64).reshape(2, -1, WIDTH)


def _layer_table(first_row: int, inputs: int) -> Ptr[Any]:
    """Return the weights with those of each two inputs interleaved, and then the biases."""
    weights = _MODELS[:, first_row : first_row + inputs].reshape(2, -1, 2, WIDTH).swapaxes(2, 3).reshape(2, -1)
    return table(Int16, np.hstack([weights, _MODELS[:, first_row + inputs]]))


_FIRST, _SECOND = _layer_table(0, FEATURE_COUNT), _layer_table(FEATURE_COUNT + 1, WIDTH)
_OUTPUT = table(Int16, _MODELS[:, -2:])


@inline
def _layer(inputs: Ptr[Int16], count: int, weights: Ptr[Int16]) -> Vec:
    sums = widen(load(weights, count * WIDTH, WIDTH)) << WEIGHT_BITS
    for pair in range(count // 2):
        both = reinterpret(splat(view_as(inputs, Int32)[pair], Int32, WIDTH), Int16)
        sums += dot_pairs(both, load(weights, 2 * WIDTH * pair, 2 * WIDTH))
    return maximum(saturate(sums + (1 << WEIGHT_BITS - 1) >> WEIGHT_BITS), 0)


@kernel
def expected_yield(features: Ptr[Int16], intra: bool) -> int:
    """Return log2 of the expected saving for each unit of work, in the features' units."""
    hidden = local(Int16, WIDTH)
    store(hidden, 0, _layer(features, FEATURE_COUNT, _FIRST[intra]))
    last = _layer(hidden, WIDTH, _SECOND[intra])
    bias: int = _OUTPUT[intra][1][0]
    return (total(dot_pairs(last, load(_OUTPUT[intra][0], 0, WIDTH))) >> WEIGHT_BITS) + bias
