"""Luma mapping, SAO and the adaptive loop filter. A reference takes a plane and the margin around its block."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from vcodec.coding.filters.lmcs import build_lmcs, map_luma, scale_chroma_residual, unmap_luma
from vcodec.dsp.alf.classify import CLASS_STRIDE, classify
from vcodec.dsp.alf.cross import CROSS_TAPS, add_cross_component
from vcodec.dsp.alf.diamond import CHROMA_TAPS, LUMA_TAPS, filter_chroma, filter_luma, filter_records
from vcodec.dsp.sao import offset_bands, offset_edges
from vcodec_bench.kernels import Case, random_samples, stride_of
from vcodec_bench.kernels.case import MARGIN

Block = NDArray[np.int16]
Numbers = NDArray[np.int64]
Band = tuple[int, int]
EDGE_NEIGHBOURS = ((1, 0), (0, 1), (1, 1), (-1, 1))
ACTIVITY_LEVELS = np.array([0, 1, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 4])
TRANSPOSITIONS = np.array([0, 1, 0, 2, 2, 3, 1, 3])


def _around(block: Block, ys: Numbers, xs: Numbers) -> Numbers:
    """Return samples at positions in or near a block from `random_samples`."""
    return np.asarray(block.base)[ys + MARGIN, xs + MARGIN].astype(np.int64)


def _moved(block: Block, dx: int, dy: int, band: Band = (-MARGIN, 1 << 16)) -> Numbers:
    """Return each sample's neighbour; near the band's ends, the vertical reach shrinks alike on both sides."""
    ys, xs = map(np.asarray, np.indices(block.shape))
    room = np.minimum(ys - band[0], band[1] - 1 - ys)
    return _around(block, ys + np.clip(dy, -room, room), xs + dx)


def forward_reference(block: Block, codewords: list[int], bit_depth: int) -> Numbers:
    size, pivots = 1 << (bit_depth - 4), np.cumsum([0, *codewords])
    scale = (np.array(codewords) * 2048 + size // 2) // size
    return np.asarray(pivots[block // size] + ((scale[block // size] * (block % size) + 1024) >> 11))


def inverse_reference(block: Block, codewords: list[int], bit_depth: int) -> Numbers:
    size, pivots, used = 1 << (bit_depth - 4), np.cumsum([0, *codewords]), np.flatnonzero(codewords)
    piece = np.minimum(used[0] + (block[..., None] >= pivots[used + 1]).sum(axis=-1), 15)
    scale = np.array([size * 2048 // count if count else 0 for count in codewords])
    return np.asarray(np.minimum(piece * size + ((scale[piece] * (block - pivots[piece]) + 1024) >> 11), 16 * size - 1))


def residual_reference(residual: Block, scale: int, bit_depth: int) -> Numbers:
    clipped = np.clip(residual.astype(np.int64), -(1 << bit_depth), (1 << bit_depth) - 1)
    return np.asarray(np.sign(clipped) * ((abs(clipped) * scale + 1024) >> 11))


def band_reference(block: Block, first_band: int, offsets: list[int], bit_depth: int) -> Numbers:
    by_band = np.roll(offsets + [0] * 28, first_band)
    return np.asarray(np.clip(block + by_band[block >> (bit_depth - 5)], 0, (1 << bit_depth) - 1))


def edge_reference(block: Block, edge_class: int, offsets: list[int], bit_depth: int) -> Numbers:
    dx, dy = EDGE_NEIGHBOURS[edge_class]
    shape = 2 + np.sign(block - _moved(block, dx, dy)) + np.sign(block - _moved(block, -dx, -dy))
    return np.asarray(np.clip(block + np.insert(offsets, 2, 0)[shape], 0, (1 << bit_depth) - 1))


def classes_reference(block: Block, band: Band, bit_depth: int) -> Numbers:
    top, left = (4 * each[..., None, None] for each in np.indices((block.shape[0] // 4, block.shape[1] // 4)))
    ys, xs = top + np.arange(-2, 6)[:, None], left + np.arange(-2, 6)
    counts = ((ys + xs) % 2 == 0) & (ys >= band[0]) & (ys < band[1])

    def gradient(dx: int, dy: int) -> Numbers:
        a, b, c = (_around(block, np.clip(ys + k * dy, band[0], band[1] - 1), xs + k * dx) for k in (-1, 0, 1))
        return np.asarray((abs(2 * b - a - c) * counts).sum(axis=(-2, -1)))

    h, v, d0, d1 = (gradient(*direction) for direction in EDGE_NEIGHBOURS)
    weight = np.where((top == band[0]) | (top + 4 == band[1]), 3, 2)[..., 0, 0]
    level = ACTIVITY_LEVELS[np.minimum((h + v) * weight >> (bit_depth - 1), 15)]
    axis = np.array([np.maximum(h, v), np.minimum(h, v), np.where(v > h, 1, 3)])
    slant = np.array([np.maximum(d0, d1), np.minimum(d0, d1), np.where(d0 > d1, 0, 2)])
    slanted = slant[0] * axis[1] > axis[0] * slant[1]
    (high, low, main), second = np.where(slanted, slant, axis), np.where(slanted, axis, slant)[2]
    strength = np.where(2 * high > 9 * low, 2, high > 2 * low)
    found = level + (strength > 0) * (2 * (main & 1) + strength) * 5
    return np.asarray(4 * found + TRANSPOSITIONS[2 * main + (second >> 1)])


def diamond_reference(block: Block, band: Band, taps: Numbers, clips: Numbers, bit_depth: int) -> Numbers:
    """`taps` and `clips` have the taps along their last axis, for the whole block or for each sample."""
    total = np.zeros(block.shape, np.int64)
    for i, (dx, dy) in enumerate(LUMA_TAPS if taps.shape[-1] == len(LUMA_TAPS) else CHROMA_TAPS):
        for sign in (1, -1):
            difference = _moved(block, sign * dx, sign * dy, band) - block
            total += taps[..., i] * np.clip(difference, -clips[..., i], clips[..., i])
    shift = np.where(np.isin(np.arange(len(block)), (band[0], band[1] - 1)), 10, 7)[:, None]
    return np.asarray(np.clip(block + ((total + (1 << (shift - 1))) >> shift), 0, (1 << bit_depth) - 1))


def cross_reference(chroma: Block, luma: Block, band: Band, taps: Block, bit_depth: int) -> Numbers:
    step_y, step_x = np.array(luma.shape) // chroma.shape
    total = np.tensordot(taps, [_moved(luma, dx, dy, band) - luma for dx, dy in CROSS_TAPS], 1)
    if step_y == 1:
        total[: max(0, band[0] + 2)] = 0
    half = 1 << (bit_depth - 1)
    change = np.clip((total[::step_y, ::step_x] + 64) >> 7, -half, half - 1)
    return np.asarray(np.clip(chroma + change, 0, 2 * half - 1))


def _roomy(rng: np.random.Generator, height: int, width: int, bit_depth: int) -> Block:
    """Return noise of uneven strength and direction, with room for a few vectors on its right."""
    block = random_samples(rng, height, width + 64, bit_depth)[:, :width]
    plane = np.asarray(block.base)
    ys, xs = np.indices(plane.shape)
    stripes = rng.integers(0, 1 << bit_depth, 1024)[np.choose((xs // 16 + ys // 16) % 4, [xs, ys, xs + ys, xs - ys])]
    weights = rng.integers(0, bit_depth, (2, len(plane) // 8 + 1, plane.shape[1] // 8 + 1))[:, ys // 8, xs // 8]
    plane[:] = np.minimum((plane >> weights[0]) + (stripes >> weights[1]), (1 << bit_depth) - 1)
    return block


def _mapping_cases(rng: np.random.Generator, width: int, height: int, depth: int, timed: bool) -> Iterator[Case]:
    size = 1 << (depth - 4)
    codewords = [0, *rng.integers(size // 2, size + size // 8, 14).tolist(), 0]
    lmcs = build_lmcs(codewords, 0, depth)
    for name, kernel, reference in (("map", map_luma, forward_reference), ("unmap", unmap_luma, inverse_reference)):
        block = random_samples(rng, height, width, depth)
        arguments = (lmcs, block, stride_of(block), width, height)
        expected = partial(reference, block, codewords, depth)
        yield Case(f"{name}_luma {width}x{height}", kernel, arguments, block.size, expected, block, timed)
    residual, scale = rng.integers(-2000, 2000, width, np.int16), int(rng.integers(256, 16385))
    scaled = partial(residual_reference, residual, scale, depth)
    name = f"scale_chroma_residual {width}"
    yield Case(name, scale_chroma_residual, (residual, width, scale, depth), width, scaled, residual, timed)


def _offset_cases(rng: np.random.Generator, width: int, height: int, depth: int, timed: bool) -> Iterator[Case]:
    block, output = _roomy(rng, height, width, depth), random_samples(rng, height, width)
    offsets, first_band = rng.integers(-7, 8, 4, np.int8), int(rng.integers(-3, 3)) % 32
    planes, label = (output, stride_of(output), block, stride_of(block)), f"{width}x{height}"
    reference = partial(band_reference, block, first_band, offsets.tolist(), depth)
    arguments = (*planes, width, height, first_band, offsets, depth)
    yield Case(f"offset_bands {label}", offset_bands, arguments, block.size, reference, output, timed)
    above, below = (np.asarray(block.base)[MARGIN + y, MARGIN:] for y in (-1, height))
    for edge_class in range(4):
        reference = partial(edge_reference, block, edge_class, offsets.tolist(), depth)
        lines = (*planes, above, below, width, height, edge_class, offsets, depth)
        name = f"offset_edges {label}, class {edge_class}"
        yield Case(name, offset_edges, lines, block.size, reference, output, timed and edge_class == 2)


def _diamond_cases(rng: np.random.Generator, block: Block, band: Band, depth: int, timed: bool) -> Iterator[Case]:
    (height, width), peak = block.shape, (1 << depth) - 1
    source, label = (block, stride_of(block), width, height, *band), f"{width}x{height}"
    found = np.zeros((height // 4, CLASS_STRIDE), np.uint8)
    reference = partial(classes_reference, block, band, depth)
    name, used = f"classify {label}", found[:, : width // 4]
    yield Case(name, classify, (found, *source, depth), block.size, reference, used, timed)
    classes = rng.integers(0, 100, found.shape, np.uint8)
    each = classes.repeat(4, 0).repeat(4, 1)[:, :width]
    for clipped in (False, True):
        taps = rng.integers(-128, 128, (100, 12)) >> rng.integers(0, 5, (100, 1))
        clips = (peak + 1) >> rng.choice([0, 3, 5, 7], taps.shape) * clipped
        output, suffix = random_samples(rng, height, width), ", clipped" * clipped
        common = (output, stride_of(output), *source)
        luma = (*common, classes, filter_records(taps, clips), clipped, peak)
        reference = partial(diamond_reference, block, band, taps[each], clips[each], depth)
        yield Case(f"filter_luma {label}{suffix}", filter_luma, luma, block.size, reference, output, timed)
        chroma = (*common, filter_records(taps[0, :6], clips[0, :6]), clipped, peak)
        reference = partial(diamond_reference, block, band, taps[0, :6], clips[0, :6], depth)
        yield Case(f"filter_chroma {label}{suffix}", filter_chroma, chroma, block.size, reference, output, timed)


def _cross_cases(rng: np.random.Generator, luma: Block, band: Band, depth: int, timed: bool) -> Iterator[Case]:
    for name, shift_x, shift_y in (("4:2:0", 1, 1), ("4:2:2", 1, 0), ("4:4:4", 0, 0)):
        height, width = luma.shape[0] >> shift_y, luma.shape[1] >> shift_x
        chroma = random_samples(rng, height, width, depth)
        taps = (rng.integers(-1, 2, len(CROSS_TAPS)) << rng.integers(0, 7, len(CROSS_TAPS))).astype(np.int16)
        planes = chroma, stride_of(chroma), luma, stride_of(luma)
        arguments = (*planes, width, height, *band, shift_x, shift_y, taps, depth)
        reference = partial(cross_reference, chroma, luma, band, taps, depth)
        label = f"add_cross_component {width}x{height}, {name}"
        yield Case(label, add_cross_component, arguments, chroma.size, reference, chroma, timed and shift_y == 1)


def cases(rng: np.random.Generator) -> Iterator[Case]:
    shapes = ((128, 124, (-4, 124)), (8, 4, (0, 32)), (40, 32, (0, 32)), (88, 24, (-4, 60)), (16, 8, (-20, 12)))
    for width, height, band in shapes:
        for depth in (8, 9, 10):
            timed = (width, depth) == (128, 10)
            yield from _mapping_cases(rng, width, height, depth, timed)
            yield from _offset_cases(rng, width, height, depth, timed)
            yield from _diamond_cases(rng, _roomy(rng, height, width, depth), band, depth, timed)
            yield from _cross_cases(rng, _roomy(rng, height, width, depth), band, depth, timed)
    yield from _mapping_cases(rng, 4, 8, 10, False)
