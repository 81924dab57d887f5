"""Weighted sample prediction whose weights and offsets follow a ramp."""

from vcodec.dsp.blend import write_pieces
from vcodec.dsp.interpolate import INTERMEDIATE_OFFSET
from vcodec.jit import Const, Int16, Int32, Ptr, Sample, Struct, array, clip, inline, kernel
from vcodec.jit.simd import Vec, load, ramp, saturate, spread, tile, widen

WEIGHT_SHIFT = 4
"""Graded weights have this many more bits of fraction than the slice's."""
INVERSE_SHIFT = 30


class Grading(Struct):
    """The ramp of weights and offsets over one block. Each array has an entry for each of its two predictions.

    Distances are from the ramp's start, in sixteenths of a sample.
    """

    distance: Int32  # of the block's top left sample
    step_x: Int32  # what the distance gains with each column
    step_y: Int32  # and with each row
    length: Int32  # of the ramp
    inverse: Int32  # of the length, with INVERSE_SHIFT bits of fraction
    predictions: Ptr[Ptr[Int16]] = array(2)  # intermediate samples, as wide as the block
    weights: Ptr[Int32] = array(2)  # wA: at the ramp's start
    weight_changes: Ptr[Int32] = array(2)  # dW: from there to its end
    offsets: Ptr[Int32] = array(2)  # oA
    offset_changes: Ptr[Int32] = array(2)  # dO, scaled to the bit depth
    whole: Int32  # with `complement`, the sum of the two weights; else 0
    shift: Int32  # log2WD + WEIGHT_SHIFT
    bit_depth: Int32


@inline
def _graded(grading: Grading, x: int, y: int, width: int, columns: Const, rows: Const) -> Vec:
    slope = tile(ramp(Int32, columns), rows) * grading.step_x + spread(ramp(Int32, rows), columns) * grading.step_y
    distance = clip(slope + (grading.distance + x * grading.step_x + y * grading.step_y), 0, grading.length)
    along = (distance * grading.inverse + (1 << (INVERSE_SHIFT - 9))) >> (INVERSE_SHIFT - 8)
    first = (grading.weights[0] << WEIGHT_SHIFT) + ((along * grading.weight_changes[0] + 8) >> 4)
    second = (grading.weights[1] << WEIGHT_SHIFT) + ((along * grading.weight_changes[1] + 8) >> 4)
    if grading.whole:
        second = grading.whole - first
    offsets = ((along * grading.offset_changes[0] + 128) >> 8) + ((along * grading.offset_changes[1] + 128) >> 8)
    sums = (offsets + (grading.offsets[0] + grading.offsets[1] + 1)) << grading.shift
    sums += first * (widen(load(grading.predictions[0], y * width + x, columns * rows)) + INTERMEDIATE_OFFSET)
    sums += second * (widen(load(grading.predictions[1], y * width + x, columns * rows)) + INTERMEDIATE_OFFSET)
    return clip(saturate(sums >> (grading.shift + 1)), 0, (1 << grading.bit_depth) - 1)


@kernel
def weigh_graded(grading: Grading, target: Ptr[Sample], stride: int, width: int, height: int) -> None:
    """Write final samples from two intermediate predictions. A single one is given twice, which rounds the same."""
    write_pieces(_graded, grading, target, stride, width, height)
