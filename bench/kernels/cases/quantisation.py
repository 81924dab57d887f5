"""The encoder's quantisers: the magnitudes that both start from, and the trellis beside a plain Viterbi search."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vcodec.coding.state.blocks import TransformBlock
from vcodec.encoder.search.residual.level_costs import Rates
from vcodec.encoder.search.residual.scan_block import STEP, ScanBlock, measure
from vcodec.encoder.search.residual.trellis import START_THRESHOLD, quantise_dependent
from vcodec.jit import Int16, allocate, kernel, pointer
from vcodec.tables.scan import DIAGONAL_SCAN
from vcodec_bench.kernels import Case

_NEXT_STATE = ((0, 2), (2, 0), (1, 3), (3, 1))
_STEP_COST = 900


def _scan_order(size: int) -> NDArray[np.int64]:
    """Raster positions in scan order."""
    blocks = sorted(np.ndindex(size // 4, size // 4), key=lambda at: (sum(at), at[0]))
    inside = sorted(np.ndindex(4, 4), key=lambda at: (sum(at), at[0]))
    return np.array([(4 * top + y) * size + 4 * left + x for left, top in blocks for x, y in inside])


def _new_scan(coefficients: NDArray[np.int32], size: int) -> ScanBlock:
    """A block in which a coefficient is its own magnitude, and only remainders cost bits."""
    grid, rates = size.bit_length() - 3, Rates()
    return ScanBlock(
        rates=rates,
        coefficients=pointer(coefficients),
        levels=allocate(Int16, size * size),
        stride=size,
        multiplier=1 << 13,
        shift=13,
        step_cost=_STEP_COST,
        scan=DIAGONAL_SCAN[2][2],
        grid=DIAGONAL_SCAN[grid][grid],
        sub_width=2,
        sub_height=2,
        subblocks=size * size // 16,
        last_x=rates.last_position[0][0][0],
        last_y=rates.last_position[0][1][0],
    )


def magnitudes_reference(coefficients: NDArray[np.int32], size: int) -> NDArray[Any]:
    return abs(coefficients[_scan_order(size)]).reshape(-1, 16)


def _error_cost(error: int) -> int:
    return ((min(abs(error), 8 * STEP - 1) ** 2 + 32 >> 6) * _STEP_COST + 128) >> 8


def viterbi_reference(coefficients: NDArray[np.int32], size: int) -> int:
    """The most error that levels of 1 to 3 can remove, following the states of dependent quantisation."""
    gains = {0: 0}
    for magnitude in abs(coefficients[_scan_order(size)])[::-1].tolist():
        following: dict[int, int] = {}
        for state, gain in gains.items():
            for level in range(1, 4):
                step = gain + _error_cost(magnitude) - _error_cost(magnitude - STEP * (2 * level - (state >> 1)))
                following[_NEXT_STATE[state][level & 1]] = max(following.get(_NEXT_STATE[state][level & 1], step), step)
        gains = following
    return max(gains.values())


@kernel
def _trellis_gain(scan: ScanBlock, block: TransformBlock) -> int:
    return quantise_dependent(scan, measure(scan, START_THRESHOLD)[0], block)[0]


@kernel
def _measure(scan: ScanBlock) -> None:
    measure(scan, START_THRESHOLD)


def cases(rng: np.random.Generator) -> Iterator[Case]:
    for size in (4, 8, 16, 32):
        signs = rng.choice([-1, 1], size * size)
        coefficients = (signs * rng.integers(5 * STEP // 2, 5 * STEP, size * size)).astype(np.int32)
        scan, samples = _new_scan(coefficients, size), size * size
        reference, output = partial(magnitudes_reference, coefficients, size), scan.magnitudes.array[: samples // 16]
        yield Case(f"magnitudes {size}x{size}", _measure, (scan,), samples, reference, output)
        best_gain = partial(viterbi_reference, coefficients, size)
        yield Case(f"trellis {size}x{size}", _trellis_gain, (scan, TransformBlock()), samples, best_gain)
