"""Intra prediction. A line of reference samples starts with the corner."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from vcodec.coding.intra.predict import predict_mode
from vcodec.coding.intra.references import LEFT, TOP, References
from vcodec.dsp.cclm import apply_linear_model, downsample
from vcodec.dsp.mip import predict_matrix
from vcodec.tables.intra import ANGLES, CUBIC_TAPS, GAUSSIAN_TAPS
from vcodec.tables.mip import MIP_WEIGHTS
from vcodec_bench.kernels import Case, random_samples, stride_of

Samples = Any  # arrays of 64-bit integers
_SIZES = (4, 8, 16, 32, 64)
_TIMED_MODES = {0: "planar", 1: "DC", 50: "vertical", 44: "angular", 60: "angular with PDPC", 8: "transposed with PDPC"}


def _log2(value: int) -> int:
    return value.bit_length() - 1


def _smooth(line: Samples, other: Samples) -> Samples:
    around = np.concatenate([other[1:2], line])
    return np.concatenate([(around[:-2] + 2 * around[1:-1] + around[2:] + 2) >> 2, line[-1:]])


def _flat_reference(top: Samples, left: Samples, width: int, height: int, planar: bool, pdpc: bool) -> Samples:
    y, x = np.mgrid[:height, :width]
    if planar:
        vertical = (height - 1 - y) * top[x] + (y + 1) * left[height]
        horizontal = (width - 1 - x) * left[y] + (x + 1) * top[width]
        value = (vertical * width + horizontal * height + width * height) // (2 * width * height)
    else:
        used = np.concatenate([top[: width * (width >= height)], left[: height * (height >= width)]])
        value = np.full((height, width), (used.sum() + len(used) // 2) // len(used))
    if not pdpc:
        return value
    scale = (_log2(width * height) - 2) >> 2
    top_weight, left_weight = 32 >> (2 * y >> scale), 32 >> (2 * x >> scale)
    return (left[y] * left_weight + top[x] * top_weight + (64 - left_weight - top_weight) * value + 32) >> 6


def _downward_reference(
    top: Samples, left: Samples, width: int, height: int, angle: int, taps: Samples, ref_line: int, pdpc: bool
) -> Samples:
    y, x = np.mgrid[:height, :width]
    inverse = round(512 * 32 / abs(angle)) if angle else 0
    position = (y + 1 + ref_line) * angle
    index = (x + (position >> 5) + ref_line)[..., None] + np.arange(4)
    projected = left[np.clip((-index * inverse + 256) >> 9, 0, height)]
    neighbours = np.where(index < 0, projected, top[np.clip(index, 0, len(top) - 1)])
    value: Samples = np.clip(((neighbours * taps[position & 31]).sum(axis=2) + 32) >> 6, 0, 1023)
    scale = min(2, _log2(height) - _log2(3 * inverse - 2) + 8) if angle else (_log2(width * height) - 2) >> 2
    if not pdpc or angle < 0 or scale < 0:
        return value
    opposite = left[np.minimum(1 + y + (((x + 1) * inverse + 256) >> 9), len(left) - 1)]
    weight = 32 >> (2 * x >> scale)
    return np.clip(
        ((opposite if angle else opposite - top[0] + value) * weight + (64 - weight) * value + 32) >> 6, 0, 1023
    )


def mode_reference(
    top: Samples, left: Samples, width: int, height: int, mode: int, ref_line: int, luma: bool
) -> Samples:
    ratio, pdpc = abs(_log2(width) - _log2(height)), height >= 4 and not ref_line
    if width > height and 2 <= mode < (8 + 2 * ratio if ratio > 1 else 8):
        mode += 65
    elif height > width and mode > (60 - 2 * ratio if ratio > 1 else 60):
        mode -= 67
    smoothing_mode = mode in (0, -14, -12, -10, -6, 2, 34, 66, 72, 76, 78, 80)
    if smoothing_mode and luma and not ref_line and width * height > 32:
        top, left = _smooth(top, left), _smooth(left, top)
    if mode in (0, 1):
        return _flat_reference(top[1 + ref_line :], left[1 + ref_line :], width, height, mode == 0, pdpc)
    threshold = (24, 24, 24, 14, 2, 0, 0)[_log2(width * height) >> 1]
    gaussian = not smoothing_mode and not ref_line and min(abs(mode - 50), abs(mode - 18)) > threshold
    linear = [(0, 64 - 2 * phase, 2 * phase, 0) for phase in range(32)]
    taps = np.array((GAUSSIAN_TAPS if gaussian else CUBIC_TAPS) if luma else linear)
    slant = mode - 50 if mode >= 34 else 18 - mode if mode > 0 else 16 - mode
    angle = ANGLES[slant] if slant > 0 else -ANGLES[-slant]
    if mode >= 34:
        return _downward_reference(top, left, width, height, angle, taps, ref_line, pdpc)
    return _downward_reference(left, top, height, width, angle, taps, ref_line, pdpc).T


def _random_line(rng: np.random.Generator, count: int) -> Samples:
    """Half of the samples are at the ends of the range, where narrow arithmetic would overflow."""
    return np.clip(rng.integers(-512, 1536, count), 0, 1023)


def _mode_case(rng: np.random.Generator, width: int, height: int, mode: int, ref_line: int, luma: bool) -> Case:
    top, left = _random_line(rng, 2 * width + 1 + ref_line), _random_line(rng, 2 * height + 1 + ref_line)
    left[0] = top[0]
    references = References(width=width, height=height, aspect=_log2(width) - _log2(height), ref_line=ref_line)
    references.bit_depth, references.luma = 10, luma
    references.plain_luma, references.pdpc = luma and not ref_line, height >= 4 and not ref_line
    for which, line in ((TOP, top), (LEFT, left)):
        references.lines[which].array[64:] = np.pad(line, (0, 256 - len(line)), "edge")
    out, timed = np.zeros((height, width), np.int16), width == height < 64 and luma and not ref_line
    name = f"intra {_TIMED_MODES.get(mode, mode)} {width}x{height}" + ("" if timed else f" {luma=} {ref_line=}")
    reference = partial(mode_reference, top, left, width, height, mode, ref_line, luma)
    arguments = (references, mode, out, width)
    return Case(name, predict_mode, arguments, out.size, reference, out, timed=timed and mode in _TIMED_MODES)


def _upsample_rows(rows: Samples, first: Samples, factor: int) -> Samples:
    before, share = np.vstack([first, rows[:-1]])[:, None], np.arange(1, factor + 1)[:, None]
    return (((factor - share) * before + share * rows[:, None] + factor // 2) // factor).reshape(-1, rows.shape[1])


def matrix_reference(top: Samples, left: Samples, size_id: int, mode: int, transposed: bool) -> Samples:
    count, size = (2, 4, 4)[size_id], (4, 4, 8)[size_id]
    means = [(line.reshape(count, -1).sum(1) + len(line) // count // 2) // (len(line) // count) for line in (top, left)]
    boundary = np.concatenate(means[::-1] if transposed else means)
    inputs = (boundary[1:] if size_id == 2 else np.concatenate([[512], boundary[1:]])) - boundary[0]
    reduced = np.clip(((MIP_WEIGHTS[size_id][mode] @ inputs + 32 - 32 * inputs.sum()) >> 6) + boundary[0], 0, 1023)
    reduced, down = reduced.reshape(size, size), len(left) // size
    wide = _upsample_rows(reduced if transposed else reduced.T, left[down - 1 :: down], len(top) // size).T
    return _upsample_rows(wide, top, down)


def _matrix_case(rng: np.random.Generator, width: int, height: int, transposed: bool) -> Case:
    top, left, out = _random_line(rng, width), _random_line(rng, height), np.zeros((height, width), np.int16)
    size_id = 0 if width == height == 4 else 1 if 4 in (width, height) or width == height == 8 else 2
    mode = int(rng.integers(len(MIP_WEIGHTS[size_id])))
    arguments = (top.astype(np.int16), left.astype(np.int16), out, width, width, height, mode, transposed, 10)
    name, timed = f"MIP {width}x{height}{' transposed' * transposed}", width == height < 64 and not transposed
    reference = partial(matrix_reference, top, left, size_id, mode, transposed)
    return Case(name, predict_matrix, arguments, out.size, reference, out, timed=timed)


def downsample_reference(luma: Samples, shift_y: int, cross: bool, has_neighbours: bool) -> Samples:
    """`luma` has one more row above and one more column to the left."""
    luma = luma if has_neighbours else np.pad(luma[1:, 1:], ((1, 0), (1, 0)), "edge")
    rows = luma[:, :-1:2] + 2 * luma[:, 1::2] + luma[:, 2::2]
    if cross:
        return (rows[1::2] + luma[:-1:2, 1::2] + 2 * luma[1::2, 1::2] + luma[2::2, 1::2] + 4) >> 3
    return (rows[1::2] + rows[2::2] + 4) >> 3 if shift_y else (rows[1:] + 2) >> 2


def _model_reference(luma: Samples, slope: int, shift: int, offset: int) -> Samples:
    return np.clip((luma * slope >> shift) + offset, 0, 1023)


def _cclm_cases(rng: np.random.Generator, size: int) -> Iterator[Case]:
    for (shift_y, cross), near in product(((1, False), (1, True), (0, False)), (True, False)):
        luma, out = random_samples(rng, (size << shift_y) + 1, 2 * size + 1), np.zeros((size, size), np.int16)
        arguments = (luma[1:, 1:], stride_of(luma), out, size, size, shift_y, cross, near, near)
        timed = near and shift_y == 1 and not cross
        name = f"CCLM downsample {size}x{size}" + ("" if timed else f" {shift_y=} {cross=} {near=}")
        reference = partial(downsample_reference, luma.astype(int), shift_y, cross, near)
        yield Case(name, downsample, arguments, out.size, reference, out, timed=timed)
    luma, out = random_samples(rng, size, size), np.zeros((size, size), np.int16)
    model = partial(_model_reference, luma.astype(int), -15, 3, 1400)
    applied = (luma, stride_of(luma), out, size, size, size, -15, 3, 1400, 10)
    yield Case(f"CCLM model {size}x{size}", apply_linear_model, applied, out.size, model, out)


def cases(rng: np.random.Generator) -> Iterator[Case]:
    for width, height in product(_SIZES, _SIZES):
        for mode in range(67):
            yield _mode_case(rng, width, height, mode, 0, True)
        for mode in (1, 2, 18, 34, 50, 66, *range(3, 66, 7)):
            yield _mode_case(rng, width, height, mode, 1 + mode % 2, True)
        yield from (_matrix_case(rng, width, height, transposed) for transposed in (False, True))
    for (width, height), mode in product(((8, 2), (32, 2), (4, 4), (8, 32)), range(67)):
        yield _mode_case(rng, width, height, mode, 0, False)
    for size in _SIZES[:-1]:
        yield from _cclm_cases(rng, size)
