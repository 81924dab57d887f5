"""The sample processes of graded weights: a blend with a weight for each sample, and a plane of gains."""

from vcodec.dsp.blend import write_pieces
from vcodec.jit import Const, Int16, Int32, Ptr, Sample, Struct, clip, inline, kernel
from vcodec.jit.simd import Vec, load, load_rows, madd, narrow, ramp, saturate, spread, tile, widen

GAIN_SHIFT = 10  # bits of fraction in a gain
SLOPE_SHIFT = 8  # further bits in its step from sample to sample


class Blend(Struct):
    """The inputs of `((first + bias) * w + (second + bias) * (total - w)) >> shift`, which is rounded and clipped."""

    first: Ptr[Int16]  # as wide as the block
    second: Ptr[Int16]
    second_stride: int
    weights: Ptr[Int16]  # w, as wide as the block
    total: int  # the sum of the two weights; 0: `second` does not count
    bias: int  # INTERMEDIATE_OFFSET for intermediate samples, 0 for final ones
    shift: int
    bit_depth: int


@inline
def _blended(blend: Blend, x: int, y: int, width: int, columns: Const, rows: Const) -> Vec:
    weights = load(blend.weights, y * width + x, columns * rows)
    first = load(blend.first, y * width + x, columns * rows)
    second = load_rows(blend.second + (y * blend.second_stride + x), blend.second_stride, columns, rows)
    others = (blend.total - weights) * int(blend.total > 0)
    sums = madd(first, weights, second, others) + widen(weights + others) * blend.bias + (1 << (blend.shift - 1))
    return clip(saturate(sums >> blend.shift), 0, (1 << blend.bit_depth) - 1)


@kernel
def blend_graded(blend: Blend, target: Ptr[Sample], stride: int, width: int, height: int) -> None:
    write_pieces(_blended, blend, target, stride, width, height)


@inline
def _scaled(
    inputs: tuple[Ptr[Sample], int, int, int, int, int], x: int, y: int, _width: int, columns: Const, rows: Const
) -> Vec:
    samples, stride, start, step_x, step_y, highest = inputs
    slope = tile(ramp(Int32, columns), rows) * step_x + spread(ramp(Int32, rows), columns) * step_y
    gains = (slope + (start + x * step_x + y * step_y)) >> SLOPE_SHIFT
    values = widen(load_rows(samples + (y * stride + x), stride, columns, rows))
    return narrow(clip(values + ((values * gains + (1 << (GAIN_SHIFT - 1))) >> GAIN_SHIFT), 0, highest))


@kernel
def apply_gains(
    samples: Ptr[Sample], stride: int, width: int, height: int, start: int, step_x: int, step_y: int, bit_depth: int
) -> None:
    """Scale samples in place by a plane of gains, which have GAIN_SHIFT + SLOPE_SHIFT bits of fraction."""
    inputs = (samples, stride, start, step_x, step_y, (1 << bit_depth) - 1)
    write_pieces(_scaled, inputs, samples, stride, width, height)
