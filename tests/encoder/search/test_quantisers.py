"""The trellis and RDOQ beside a search through all the levels worth trying, in blocks with few coefficients.

A cost is in bits: those that the residual coder counts, plus the squared error over lambda.
"""

from itertools import product

import numpy as np
import pytest
from scipy.fft import idctn

from vcodec.coding.residual.forward import transform_residual
from vcodec.coding.state.blocks import MODE_INTER, CodingUnit, TransformUnit
from vcodec.coding.state.parameters import Sequence, Slice
from vcodec.coding.state.picture import CB, Y
from vcodec.encoder.rate.picture_qp import Quality
from vcodec.encoder.search.residual.block import coded_flag_bits, try_block
from vcodec.encoder.search.residual.level_costs import refresh_rates
from vcodec.encoder.search.state import FRACTION_BITS, Search
from vcodec.entropy.cabac import COUNT, ONE_BIT, Cabac, initialise_models
from vcodec.entropy.residual import code_residual
from vcodec.jit import Int16, Int32, Ptr, allocate, assign, kernel, local
from vcodec_bench.scenes.fields import Dice

SIZES = {Y: [(4, 4), (8, 4), (4, 16), (8, 8), (16, 16)], CB: [(2, 2), (8, 2), (4, 4), (4, 8), (8, 8)]}
QPS = (22, 27, 32, 37, 42)
SEEDS = range(8)
SIGNIFICANT = 6
CHROMA_QP_OFFSET = -3
BIT_DEPTH = 10
LEVEL_SCALE = ((40, 45, 51, 57, 64, 72), (57, 64, 72, 80, 90, 102))
NEXT_STATE = np.array([[0, 2], [2, 0], [1, 3], [3, 1]])


@kernel
def quantise(search: Search, cu: CodingUnit, component: int, residual: Ptr[Int16]) -> None:
    try_block(search, cu, 0, component, residual)


@kernel
def count_bits(search: Search, cu: CodingUnit, component: int, rows: Ptr[Int16], count: int, bits: Ptr[Int32]) -> None:
    """Code each row of levels from the same models, which adapt as they do in a stream."""
    block, cabac = cu.transforms[0].blocks[component], local(Cabac)
    block.columns, block.rows, area = block.width, block.height, block.width * block.height
    for row in range(count):
        assign(cabac, search.coder.cabac)
        block.levels, coded = rows + row * area, False
        for index in range(area):
            coded |= block.levels[index] != 0
        if coded:
            code_residual(cabac, search.coder.context, cu, component, block)
        bits[row] = cabac.bits + coded_flag_bits(search, cu, 0, component, coded)


