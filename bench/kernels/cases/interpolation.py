"""Interpolation of blocks, of 4x4 sub-blocks with PROF and of resampled tiles, and the copy with repeated edges."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import NDArray

from vcodec.dsp.affine import SubBlock, interpolate_chroma_subblocks, interpolate_luma_subblocks
from vcodec.dsp.edges import COLUMNS, copy_clamped
from vcodec.dsp.interpolate import INTERMEDIATE_OFFSET, interpolate_chroma, interpolate_luma
from vcodec.dsp.resample import TILE, Positions, resample_tile
from vcodec.jit import allocate
from vcodec.tables.interpolation import AFFINE, CHROMA, FILTER_SETS, HALF_SAMPLE, REDUCING, REGULAR
from vcodec_bench.kernels import Case

Samples = NDArray[np.int16]
Numbers = NDArray[np.int64]
SIDE, ORIGIN = 192, 40


def noise(rng: np.random.Generator, bit_depth: int) -> Samples:
    """Return a plane whose samples are often the extremes, where the filters overshoot most."""
    return rng.integers(-(1 << bit_depth), 2 << bit_depth, (SIDE, SIDE), np.int16).clip(0, (1 << bit_depth) - 1)


def filtered(plane: Samples, columns: Numbers, rows: Numbers, filter_set: int, bit_depth: int) -> Numbers:
    """Return the 14-bit samples at positions given in the set's phases."""
    taps, bits = np.array(FILTER_SETS[filter_set]), 5 if filter_set >= CHROMA else 4
    x, y = ((positions >> bits)[:, None] + np.arange(-3, 5) for positions in (columns, rows))
    across = (plane[y.min() : y.max() + 1, x] * taps[columns % (1 << bits)]).sum(2) >> (bit_depth - 8)
    down: Numbers = (across[y - y.min()] * taps[rows % (1 << bits)][:, :, None]).sum(1) >> 6
    return down


def interpolated(
    plane: Samples, size: tuple[int, int], at: tuple[int, int], filter_set: int, bit_depth: int
) -> Numbers:
    phases = 32 if filter_set >= CHROMA else 16
    columns, rows = ((ORIGIN + np.arange(count)) * phases + offset for count, offset in zip(size, at, strict=True))
    return filtered(plane, columns, rows, filter_set, bit_depth)


def bordered(plane: Samples, inside: Numbers, at: tuple[int, int], bit_depth: int) -> Numbers:
    """Surround a luma prediction with the nearest whole samples, as BDOF and PROF do."""
    left, top = (ORIGIN - 1 + ((offset + 8) >> 4) for offset in at)
    block = plane[top : top + len(inside) + 2, left : left + inside.shape[1] + 2].astype(np.int64) << (14 - bit_depth)
    block[1:-1, 1:-1] = inside
    return block


def gradients(block: Numbers) -> tuple[Numbers, Numbers]:
    coarse = block >> 6
    return coarse[1:-1, 2:] - coarse[1:-1, :-2], coarse[2:, 1:-1] - coarse[:-2, 1:-1]


def finished(values: Numbers, bit_depth: int, final: bool) -> Numbers:
    if not final:
        return values - INTERMEDIATE_OFFSET
    return ((values + (1 << (13 - bit_depth))) >> (14 - bit_depth)).clip(0, (1 << bit_depth) - 1)


def _block_case(
    plane: Samples, size: tuple[int, int], at: tuple[int, int], filter_set: int, bit_depth: int, final: bool, name: str
) -> Case:
    out = np.zeros(size[::-1], np.int16)
    luma = filter_set != CHROMA
    arguments = (plane[ORIGIN:, ORIGIN:], SIDE, out, size[0], *size, *at, *[filter_set] * luma, bit_depth, final)
    return Case(
        f"{name or f'interpolate set {filter_set} at {at}, {bit_depth} bits, final {final}'} {size[0]}x{size[1]}",
        interpolate_luma if luma else interpolate_chroma,
        arguments,
        out.size,
        lambda: finished(interpolated(plane, size, at, filter_set, bit_depth), bit_depth, final),
        out,
        timed=bool(name),
    )


