"""The covariance statistics of ALF: exact sums of products between a filter's inputs and the error to remove.

Feature 0 is the source minus the reconstruction. Feature 1 + level * taps + tap is what that tap weighs at that
clipping level. The sums are the lower triangle of their matrix, row after row.
"""

from vcodec.dsp.lanes import LANES
from vcodec.jit import Int16, Ptr, Struct, array, inline, kernel
from vcodec.jit.simd import dot_pairs, load, splat, store, total

CLIP_LEVELS = 4  # the values of a clipping index
MOST_FEATURES = 1 + 12 * CLIP_LEVELS
BATCH_SAMPLES = 256
"""A batch holds few enough samples for a sum of products to fit 32 bits."""
FEATURE_STRIDE = BATCH_SAMPLES + 2 * 32


class Batch(Struct):
    """Features that wait to be multiplied."""

    values: Ptr[Int16] = array(MOST_FEATURES * FEATURE_STRIDE)  # [feature][sample]
    count: int  # samples so far
    padding: Ptr[int] = array(7)  # keeps the next batch aligned to a cache line


def sum_count(features: int) -> int:
    """Return the number of sums for this many features."""
    return features * (features + 1) // 2


@inline
def sum_index(first: int, second: int) -> int:
    """Return where the sum for two features lies. `sum_index(n, 0)` is also the number of sums for n features."""
    row = max(first, second)
    return (row * (row + 1) >> 1) + min(first, second)


@kernel
def flush(sums: Ptr[int], batch: Batch, features: int) -> None:
    """Add the products of a batch to `sums`, and empty it."""
    if batch.count == 0:
        return
    for i in range(features):
        for x in range(batch.count, BATCH_SAMPLES, LANES):
            store(batch.values, i * FEATURE_STRIDE + x, splat(0, Int16, LANES))
    for i in range(features):
        row = load(batch.values, i * FEATURE_STRIDE, BATCH_SAMPLES)
        for j in range(i + 1):
            sums[j] += total(dot_pairs(row, load(batch.values, j * FEATURE_STRIDE, BATCH_SAMPLES)))
        sums += i + 1
    batch.count = 0


@inline
def advance(sums: Ptr[int], batch: Batch, features: int, samples: int) -> None:
    """Count `samples` that were just written to a batch, and flush it when it is full."""
    batch.count += samples
    if batch.count == BATCH_SAMPLES:
        flush(sums, batch, features)
