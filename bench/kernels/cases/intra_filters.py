"""IPF and IPS, each beside a NumPy form of its specification.

`top[i]` is the reconstructed sample at (i, -1) and `left[j]` the one at (-1, j). Both run on past the block.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcodec.extensions.ipf.kernels import filter_boundary
from vcodec.extensions.ips.filters import GROUPS
from vcodec.extensions.ips.kernels import Refinement, Slope, predict_angular_8tap, refine
from vcodec_bench.kernels import Case

Numbers = NDArray[np.int64]
IPF_WEIGHTS = {
    4: (24, 6, 2, 0, 0, 0, 0, 0, 0, 0),
    8: (44, 25, 14, 8, 4, 2, 1, 1, 0, 0),
    16: (40, 27, 19, 13, 9, 6, 4, 3, 2, 1),
    32: (36, 27, 21, 16, 12, 9, 7, 5, 4, 3),
    64: (52, 44, 37, 31, 26, 22, 18, 15, 13, 11),
}


class Edges(NamedTuple):
    corner: int
    top: Numbers
    left: Numbers

    def turned(self) -> "Edges":
        return Edges(self.corner, self.left, self.top)


def ipf(prediction: Numbers, edges: Edges, mode_class: str, bit_depth: int) -> Numbers:
    height, width = prediction.shape
    cl = np.pad(IPF_WEIGHTS[width], (0, 64))[:width] * (mode_class != "horizontal")
    ct = np.pad(IPF_WEIGHTS[max(height, 4)], (0, 64))[:height, None] * (mode_class != "vertical")
    sums: Numbers = cl * edges.left[:height, None] + ct * edges.top[:width] + (64 - cl - ct) * prediction
    return ((sums + 32) >> 6).clip(0, (1 << bit_depth) - 1)


def _padded(edge: Numbers, corner: int, index: Numbers, size: int, padding: str) -> Numbers:
    inside = edge[index.clip(0, None if padding == "neighbours" else size - 1)]
    return inside if padding == "clamp" else np.where(index < 0, corner, inside)


def ips_terms(shape: tuple[int, ...], edges: Edges, weights: str, border: int, padding: str) -> tuple[Numbers, Numbers]:
    """Return wr * R and wc for each sample."""
    y, x = np.indices(shape)
    inner = {"a": (2, 13, 204), "b": (1, 7, 228), "c": (0, 14, 228)}[weights]
    outer = (1, 10, 216) if weights == "a" else inner
    d, wr, wc = (np.where((x < border) | (y < border), *pair) for pair in zip(outer, inner, strict=True))
    signs = (-1, 1) if weights != "c" else (1,)
    top = sum(_padded(edges.top, edges.corner, x + sign * d, shape[1], padding) for sign in signs)
    left = sum(_padded(edges.left, edges.corner, y + sign * d, shape[0], padding) for sign in signs)
    return wr * (top + left), wc


def ips(prediction: Numbers, edges: Edges, weights: str = "a", border: int = 2, padding: str = "clamp") -> Numbers:
    pull, wc = ips_terms(prediction.shape, edges, weights, border, padding)
    sums: Numbers = pull + wc * prediction
    return (sums + 128) >> 8


def eight_tap_sums(
    shape: tuple[int, ...], edges: Edges, angle: int, groups: tuple[int, int]
) -> tuple[Numbers, Numbers]:
    """Return S and its shift s for a vertical mode, given the groups of the first row and of the others."""
    height, width = shape
    y, x = np.indices(shape)
    position = (y + 1) * angle + 32 * x
    index = (position >> 5)[..., None] + np.arange(-3, 5)
    behind = (-1 - index).clip(0)
    if angle < 0:
        behind = ((behind * round(512 * 32 / -angle) + 256) >> 9).clip(0, height)
    samples = np.where(index >= 0, edges.top[index.clip(0, 2 * width - 1)], np.r_[edges.corner, edges.left][behind])
    group = np.where(y == 0, *groups)
    return (np.array(GROUPS)[group, position & 31] * samples).sum(2), np.where(group == 2, 9, 10)


def _cases(rng: np.random.Generator, side: int) -> Iterator[Case]:
    line, left = rng.integers(0, 1024, (2, 2 * side + 16), np.int16)
    line[:2], line[2 * side + 3 :] = left[1::-1], line[2 * side + 2]
    top, edges = line[3:], Edges(int(line[2]), line[3:].astype(np.int64), left.astype(np.int64))
    block, size = rng.integers(0, 1024, (side, side), np.int16), (side, side, side)
    refinement = Refinement(border=2)
    for field, edge in ((refinement.top, top), (refinement.left, left)):
        field.array[: side + 4] = np.pad(edge[:side], 2, "edge")

    def projected() -> Numbers:
        sums, shift = eight_tap_sums(block.shape, edges, 13, (1, 0))
        return ((sums + (1 << (shift - 1))) >> shift).clip(0, 1023)

    for name, kernel, arguments, reference in (
        (
            "IPF",
            filter_boundary,
            (top, left, block, *size, True, True, 10),
            lambda: ipf(block.astype(np.int64), edges, "", 10),
        ),
        ("IPS refinement", refine, (refinement, block, *size), lambda: ips(block.astype(np.int64), edges)),
        ("IPS angular", predict_angular_8tap, (top, Slope(angle=13, first_group=1), None, block, *size, 10), projected),
    ):
        yield Case(f"{name} {side}x{side}", kernel, arguments, block.size, reference, block)


def cases(rng: np.random.Generator) -> Iterator[Case]:
    for side in (4, 8, 16, 64):
        yield from _cases(rng, side)
