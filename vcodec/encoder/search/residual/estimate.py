"""Estimates the RD cost of a residual under a transform, far faster than quantising it.

Costs here are in 1/256 bit, with squared error divided by lambda. A coefficient's size is scaled so that its square is
the cost of leaving it out, which makes a quantisation step about 53 at any QP. Small ones cost most of that square; the
cost of larger ones grows slowly, rises with frequency, and falls beside other large ones. The weights are a
least-squares fit to the trellis quantiser's results.
"""

import numpy as np

from vcodec.coding.residual.forward import transform_residual
from vcodec.coding.residual.lfnst import choose_lfnst_matrix, lfnst_count, lfnst_size
from vcodec.coding.residual.mts import kept_frequencies, transform_kinds
from vcodec.coding.state.blocks import MAX_CODED_SIZE, CodingUnit, TransformBlock
from vcodec.coding.state.context import Context
from vcodec.dsp.distortion import energy
from vcodec.dsp.forward_transform import forward_transform
from vcodec.dsp.lfnst import forward_lfnst
from vcodec.encoder.search.state import FRACTION_BITS, Search
from vcodec.entropy.cabac import BIT_SHIFT
from vcodec.jit import Const, Int16, Int32, Ptr, Struct, array, clip, floor_log2, inline, kernel, local, table
from vcodec.jit.simd import (
    concatenate,
    dot_pairs,
    largest,
    load,
    load_rows,
    maximum,
    minimum,
    part,
    ramp,
    saturate,
    select,
    splat,
    store,
    total,
    widen,
    widen_unsigned,
)
from vcodec.tables.transforms import DCT2

ESTIMATE_BITS = 8
ESTIMATED_BIT = 1 << ESTIMATE_BITS
_SCALE_BITS = 12
_SMALLEST_CODED = 42  # the size from which a coefficient is likely to get a level
_DISCOUNTED_LOSS = 30 * ESTIMATED_BIT  # up to here, what LFNST loses counts like small coefficients