def diagonal_scan(width, height):
    """Raster positions in the order of coding, from the last to the first, with a row for each sub-block."""
    sub_width = min(width, 16 // min(height, 4))
    sub_height = min(height, 16 // sub_width)
    grids = (width // sub_width, height // sub_height), (sub_width, sub_height)
    outer, inner = (sorted(np.ndindex(grid), key=lambda at: (sum(at), at[0]), reverse=True) for grid in grids)
    return np.array([[(top * sub_height + y) * width + left * sub_width + x for x, y in inner] for left, top in outer])


class Block:
    """A random residual, and the costs of its levels. These have a row for each candidate, in raster order."""

    def __init__(self, quantiser, component, size, qp, seed):
        self.is_dependent, self.hides_signs = quantiser == "trellis", quantiser == "sign hiding"
        self.component, self.scan, self.area = component, diagonal_scan(*size), size[0] * size[1]
        self.lambda_ = Quality(qp).rate_weight(BIT_DEPTH)
        offset = CHROMA_QP_OFFSET if component else 0
        self.weight, self.qp = 2 ** (-offset / 3), qp + offset + 6 * (BIT_DEPTH - 8)
        self._set_up_encoder(size, qp, init_type=seed % 3)

        self.to_orthonormal = np.sqrt(self.area) / 2 ** (15 - BIT_DEPTH)
        self.residual = self._random_residual(size, Dice(component, *size, qp, seed))
        coefficients = np.zeros(self.area, np.int32)
        transform_residual(self.search.coder.context, self.cu, component, self.block, self.residual, coefficients)
        self.coefficients = coefficients.astype(np.int64)
        self.signs = np.where(coefficients < 0, -1, 1)
        self.steps = abs(coefficients) / (self.dequantised(1 << 10) / (1 << 10)) / (1 + self.is_dependent)

    def _set_up_encoder(self, size, qp, init_type):
        self.search = search = Search(lambda_=round(self.lambda_ * 2**FRACTION_BITS))
        search.weights[self.component] = round(self.weight * 2**FRACTION_BITS)
        search.coder.context.sps = Sequence(bit_depth=BIT_DEPTH, qp_bd_offset=6 * (BIT_DEPTH - 8))
        search.coder.context.slice = Slice(dep_quant=self.is_dependent, sign_data_hiding=self.hides_signs)
        search.coder.cabac.mode = COUNT
        initialise_models(search.coder.cabac.models, init_type, qp)
        refresh_rates(search.rates, search.coder.cabac.models)
        self.cu = CodingUnit(pred_mode=MODE_INTER, qp=qp, transform_count=1, transforms=allocate(TransformUnit, 1))
        self.cu.chroma_qp[0] = self.qp
        self.block = self.cu.transforms[0].blocks[self.component]
        self.block.width, self.block.height = size

    def _random_residual(self, size, dice):
        """A few coefficients, mostly small and of low frequency, over a floor of a tenth of a step."""
        steps = dice.field(-10, 10, self.area) / 100
        ranks = dice.field(1, 100, self.area) * np.arange(2, self.area + 2)
        places = self.scan.ravel()[::-1][np.argsort(ranks, stable=True)[:SIGNIFICANT]]
        largest = (150, 150, 300, 800)[dice.roll(0, 3)]
        steps[places] = dice.field(-largest, largest, len(places)) / 100
        self.significant = set(places.tolist())
        orthonormal = steps.reshape(size[::-1]) * 2 ** ((self.qp - 4) / 6)
        return np.rint(idctn(orthonormal, norm="ortho")).clip(-1023, 1023).astype(np.int16)

    def dequantised(self, levels):
        """The scaling process of clause 8.7.3, with a flat scaling list."""
        log2_area, qp = self.area.bit_length() - 1, self.qp + self.is_dependent
        shift = BIT_DEPTH + (log2_area & 1) + log2_area // 2 - 5 + self.is_dependent
        return (levels * (16 * LEVEL_SCALE[log2_area & 1][qp % 6] << qp // 6) + (1 << shift >> 1)) >> shift

    def levels_of(self, sizes):
        """Turn the magnitudes that the syntax holds into TransCoeffLevel."""
        levels = sizes.copy()
        if self.is_dependent:
            state, is_used = np.zeros(len(sizes), int), sizes.any(0)
            for place in self.scan.ravel():
                if is_used[place]:
                    levels[:, place] = np.maximum(2 * sizes[:, place] - (state >> 1), 0)
                state = NEXT_STATE[state, sizes[:, place] & 1]
        return levels * self.signs.astype(np.int16)

    def hidden_signs_are_right(self, levels):
        right, rows = np.ones(len(levels), bool), np.arange(len(levels))
        for places in self.scan[levels.any(0)[self.scan].any(1)] if self.hides_signs else ():
            found = levels[:, places]
            last, first = (found != 0).argmax(1), len(places) - 1 - (found != 0)[:, ::-1].argmax(1)
            right &= (first - last < 4) | (abs(found).sum(1) % 2 == (found[rows, first] < 0))
        return right

    def costs(self, levels):
        bits, used = np.zeros(len(levels), np.int32), levels.any(0)
        count_bits(self.search, self.cu, self.component, np.ascontiguousarray(levels, np.int16), len(levels), bits)
        errors = ((self.dequantised(levels[:, used].astype(np.int64)) - self.coefficients[used]) ** 2).sum(1)
        errors += (self.coefficients[~used] ** 2).sum()
        costs = bits / ONE_BIT + errors * self.to_orthonormal**2 * self.weight / self.lambda_
        return np.where(self.hidden_signs_are_right(levels), costs, np.inf)

    def encoders_levels(self):
        self.block.levels = levels = np.zeros(self.area, np.int16)
        quantise(self.search, self.cu, self.component, self.residual)
        levels *= self.block.coded
        sizes = (abs(levels) + 1) >> 1 if self.is_dependent else abs(levels)
        assert np.array_equal(self.levels_of(sizes[None])[0], levels)
        return levels

    def candidates(self, also):
        """Every mix of zero and the nearest levels, at the significant places and where `also` has a level."""
        places = sorted(self.significant | set(np.flatnonzero(also).tolist()))
        reach = (-1, 0, 1, 2) if self.is_dependent or self.hides_signs else (-1, 0, 1)
        options = [sorted({0, *(max(int(self.steps[place]) + step, 0) for step in reach)}) for place in places]
        mixes = np.stack(np.meshgrid(*options), -1).reshape(-1, len(places))
        sizes = np.zeros((len(mixes), self.area), np.int16)
        sizes[:, places] = mixes
        return self.levels_of(sizes)

    def least_error(self, candidates):
        """What a quantiser that ignores the rate would choose; with one quantiser, that is plain rounding."""
        used = candidates.any(0)
        errors = ((self.dequantised(candidates[:, used].astype(np.int64)) - self.coefficients[used]) ** 2).sum(1)
        return candidates[np.where(self.hidden_signs_are_right(candidates), errors, np.inf).argmin()]


def measured_costs(quantiser, component):
    """Return, for each block, the costs of the best levels, of the encoder's and of those with the least error."""
    rows = []
    for size, qp, seed in product(SIZES[component], QPS, SEEDS):
        block = Block(quantiser, component, size, qp, seed)
        chosen = block.encoders_levels()
        candidates = block.candidates(also=chosen)
        rows.append([block.costs(candidates).min(), *block.costs(np.stack([chosen, block.least_error(candidates)]))])
    return np.transpose(rows)


# The bits that a block may cost above the best levels, which cost about 47: on average, and at worst.
@pytest.mark.parametrize(
    ("quantiser", "component", "mean", "worst"),
    [
        ("trellis", Y, 0.20, 7.5),  # measured: 0.17 and 7.0
        ("trellis", CB, 0.15, 5.5),  # 0.12 and 5.1
        ("rdoq", Y, 0.20, 4.0),  # 0.17 and 3.7
        ("rdoq", CB, 0.35, 5.5),  # 0.31 and 5.1
        ("sign hiding", Y, 0.80, 14.0),  # 0.73 and 13.6
        ("sign hiding", CB, 0.55, 12.5),  # 0.48 and 11.8
    ],
)
def test_the_levels_cost_little_more_than_the_best(quantiser, component, mean, worst):
    best, chosen, rounded = measured_costs(quantiser, component)
    assert (chosen - best).min() > -1e-6, "the search left out the encoder's levels"
    assert (chosen - best).mean() < mean
    assert (chosen - best).max() < worst
    assert (rounded - best).mean() > 3 * mean, "the margins must tell a quantiser from plain rounding"
    assert (rounded - best).max() > worst
