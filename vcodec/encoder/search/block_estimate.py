"""Guesses what coding a block's coefficients would save, far faster than quantising them.

A saving is the squared error removed, divided by lambda, less the bits spent; in 1/256 bit.
"""

from vcodec.encoder.search.state import FRACTION_BITS, Search
from vcodec.jit import Int32, Ptr, floor_log2, inline, kernel
from vcodec.jit.simd import largest, load, maximum, minimum, ramp, select, splat, total, widen

ESTIMATE_BITS = 8
_SCALE_BITS = 12


@inline
def error_in_bits(search: Search, component: int, squared_error: int) -> int:
    return (squared_error * search.weights[component] << ESTIMATE_BITS) // search.lambda_


@inline
def coefficient_scale(search: Search, component: int, area: int) -> int:
    """Return the factor that makes the square of a coefficient the cost of leaving it out."""
    root = 1 << (floor_log2(area) >> 1)
    root_of_area = root * 1.4142135623730951 if floor_log2(area) & 1 else root * 1.0
    weight = search.weights[component] / (1 << FRACTION_BITS)
    root_of_weight = (weight + 1) / 2
    for _ in range(3):
        root_of_weight = (root_of_weight + weight / root_of_weight) / 2
    gain = root_of_area * root_of_weight / (1 << (15 - search.coder.context.sps.bit_depth))
    return int(gain * (1 << (_SCALE_BITS + ESTIMATE_BITS // 2 + FRACTION_BITS)) / search.sqrt_lambda + 0.5)


@kernel
def estimate_saving(coefficients: Ptr[Int32], stride: int, count: int, scale: int) -> int:
    """Return the saving of `count` coefficients, a multiple of 16, that lie `stride` to a row."""
    savings, reach, log2_stride = splat(0, int, 16), splat(0, Int32, 16), floor_log2(stride)
    for start in range(0, count, 16):
        index = ramp(Int32, 16) + start
        distance = (index >> log2_stride) + (index & (stride - 1))
        size = minimum(minimum(abs(load(coefficients, start, 16)), (1 << 30) // scale) * scale >> _SCALE_BITS, 32767)
        cost = minimum(minimum(1000 + size * 10, 2000 + size * 3), 3200 + (size >> 1)) + minimum(distance, 12) * 50
        saving = maximum(size * size - cost, 0)
        savings += widen(saving)
        reach = maximum(reach, select(saving > 400, distance, 0))
    return max(total(savings) - largest(reach) * 100, 0)
