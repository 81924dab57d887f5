"""The taps of the fractional sample interpolation filters (8.5.6.3), by filter set and phase."""

from collections.abc import Sequence

from vcodec.jit import Int16, table

Taps = tuple[int, ...]

REGULAR, HALF_SAMPLE, AFFINE = 0, 1, 2
"""The luma sets. HALF_SAMPLE has the alternative half-sample filter of hpelIfIdx 1."""
REDUCING, AFFINE_REDUCING = 3, 5
"""The sets for resampling a reference that is about 1.5 times as large. Those for twice as large follow them."""
CHROMA, CHROMA_REDUCING = 7, 8

# Phases up to one half; the others are their mirror images.
_LUMA = [
    (0, 0, 0, 64, 0, 0, 0, 0), (0, 1, -3, 63, 4, -2, 1, 0), (-1, 2, -5, 62, 8, -3, 1, 0),
    (-1, 3, -8, 60, 13, -4, 1, 0), (-1, 4, -10, 58, 17, -5, 1, 0), (-1, 4, -11, 52, 26, -8, 3, -1),
    (-1, 3, -9, 47, 31, -10, 4, -1), (-1, 4, -11, 45, 34, -10, 4, -1), (-1, 4, -11, 40, 40, -11, 4, -1),
]  # fmt: skip
_LUMA_BY_1_5 = [
    (-1, -5, 17, 42, 17, -5, -1, 0), (0, -5, 15, 41, 19, -5, -1, 0), (0, -5, 13, 40, 21, -4, -1, 0),
    (0, -5, 11, 39, 24, -4, -2, 1), (0, -5, 9, 38, 26, -3, -2, 1), (0, -5, 7, 38, 28, -2, -3, 1),
    (1, -5, 5, 36, 30, -1, -3, 1), (1, -4, 3, 35, 32, 0, -4, 1), (1, -4, 2, 33, 33, 2, -4, 1),
]  # fmt: skip
_LUMA_BY_2 = [
    (-4, 2, 20, 28, 20, 2, -4, 0), (-4, 0, 19, 29, 21, 5, -4, -2), (-4, -1, 18, 29, 22, 6, -4, -2),
    (-4, -1, 16, 29, 23, 7, -4, -2), (-4, -1, 16, 28, 24, 7, -4, -2), (-4, -1, 14, 28, 25, 8, -4, -2),
    (-3, -3, 14, 27, 26, 9, -3, -3), (-3, -1, 12, 28, 25, 10, -4, -3), (-3, -3, 11, 27, 27, 11, -3, -3),
]  # fmt: skip
_CHROMA = [
    (0, 64, 0, 0), (-1, 63, 2, 0), (-2, 62, 4, 0), (-2, 60, 7, -1), (-2, 58, 10, -2), (-3, 57, 12, -2),
    (-4, 56, 14, -2), (-4, 55, 15, -2), (-4, 54, 16, -2), (-5, 53, 18, -2), (-6, 52, 20, -2), (-6, 49, 24, -3),
    (-6, 46, 28, -4), (-5, 44, 29, -4), (-4, 42, 30, -4), (-4, 39, 33, -4), (-4, 36, 36, -4),
]  # fmt: skip
_CHROMA_BY_1_5 = [
    (12, 40, 12, 0), (11, 40, 13, 0), (10, 40, 15, -1), (9, 40, 16, -1), (8, 40, 17, -1), (8, 39, 18, -1),
    (7, 39, 19, -1), (6, 38, 21, -1), (5, 38, 22, -1), (4, 38, 23, -1), (4, 37, 24, -1), (3, 36, 25, 0),
    (3, 35, 26, 0), (2, 34, 28, 0), (2, 33, 29, 0), (1, 33, 30, 0), (1, 31, 31, 1),
]  # fmt: skip
_CHROMA_BY_2 = [
    (17, 30, 17, 0), (17, 30, 18, -1), (16, 30, 18, 0), (16, 30, 18, 0), (15, 30, 18, 1), (14, 30, 18, 2),
    (13, 29, 19, 3), (13, 29, 19, 3), (12, 29, 20, 3), (11, 28, 21, 4), (10, 28, 22, 4), (10, 27, 22, 5),
    (9, 27, 23, 5), (9, 26, 24, 5), (8, 26, 24, 6), (7, 26, 25, 6), (7, 25, 25, 7),
]  # fmt: skip
_SMOOTHING_HALF = (0, 3, 9, 20, 20, 9, 3, 0)


def _all_phases(half: Sequence[Taps]) -> list[Taps]:
    return [*half, *(taps[::-1] for taps in half[-2:0:-1])]


def _luma(half: Sequence[Taps]) -> list[Taps]:
    return _all_phases(half) + [(0,) * 8] * 16


def _affine(half: Sequence[Taps]) -> list[Taps]:
    """Fold the outermost taps into their neighbours, which leaves six."""
    return _luma([(0, taps[0] + taps[1], *taps[2:6], taps[6] + taps[7], 0) for taps in half])


def _chroma(half: Sequence[Taps]) -> list[Taps]:
    return [(0, 0, *taps, 0, 0) for taps in _all_phases(half)]


FILTER_SETS = [
    _luma(_LUMA),
    _luma([*_LUMA[:8], _SMOOTHING_HALF]),
    _affine(_LUMA),
    _luma(_LUMA_BY_1_5),
    _luma(_LUMA_BY_2),
    _affine(_LUMA_BY_1_5),
    _affine(_LUMA_BY_2),
    _chroma(_CHROMA),
    _chroma(_CHROMA_BY_1_5),
    _chroma(_CHROMA_BY_2),
]
TAPS = table(Int16, FILTER_SETS)
"""[set][phase]: eight taps, of which the fourth weighs the integer sample. Luma has 16 phases and chroma 32."""