def _block_cases(rng: np.random.Generator, plane: Samples, bit_depth: int, final: bool) -> Iterator[Case]:
    case = partial(_block_case, plane, bit_depth=bit_depth, final=final, name="")
    for width, across, down in product((4, 8, 16, 48), (0, 1), (0, 1)):
        x, y = map(int, rng.integers(1, 16, 2))
        yield case((width, 8), (across * x, down * y), REGULAR)
        yield case((width, 4), (across * 8, down * y), HALF_SAMPLE)
        yield case((min(width, 32) // 2, 6), (across * (2 * x + 1), down * (2 * y - 1)), CHROMA)
    if bit_depth == 10 and not final:
        for side in (4, 8, 16, 64):
            yield case((side, side), (8, 0), REGULAR, name="8-tap filter")
            yield case((side, side), (0, 8), REGULAR, name="8-tap filter, down")
            yield case((side, side), (5, 8), REGULAR, name="8-tap filter, both ways")
            yield case((side, side), (5, 8), CHROMA, name="4-tap filter, both ways")


def _subblock_case(rng: np.random.Generator, plane: Samples, kind: str, bit_depth: int, final: bool) -> Case:
    filter_set, phases = (CHROMA, 32) if kind == "chroma" else (AFFINE, 16)
    vectors = [(int(x), int(y)) for x, y in rng.integers(-99, 99, (4, 2))]
    flow = rng.integers(-31, 32, (4, 4, 2), np.int16) if kind == "luma with PROF" else None
    out, blocks = np.zeros((4, 16), np.int16), allocate(SubBlock, 4)
    for index, (x, y) in enumerate(vectors):
        block = blocks[index]
        block.source, block.source_stride = plane[ORIGIN + y // phases :, ORIGIN + x // phases :], SIDE  # type: ignore[assignment]
        block.fraction_x, block.fraction_y, block.target = x % phases, y % phases, out[:, 4 * index :]  # type: ignore[assignment]

    def predicted(at: tuple[int, int]) -> Numbers:
        values = interpolated(plane, (4, 4), at, filter_set, bit_depth)
        if flow is not None:
            across, down = gradients(bordered(plane, values, at, bit_depth))
            values += (across * flow[..., 0] + down * flow[..., 1]).clip(-8192, 8191)
        return finished(values, bit_depth, final)

    return Case(
        f"affine {kind} 4 of 4x4",
        interpolate_chroma_subblocks if kind == "chroma" else interpolate_luma_subblocks,
        (blocks, *[flow] * (kind != "chroma"), 16, bit_depth, final),
        out.size,
        lambda: np.hstack([predicted(at) for at in vectors]),
        out,
        timed=bit_depth == 10 and final,
    )


def _resample_case(rng: np.random.Generator, plane: Samples, side: int, bit_depth: int, final: bool) -> Case:
    columns, rows = (rng.integers(16) + np.arange(TILE) * rng.integers(2, 33) for _ in range(2))
    positions = [
        Positions(first_tap=(at >> 4).tolist(), phase=(at & 15).tolist(), filter_set=REDUCING) for at in (columns, rows)
    ]
    out = np.zeros((side, side), np.int16)
    return Case(
        f"resample {side}x{side}",
        resample_tile,
        (plane, SIDE, *positions, out, side, side, side, bit_depth, final),
        out.size,
        lambda: finished(filtered(plane, columns[:side] + 48, rows[:side] + 48, REDUCING, bit_depth), bit_depth, final),
        out,
        timed=bit_depth == 10 and final and side == TILE,
    )


def _edge_case(plane: Samples, left: int, top: int, side: int) -> Case:
    source, out = plane[ORIGIN : ORIGIN + 24, ORIGIN : ORIGIN + 40], np.zeros((side, 2 * COLUMNS), np.int16)
    return Case(
        f"repeat edges {side}x{side}",
        copy_clamped,
        (source, SIDE, 40, 24, left, top, out, 2 * COLUMNS, side, side),
        side * side,
        lambda: source[np.ix_((top + np.arange(side)).clip(0, 23), (left + np.arange(side)).clip(0, 39))],
        out[:, :side],
        timed=(left, top, side) == (-2, 3, 23),
    )


def cases(rng: np.random.Generator) -> Iterator[Case]:
    for bit_depth, final in product((8, 9, 10), (False, True)):
        plane = noise(rng, bit_depth)
        yield from _block_cases(rng, plane, bit_depth, final)
        for kind in ("luma", "luma with PROF", "chroma"):
            yield _subblock_case(rng, plane, kind, bit_depth, final)
        for side in (2, TILE):
            yield _resample_case(rng, plane, side, bit_depth, final)
    for left, top, side in product((-9000, -33, -2, 30, 9000), (-9000, 3), (11, 23, 55)):
        yield _edge_case(plane, left, top, side)
