"""Copying, filling and subtracting blocks of any size."""

from vcodec.jit import Const, Int16, Ptr, Sample, inline, kernel
from vcodec.jit.simd import load, splat, store

_COPY, _FILL, _SUBTRACT = 0, 1, 2


@inline
def _strips(
    target: Ptr[Sample],
    target_stride: int,
    a: Ptr[Sample],
    a_stride: int,
    b: Ptr[Sample],
    b_stride: int,
    width: int,
    height: int,
    value: int,
    operation: Const,
    lanes: Const,
) -> None:
    for y in range(height):
        for x in range(0, width, lanes):
            if operation == _FILL:
                result = splat(value, Int16, lanes)
            elif operation == _COPY:
                result = load(a, y * a_stride + x, lanes)
            else:
                result = load(a, y * a_stride + x, lanes) - load(b, y * b_stride + x, lanes)
            store(target, y * target_stride + x, result)


@inline
def _apply(
    target: Ptr[Sample],
    target_stride: int,
    a: Ptr[Sample],
    a_stride: int,
    b: Ptr[Sample],
    b_stride: int,
    width: int,
    height: int,
    value: int,
    operation: Const,
) -> None:
    if width == 4:
        _strips(target, target_stride, a, a_stride, b, b_stride, 4, height, value, operation, 4)
    elif width == 8:
        _strips(target, target_stride, a, a_stride, b, b_stride, 8, height, value, operation, 8)
    elif width == 16:
        _strips(target, target_stride, a, a_stride, b, b_stride, 16, height, value, operation, 16)
    elif width & 31 == 0:
        _strips(target, target_stride, a, a_stride, b, b_stride, width, height, value, operation, 32)
    elif width & 3 == 0:
        _strips(target, target_stride, a, a_stride, b, b_stride, width, height, value, operation, 4)
    else:
        _strips(target, target_stride, a, a_stride, b, b_stride, width, height, value, operation, 1)


@kernel
def copy_block(
    target: Ptr[Sample], target_stride: int, source: Ptr[Sample], source_stride: int, width: int, height: int
) -> None:
    _apply(target, target_stride, source, source_stride, source, 0, width, height, 0, _COPY)


@kernel
def fill_block(target: Ptr[Sample], stride: int, value: int, width: int, height: int) -> None:
    _apply(target, stride, target, 0, target, 0, width, height, value, _FILL)


@kernel
def subtract_block(
    target: Ptr[Sample],
    target_stride: int,
    a: Ptr[Sample],
    a_stride: int,
    b: Ptr[Sample],
    b_stride: int,
    width: int,
    height: int,
) -> None:
    """Write a - b."""
    _apply(target, target_stride, a, a_stride, b, b_stride, width, height, 0, _SUBTRACT)
