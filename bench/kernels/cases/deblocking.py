"""The deblocking filters. A reference works on one segment: an array of lines, each from p7 to q7."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from vcodec.dsp.deblock.chroma import deblock_chroma_horizontal_edge, deblock_chroma_vertical_edge
from vcodec.dsp.deblock.luma import deblock_luma_horizontal_edge, deblock_luma_vertical_edge
from vcodec.dsp.deblock.segments import KEEP, LENGTH_SHIFT
from vcodec_bench.kernels import Case, random_samples, stride_of

Lines = NDArray[np.int64]
Block = NDArray[np.int16]
PEAK = 1023
DIRECTIONS = ("across rows", "across columns")
LUMA_LENGTHS = ((1, 1), (2, 2), *((p, q) for p in (3, 5, 7) for q in (3, 5, 7)))
CHROMA_LENGTHS = ((1, 1), (3, 3), (1, 3))
RAMP_WEIGHTS = {3: (53, 32, 11), 5: (58, 45, 32, 19, 6), 7: (59, 50, 41, 32, 23, 14, 5)}
RAMP_LIMITS = {3: (6, 4, 2), 5: (6, 5, 4, 3, 2), 7: (6, 5, 4, 3, 2, 1, 1)}
MIDDLE_WEIGHTS = {
    (3, 5): (2, 2, 2, 2),
    (5, 3): (2, 2, 2, 2),
    (5, 5): (2, 2, 2, 1, 1),
    (3, 7): (3, 3, 2),
    (5, 7): (2, 2, 1, 1, 1, 1),
    (7, 5): (2, 2, 1, 1, 1, 1),
    (7, 3): (2, 1, 1, 1, 1, 1, 1),
    (7, 7): (2, 1, 1, 1, 1, 1, 1),
}


@dataclass(frozen=True)
class Segment:
    tc: int
    beta: int
    lengths: tuple[int, int]
    keep: tuple[bool, bool] = (False, False)

    @property
    def word(self) -> int:
        p, q = (self.lengths[side] << LENGTH_SHIFT | self.keep[side] * KEEP for side in range(2))
        return self.tc | p | (self.beta | q) << 16


def _second_derivative(side: Lines, at: int = 0) -> Lines:
    return np.asarray(abs(side[at] - 2 * side[at + 1] + side[at + 2]))


def _is_smooth(p: Lines, q: Lines, activity: Lines, drift: Lines, limits: tuple[int, int], tc: int) -> bool:
    smooth = (2 * activity < limits[0]) & (drift < limits[1]) & (abs(p[0] - q[0]) < (5 * tc + 1) >> 1)
    return bool(smooth[0] and smooth[-1])


def _takes_strong(p: Lines, q: Lines, s: Segment) -> bool:
    drift = abs(p[3] - p[0]) + abs(q[3] - q[0])
    return _is_smooth(p, q, _second_derivative(p) + _second_derivative(q), drift, (s.beta >> 2, s.beta >> 3), s.tc)


def _takes_long(p: Lines, q: Lines, s: Segment) -> bool:
    activities, drifts = [], []
    for side, length in zip((p, q), s.lengths, strict=True):
        drift = abs(side[3] - side[0]) + (length == 7) * abs(side[4] - side[5] - side[6] + side[7])
        drifts.append((drift + abs(side[3] - side[length]) + 1) >> 1 if length > 3 else drift)
        activities.append(
            (_second_derivative(side) + _second_derivative(side, 3) + 1) >> 1
            if length > 3
            else _second_derivative(side)
        )
    limits = s.beta >> 4, 3 * s.beta >> 5
    return max(s.lengths) > 3 and _is_smooth(p, q, activities[0] + activities[1], drifts[0] + drifts[1], limits, s.tc)


def _pulled(side: Lines, new: list[Lines], limits: list[int]) -> list[Lines]:
    return [np.clip(new[i], side[i] - limit, side[i] + limit) for i, limit in enumerate(limits)]


def luma_side(own: Lines, other: Lines, s: Segment, is_q: bool) -> list[Lines]:
    """Return the new samples of one side, from the edge outwards."""
    p, q = (other, own) if is_q else (own, other)
    length, other_length = s.lengths[::-1] if is_q else s.lengths
    if _takes_long(p, q, s):
        shares = (own, MIDDLE_WEIGHTS[length, other_length]), (other, MIDDLE_WEIGHTS[other_length, length])
        middle = (sum(np.array(weights) @ side[: len(weights)] for side, weights in shares) + 8) >> 4
        end = (own[length] + own[length - 1] + 1) >> 1
        ramp = [(middle * weight + end * (64 - weight) + 32) >> 6 for weight in RAMP_WEIGHTS[length]]
        return _pulled(own, ramp, [s.tc * limit >> 1 for limit in RAMP_LIMITS[length]])
    if (_second_derivative(p) + _second_derivative(q))[[0, -1]].sum() >= s.beta:
        return []
    if min(s.lengths) > 2 and _takes_strong(p, q, s):
        smooth = [
            (own[2] + 2 * own[1] + 2 * own[0] + 2 * other[0] + other[1] + 4) >> 3,
            (own[2] + own[1] + own[0] + other[0] + 2) >> 2,
            (2 * own[3] + 3 * own[2] + own[1] + own[0] + other[0] + 4) >> 3,
        ]
        return _pulled(own, smooth, [3 * s.tc, 2 * s.tc, s.tc])
    delta = (9 * (q[0] - p[0]) - 3 * (q[1] - p[1]) + 8) >> 4
    filtered, delta = abs(delta) < 10 * s.tc, np.clip(delta, -s.tc, s.tc) * (-1 if is_q else 1)
    changes = [delta]
    if min(s.lengths) > 1 and _second_derivative(own)[[0, -1]].sum() < (s.beta + (s.beta >> 1)) >> 3:
        changes.append(np.clip((((own[2] + own[0] + 1) >> 1) - own[1] + delta) >> 1, -(s.tc >> 1), s.tc >> 1))
    return [np.clip(own[i] + filtered * change, 0, PEAK) for i, change in enumerate(changes)]


def chroma_side(own: Lines, other: Lines, s: Segment, is_q: bool) -> list[Lines]:
    p, q = (other, own) if is_q else (own, other)
    p = p[[0, 1, 1, 1]] if s.lengths[0] == 1 else p
    own, other = (q, p) if is_q else (p, q)
    if s.lengths[1] == 3 and _takes_strong(p, q, s):
        smooth = [
            (own[3] + own[2] + own[1] + 2 * own[0] + other[0] + other[1] + other[2] + 4) >> 3,
            (2 * own[3] + own[2] + 2 * own[1] + own[0] + other[0] + other[1] + 4) >> 3,
            (3 * own[3] + 2 * own[2] + own[1] + own[0] + other[0] + 4) >> 3,
        ]
        return _pulled(own, smooth, [s.tc] * s.lengths[is_q])
    delta = np.clip((4 * (q[0] - p[0]) + p[1] - q[1] + 4) >> 3, -s.tc, s.tc)
    return [np.clip(own[0] - delta if is_q else own[0] + delta, 0, PEAK)]


def edge_reference(
    side_filter: Callable[[Lines, Lines, Segment, bool], list[Lines]], block: Block, segments: list[Segment]
) -> Lines:
    """Filter the horizontal edge through the middle of 16 rows."""
    result = block.astype(np.int64)
    for part, segment in zip(np.hsplit(result, len(segments)), segments, strict=True):
        p, q = part[7::-1], part[8:]
        changed = side_filter(p.copy(), q.copy(), segment, False), side_filter(q.copy(), p.copy(), segment, True)
        for side, lines, keep in zip((p, q), changed, segment.keep, strict=True):
            for i, line in enumerate([] if keep else lines):
                side[i] = line
    return result


def _edge_block(rng: np.random.Generator, length: int, vertical: bool, noise: int) -> Block:
    """Return a step between two fairly flat sides, seen with the edge horizontal."""
    block = random_samples(rng, length, 16).T if vertical else random_samples(rng, 16, length)
    levels = np.repeat(rng.integers(0, PEAK + 1) + rng.integers(-20, 21, 2) * (1 + 24 * (noise == 1)), 8)
    block[:] = np.clip(levels[:, None] + rng.integers(0, noise + 1, block.shape), 0, PEAK)
    return block


def _random_segments(rng: np.random.Generator, count: int, lengths: tuple[tuple[int, int], ...]) -> list[Segment]:
    def one() -> Segment:
        tc, beta, keep = int(rng.choice([0, 3, 11, 40, 395])), int(rng.integers(353)), rng.random(2) < 0.1
        return Segment(tc, beta, lengths[rng.integers(len(lengths))], (bool(keep[0]), bool(keep[1])))

    return [one() for _ in range(count)]


def _words(segments: list[Segment]) -> NDArray[np.int32]:
    return np.array([segment.word for segment in segments], np.int32)


def _luma_case(label: str, block: Block, segments: list[Segment], vertical: bool, timed: bool) -> Case:
    kernel = deblock_luma_vertical_edge if vertical else deblock_luma_horizontal_edge
    arguments = block[8:], stride_of(block.T if vertical else block), _words(segments), PEAK
    reference = partial(edge_reference, luma_side, block, segments)
    return Case(f"deblock luma, {DIRECTIONS[vertical]}, {label}", kernel, arguments, 16 * 8, reference, block, timed)


def _chroma_case(rng: np.random.Generator, vertical: bool, subsampled: bool, noise: int, timed: bool) -> Case:
    kernel = deblock_chroma_vertical_edge if vertical else deblock_chroma_horizontal_edge
    blocks = [_edge_block(rng, 8, vertical, noise) for _ in range(2)]
    segments = [_random_segments(rng, 4 if subsampled else 2, CHROMA_LENGTHS) for _ in range(2)]
    stride = stride_of(blocks[0].T if vertical else blocks[0])
    arguments = blocks[0][8:], blocks[1][8:], stride, *map(_words, segments), subsampled, PEAK

    def reference() -> list[Lines]:
        return list(map(partial(edge_reference, chroma_side), blocks, segments))

    return Case(f"deblock chroma, {DIRECTIONS[vertical]}", kernel, arguments, 16 * 8, reference, blocks, timed)


def cases(rng: np.random.Generator) -> Iterator[Case]:
    for vertical in (False, True):
        for label, lengths in (("weak", (2, 2)), ("strong", (3, 3)), ("long", (7, 7))):
            yield _luma_case(label, _edge_block(rng, 16, vertical, 0), [Segment(40, 300, lengths)] * 4, vertical, True)
        yield _chroma_case(rng, vertical, True, 0, True)
        for trial, noise in enumerate((0, 1, 2, 4, 12, 60) * 20):
            segments = _random_segments(rng, 4, LUMA_LENGTHS)
            yield _luma_case(f"at random, {trial}", _edge_block(rng, 16, vertical, noise), segments, vertical, False)
            yield _chroma_case(rng, vertical, rng.random() < 0.5, noise, False)
