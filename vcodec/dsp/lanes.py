"""The vector width of kernels that sweep along lines. Their results do not depend on it."""

from vcodec.jit import Int16, Ptr, Sample, inline
from vcodec.jit.simd import Vec, ramp, store, store_where
from vcodec.jit.target import GENERIC_VECTORS, pair_product_bits

FAST_PERMUTE = pair_product_bits() == 512 or GENERIC_VECTORS
"""Whether `permute` of up to 32 samples is one instruction, or a test pretends so."""

LANES = 32 if FAST_PERMUTE else 16


@inline
def store_within(target: Ptr[Sample], x: int, width: int, samples: Vec) -> None:
    """Store `LANES` samples at `x`, less those at or past `width`."""
    if x + LANES <= width:
        store(target, x, samples)
    else:
        store_where(target, x, samples, ramp(Int16, LANES) < width - x)
