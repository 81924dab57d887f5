"""Adds, scales and converts residuals. A residual block is dense, and has a power of two of samples, at least 4."""

from vcodec.jit import Const, Int16, Ptr, Sample, clip, inline, kernel
from vcodec.jit.simd import add_saturated, load, saturate, store, widen


@inline
def _add(
    target: Ptr[Sample], stride: int, prediction: Ptr[Sample], prediction_stride: int, residual: Ptr[Int16],
    width: int, height: int, largest: int, lanes: Const,
) -> None:  # fmt: skip
    for y in range(height):
        for x in range(0, width, lanes):
            predicted = load(prediction, y * prediction_stride + x, lanes)
            store(
                target, y * stride + x, clip(add_saturated(predicted, load(residual, y * width + x, lanes)), 0, largest)
            )


@kernel
def add_residual_to(
    target: Ptr[Sample], stride: int, prediction: Ptr[Sample], prediction_stride: int, residual: Ptr[Int16],
    width: int, height: int, bit_depth: int,
) -> None:  # fmt: skip
    """Write the reconstruction: the prediction plus the residual, clipped (8.7.5)."""
    largest = (1 << bit_depth) - 1
    if width == 4:
        _add(target, stride, prediction, prediction_stride, residual, 4, height, largest, 4)
    elif width == 8:
        _add(target, stride, prediction, prediction_stride, residual, 8, height, largest, 8)
    elif width == 16:
        _add(target, stride, prediction, prediction_stride, residual, 16, height, largest, 16)
    elif width > 16:
        _add(target, stride, prediction, prediction_stride, residual, width, height, largest, 32)
    else:
        _add(target, stride, prediction, prediction_stride, residual, width, height, largest, 1)


@inline
def add_residual(
    target: Ptr[Sample], stride: int, residual: Ptr[Int16], width: int, height: int, bit_depth: int
) -> None:
    """Add the residual to the prediction that `target` holds."""
    add_residual_to(target, stride, target, stride, residual, width, height, bit_depth)


@kernel
def scale_residual(residual: Ptr[Int16], target: Ptr[Int16], count: int, factor: int, shift: int) -> None:
    """Write `residual * factor >> shift`."""
    for i in range(0, count & -16, 16):
        store(target, i, saturate(widen(load(residual, i, 16)) * factor >> shift))
    for i in range(0, count & 15, 4):
        store(target, i, saturate(widen(load(residual, i, 4)) * factor >> shift))


@kernel
def inverse_colour_transform(luma: Ptr[Int16], cb: Ptr[Int16], cr: Ptr[Int16], count: int, bit_depth: int) -> None:
    """Undo the adaptive colour transform (ACT) in place. The YCgCo-R residuals have 16 samples or more."""
    limit = 2 << bit_depth
    for i in range(0, count, 16):
        cg, co = clip(load(cb, i, 16), -limit, limit - 1), clip(load(cr, i, 16), -limit, limit - 1)
        base = clip(load(luma, i, 16), -limit, limit - 1) - (cg >> 1)
        store(luma, i, base + cg)
        store(cb, i, base - (co >> 1))
        store(cr, i, base - (co >> 1) + co)