_PLACES = np.arange(MAX_CODED_SIZE**2)
_FREQUENCY_WEIGHTS = table(
    Int16, [np.rint(112 * np.log2(1 + _PLACES // stride + _PLACES % stride)) for stride in (4, 8, 16, 32)]
)


class Estimator(Struct):
    """Estimates the costs of residuals of one size and component, and keeps what it found about the latest."""

    coefficients: Ptr[Int32] = array(MAX_CODED_SIZE**2)  # of the latest residual
    scale: int  # from a coefficient to its size, << _SCALE_BITS
    error_cost: float  # of a squared error of 1 in the samples
    coefficient_cost: float  # of a squared error of 1 in the coefficients
    uncoded_cost: int  # of leaving the latest residual uncoded
    has_ac: bool  # a coefficient other than DC is likely to be coded
    is_dct2: bool  # `coefficients` are from DCT-II both ways, as LFNST needs


@inline
def bits_as_estimate(bits: int) -> int:
    """Convert bits in 1 / ONE_BIT to the unit of estimates."""
    return bits >> (BIT_SHIFT - ESTIMATE_BITS)


@inline
def cost_as_estimate(search: Search, cost: int) -> int:
    """Convert an RD cost to the unit of estimates."""
    return cost // search.lambda_ << (ESTIMATE_BITS + FRACTION_BITS - BIT_SHIFT)


@inline
def _square_root(value: float) -> float:
    root = float(1 << (floor_log2(int(value) + 1) + 1 >> 1))
    for _ in range(2):
        root = (root + value / root) / 2
    return root


@kernel
def start_estimates(estimator: Estimator, search: Search, component: int, block: TransformBlock) -> None:
    """Prepare an estimator for a block's size and component, at the search's lambda."""
    estimator.error_cost = (search.weights[component] << ESTIMATE_BITS) / search.lambda_
    gain = block.width * block.height / (1 << 2 * (15 - search.coder.context.sps.bit_depth))
    estimator.coefficient_cost = estimator.error_cost * gain
    estimator.scale = clip(int(_square_root(estimator.coefficient_cost * (1 << 2 * _SCALE_BITS)) + 0.5), 1, 65535)


@inline
def _weigh(coefficients: Ptr[Int32], count: int, scale: int, stride: Const, lanes: Const) -> tuple[int, int, int]:
    costs = splat(0, Int32, lanes // 2)
    squares = splat(0, int, lanes // 2)
    zeros = previous = peaks = splat(0, Int16, lanes)
    is_ac = ramp(Int16, lanes) > 0
    frequencies = _FREQUENCY_WEIGHTS[floor_log2(stride) - 2]
    for start in range(0, count, lanes):
        values = saturate(abs(load(coefficients, start, lanes)))
        size = saturate(widen(values) * scale >> _SCALE_BITS)
        small = minimum(size, 32)
        coded = clip(size, 24, 48) - 24
        pair = concatenate(previous, coded)
        left = select(ramp(Int16, lanes) & (stride - 1) == 0, zeros, part(pair, lanes - 1, lanes))
        neighbours = left + part(pair, lanes - stride, lanes)
        costs += dot_pairs(small, small * 13) + dot_pairs(coded, load(frequencies, start, lanes) - neighbours * 11)
        costs += dot_pairs((minimum(size, 160) - small) * 5 + (minimum(size, 1600) - small) * 4, zeros + 9)
        squares += widen_unsigned(dot_pairs(values, values))
        peaks = maximum(peaks, select(is_ac, size, 0))
        previous = coded
        is_ac = zeros == 0
    return total(costs) >> 4, total(squares), largest(peaks)


@kernel
def _weigh_block(coefficients: Ptr[Int32], stride: int, count: int, scale: int) -> tuple[int, int, int]:
    """Return the cost of at least 16 coefficients, the sum of their squares, and the largest size past the first."""
    if count == 16:
        return _weigh(coefficients, 16, scale, 4, 16)
    if stride <= 4:
        return _weigh(coefficients, count, scale, 4, 32)
    if stride == 8:
        return _weigh(coefficients, count, scale, 8, 32)
    if stride == 16:
        return _weigh(coefficients, count, scale, 16, 32)
    return _weigh(coefficients, count, scale, 32, 32)


@kernel
def estimate_block(
    estimator: Estimator, context: Context, cu: CodingUnit, component: int, block: TransformBlock, residual: Ptr[Int16]
) -> int:
    """Return the cost of a residual with the transform that the unit names."""
    transform_residual(context, cu, component, block, residual, estimator.coefficients)
    horizontal, vertical = transform_kinds(context.sps, cu, component, block)
    stride = min(block.width, MAX_CODED_SIZE)
    rows = kept_frequencies(vertical, block.height)
    cost, squares, peak = _weigh_block(estimator.coefficients, stride, stride * rows, estimator.scale)
    estimator.has_ac = peak >= _SMALLEST_CODED
    estimator.is_dct2 = horizontal == DCT2 and vertical == DCT2
    estimator.uncoded_cost = kept = int(squares * estimator.coefficient_cost)
    if cu.lfnst_idx or rows < block.height or kept_frequencies(horizontal, block.width) < block.width:
        estimator.uncoded_cost = int(energy(residual, block.width, block.width, block.height) * estimator.error_cost)
    return cost + max(estimator.uncoded_cost - kept, 0)


@kernel
def estimate_lfnst(
    estimator: Estimator, context: Context, cu: CodingUnit, component: int, block: TransformBlock, residual: Ptr[Int16]
) -> int:
    """Return the cost, with the unit's LFNST, of the residual that `estimate_block` last had without one."""
    stride = min(block.width, MAX_CODED_SIZE)
    size = lfnst_size(block)
    primary = estimator.coefficients
    if not estimator.is_dct2:
        forward_transform(residual, block.width, block.height, primary, size, size, DCT2, DCT2, context.sps.bit_depth)
        estimator.is_dct2 = True
    coded = local(Int32, 4 * MAX_CODED_SIZE)
    packed = local(Int32, 16)
    forward_lfnst(primary, coded, stride, choose_lfnst_matrix(context, cu, component, block), size, lfnst_count(block))
    store(packed, 0, load_rows(coded, stride, 4, 4))
    cost, squares, peak = _weigh_block(packed, 4, 16, estimator.scale)
    estimator.has_ac = peak >= _SMALLEST_CODED
    lost = max(estimator.uncoded_cost - int(squares * estimator.coefficient_cost), 0)
    return cost + lost - min(lost, _DISCOUNTED_LOSS) // 5
