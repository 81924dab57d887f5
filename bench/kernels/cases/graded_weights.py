"""The weight fields and the blends of graded weights, for blocks and for slices."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from vcodec.extensions.graded_slice_weights.kernels import Grading, weigh_graded
from vcodec.extensions.graded_weights.blend import Blend, apply_gains, blend_graded
from vcodec.extensions.graded_weights.shapes import Shape, block_weights
from vcodec.jit import pointer
from vcodec_bench.kernels import Case

KINDS = {"line": 8, "radial": 5, "matrix": 4, "plane": 64, "recursive": 1}
NORMALS = [(8, 0), (0, 8), (6, 6), (6, -6), (7, 3), (3, 7), (7, -3), (3, -7)]
_MATRICES = [
    [[64, 48, 16, 0], [48, 40, 24, 16], [16, 24, 40, 48], [0, 16, 48, 64]],
    [[0, 16, 16, 0], [16, 64, 64, 16], [16, 64, 64, 16], [0, 16, 16, 0]],
    [[0, 64, 64, 0]] * 4,
    [[value] * 4 for value in (0, 64, 64, 0)],
]


def _ramp(shape: Shape, x: Any, y: Any) -> Any:
    w, h, size = shape.width, shape.height, max(shape.width, shape.height)
    if shape.kind == 0:
        size, (cx, cy) = (w, h, size)[min(shape.place, 2)], NORMALS[shape.place]
        distance = (2 * x + 1 - w) * cx + (2 * y + 1 - h) * cy + (0, 4 * size, -4 * size)[shape.position]
    else:
        cx, cy = [(w, h), (0, 0), (2 * w, 0), (0, 2 * h), (2 * w, 2 * h)][shape.place]
        root = np.sqrt(64 * ((2 * x + 1 - cx) ** 2 + (2 * y + 1 - cy) ** 2)).astype(int)
        distance = root - (8 if shape.place else 4) * size
    k = size.bit_length() - 2 - shape.slope
    u = np.clip((2 * ((16 << k) + distance) + (1 << (k - 1))) >> k, 0, 64)
    a = np.abs(u - 32)
    b = [
        a,
        (a * (3072 - a * a) + 1024) >> 11,
        np.where(a <= 16, (3 * a + 1) >> 1, 24 + ((a - 15) >> 1)),
        np.where(a <= 16, (5 * a + 2) >> 2, 32 - ((12 * (32 - a) ** 2 + 128) >> 8)),
    ][shape.profile]
    return np.where(u >= 32, 32 + b, 32 - b)


def _matrix(shape: Shape, x: Any, y: Any) -> Any:
    m = np.array(_MATRICES[shape.place])
    px, py = (np.clip((2 * at + 1) * 32 // size - 8, 0, 48) for at, size in ((x, shape.width), (y, shape.height)))
    i, j = np.minimum(px >> 4, 2), np.minimum(py >> 4, 2)
    f, g = px - 16 * i, py - 16 * j
    upper, lower = ((16 - f) * m[row, i] + f * m[row, i + 1] for row in (j, j + 1))
    return ((16 - g) * upper + g * lower + 128) >> 8


def _plane(shape: Shape, x: Any, y: Any) -> Any:
    w, h = shape.width, shape.height
    c0, c1, c2 = ((0, 21, 43, 64)[shape.place >> shift & 3] for shift in (4, 2, 0))
    return np.clip(c0 + ((c1 - c0) * (2 * x + 1) * h + (c2 - c0) * (2 * y + 1) * w + w * h) // (2 * w * h), 0, 64)


def _recursive(shape: Shape, x: Any, y: Any) -> Any:
    rows = [[4096] * shape.width]
    for _ in range(shape.height):
        left = 0
        rows.append([left := (left + above + 1) >> 1 for above in rows[-1]])
    return (np.array(rows[1:])[y, x] + 32) >> 6


def weights_reference(shape: Shape, x: Any, y: Any) -> Any:
    p = (_ramp, _ramp, _matrix, _plane, _recursive)[shape.kind](shape, x, y)
    return shape.low + (((64 - p if shape.reverse else p) * shape.span + 32) >> 6)


def block_reference(shape: Shape, shift_x: int, shift_y: int, grid: int) -> Any:
    y, x = np.mgrid[: shape.height : 1 << shift_y, : shape.width : 1 << shift_x] // grid * grid + grid // 2
    return weights_reference(shape, x, y)


def _blend_reference(first: Any, second: Any, weights: Any, whole: int, bias: int, shift: int) -> Any:
    others = whole - weights if whole else 0
    sums = (first.astype(int) + bias) * weights + (second.astype(int) + bias) * others
    return np.clip((sums + (1 << shift - 1)) >> shift, 0, 1023)


def gains_reference(samples: Any, start: int, step_x: int, step_y: int) -> Any:
    y, x = np.indices(samples.shape)
    return np.clip(samples + ((samples * ((start + x * step_x + y * step_y) >> 8) + 512) >> 10), 0, 1023)


def _slice_reference(grading: Grading, predictions: Any) -> Any:
    y, x = np.indices(predictions.shape[1:])
    distance = np.clip(grading.distance + x * grading.step_x + y * grading.step_y, 0, grading.length)
    t = (distance * ((1 << 30) // grading.length) + (1 << 21)) >> 22
    w0, w1 = ((grading.weights[i] << 4) + ((t * grading.weight_changes[i] + 8) >> 4) for i in range(2))
    o0, o1 = (grading.offsets[i] + ((t * grading.offset_changes[i] + 128) >> 8) for i in range(2))
    p0, p1 = predictions.astype(int) + 8192
    sums = p0 * w0 + p1 * (grading.whole - w0 if grading.whole else w1) + ((o0 + o1 + 1) << grading.shift)
    return np.clip(sums >> (grading.shift + 1), 0, 1023)


def _field_cases() -> Iterator[Case]:
    for kind, name in enumerate(KINDS):
        shape, weights = Shape(width=32, height=32, kind=kind, span=32), np.zeros((32, 32), np.int16)
        reference = partial(block_reference, shape, 0, 0, 1)
        yield Case(f"graded {name} field 32x32", block_weights, (shape, 0, 0, 1, weights), 1024, reference, weights)


def _blend_cases(rng: np.random.Generator, size: int) -> Iterator[Case]:
    for name, whole, bias, shift in (("pair", 32, 8192, 9), ("gain", 0, 8192, 12), ("CIIP", 32, 0, 5)):
        first, second = rng.integers(*((-10000, 10000) if bias else (0, 1024)), (2, size, size), dtype=np.int16)
        weights, out = rng.integers(33, size=(2, size, size), dtype=np.int16) + np.int16(0 if whole else 240)
        blend = Blend(first=pointer(first), second=pointer(second), second_stride=size, weights=pointer(weights))
        blend.total, blend.bias, blend.shift, blend.bit_depth = whole, bias, shift, 10
        reference = partial(_blend_reference, first, second, weights, whole, bias, shift)
        yield Case(
            f"graded {name} {size}x{size}", blend_graded, (blend, out, size, size, size), out.size, reference, out
        )
    samples, plane = rng.integers(1024, size=(size, size), dtype=np.int16), (-9000, 700, -300)
    arguments, reference = (samples, size, size, size, *plane, 10), partial(gains_reference, samples, *plane)
    yield Case(f"graded plane of gains {size}x{size}", apply_gains, arguments, samples.size, reference, samples)


def cases(rng: np.random.Generator) -> Iterator[Case]:
    yield from _field_cases()
    for size in (4, 8, 16, 64):
        yield from _blend_cases(rng, size)
    for size, whole in product((4, 16, 64), (0, 4096)):
        predictions = rng.integers(-10000, 10000, (2, size, size), dtype=np.int16)
        grading = Grading(distance=-20, step_x=14, step_y=-6, length=448, inverse=(1 << 30) // 448, whole=whole)
        grading.shift, grading.bit_depth, out = 15, 10, np.zeros((size, size), np.int16)
        for i in range(2):
            grading.predictions[i], grading.weights[i] = pointer(predictions[i]), int(rng.integers(90, 160))
            grading.weight_changes[i], grading.offsets[i], grading.offset_changes[i] = rng.integers(-60, 60, 3).tolist()
        name = f"graded slice weights {size}x{size}{' complement' if whole else ''}"
        reference = partial(_slice_reference, grading, predictions)
        yield Case(name, weigh_graded, (grading, out, size, size, size), out.size, reference, out, timed=not whole)
