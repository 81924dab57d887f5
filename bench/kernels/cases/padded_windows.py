"""The padding rules of windowed refinement, each beside a NumPy form of its specification.

A window is `(lo, hi)` along each axis, both included.
"""

from collections.abc import Iterator

import numpy as np

from vcodec.dsp.interpolate import INTERMEDIATE_OFFSET
from vcodec.extensions.windowed_refinement.kernels import extrapolate, interpolate_mirrored, round_for_matching
from vcodec.extensions.windowed_refinement.window import Window
from vcodec.tables.interpolation import FILTER_SETS, REGULAR
from vcodec_bench.kernels import Case
from vcodec_bench.kernels.cases.interpolation import Numbers

Span = tuple[int, int]
PADDINGS = ("nearest", "mirror", "blend", "depth", "border")
_DEPTH_WEIGHTS = np.array([(64, 0, 0), (35, 17, 12), (29, 20, 15), (27, 21, 16), (26, 21, 17)])
_BORDER_WEIGHTS = np.array([(64, 0, 0), (26, 19, 19), (22, 21, 21)])


def padded_across(inside: Numbers, wanted: Numbers, padding: str) -> Numbers:
    """Return the columns `wanted` of a window's rows, counted from its first. Mirroring starts from the nearest."""
    last = inside.shape[1] - 1
    edge = wanted.clip(0, last)
    distance, inward = abs(wanted - edge), np.where(wanted < 0, 1, -1)
    if padding == "depth":
        weights = _DEPTH_WEIGHTS[distance.clip(0, 4)]
        others = [inside[:, (edge + step * inward).clip(0, last)] for step in (1, 2)]
    elif padding == "border":
        weights, rows = _BORDER_WEIGHTS[distance.clip(0, 2)], np.arange(len(inside))
        others = [inside[(rows + step).clip(0, len(inside) - 1)][:, edge] for step in (-1, 1)]
    else:
        return inside[:, edge]
    sums: Numbers = (np.stack([inside[:, edge], *others], 2) * weights).sum(2)
    return (sums + 32) >> 6


def padded(inside: Numbers, columns: Numbers, rows: Numbers, padding: str) -> Numbers:
    """Pad across and then down. The columns are consecutive."""
    wider = np.arange(columns[0] - 1, columns[-1] + 2)
    return padded_across(padded_across(inside, wider, padding).T, rows, padding).T[:, 1:-1]


def filter_across(samples: Numbers, span: Span, taps: tuple[int, ...], padding: str) -> Numbers:
    """Return the sums of eight taps over padded samples, which start at the first tap; `span` counts from there."""
    places = np.arange(samples.shape[1] - 7)[:, None] + np.arange(8)
    inputs = samples[:, places]
    if padding in ("mirror", "blend"):
        substitute = inputs[..., ::-1] if padding == "mirror" else (inputs + inputs[..., ::-1] + 1) >> 1
        inputs = np.where((places < span[0]) | (places > span[1]), substitute, inputs)
    sums: Numbers = inputs @ np.array(taps)
    return sums


def filtered(
    samples: Numbers, spans: tuple[Span, Span], taps: tuple[tuple[int, ...], ...], padding: str, bit_depth: int
) -> Numbers:
    across = filter_across(samples, spans[0], taps[0], padding) >> (bit_depth - 8)
    return filter_across(across.T, spans[1], taps[1], padding).T >> 6


def for_matching(intermediates: Numbers) -> Numbers:
    return ((intermediates + 8) >> 4).clip(0, 1023)


def _case(rng: np.random.Generator, padding: str) -> Case:
    inside, wanted = rng.integers(0, 1024, (18, 18)), np.arange(-3, 24)
    window = Window(left=3, top=3, right=21, bottom=21, padding=padding)
    nearest, buffer = padded(inside, wanted, wanted, "nearest"), np.zeros((29, 64), np.int16)
    samples, out, taps = (
        buffer[1:28, :27],
        np.zeros((16, 16), np.int16),
        (FILTER_SETS[REGULAR][5], FILTER_SETS[REGULAR][8]),
    )
    samples[:] = nearest
    if padding in ("depth", "border"):
        arguments = (samples, 64, 27, 27, window)
        return Case(
            f"pad by {padding} 27x27",
            extrapolate,
            arguments,
            729,
            lambda: padded(inside, wanted, wanted, padding)[:, 1:-1],
            samples[:, 1:-1],
        )
    return Case(
        f"8-tap filter by {padding} 16x16",
        interpolate_mirrored,
        (samples, 64, window, *np.array(taps, np.int16), out, 16, 16, 10),
        256,
        lambda: filtered(nearest[:23, :23], ((3, 20), (3, 20)), taps, padding, 10) - INTERMEDIATE_OFFSET,
        out,
    )


def cases(rng: np.random.Generator) -> Iterator[Case]:
    for padding in PADDINGS[1:]:
        yield _case(rng, padding)
    values, out = rng.integers(-16000, 33000, (16, 16)), np.zeros((16, 16), np.int16)
    arguments = ((values - INTERMEDIATE_OFFSET).astype(np.int16), out, 16, 16)
    yield Case("round for matching 16x16", round_for_matching, arguments, 256, lambda: for_matching(values), out)
