import numpy as np
import pytest

from vcodec.encoder.filters.sao_statistics import BANDS, Tally, tally_bands, tally_edges
from vcodec.jit import allocate
from vcodec_bench.kernels import random_samples, stride_of
from vcodec_bench.kernels.cases.loop_filters import edge_reference


def tallied(kernel, count, source, samples, last):
    tallies = allocate(Tally, count)
    kernel(tallies, source, stride_of(source), samples, stride_of(samples), *samples.shape[::-1], last)
    return tallies.array.tolist()


def expected(source, samples, categories, count):
    errors = (source - samples).astype(int)
    return [((categories == each).sum(), errors[categories == each].sum()) for each in range(count)]


@pytest.mark.parametrize("size", [(128, 128), (7, 35)])
@pytest.mark.parametrize("edge_class", range(4))
def test_edge_tallies(size, edge_class):
    rng = np.random.default_rng(edge_class)
    source, samples = random_samples(rng, *size), random_samples(rng, *size, bit_depth=2)
    categories = edge_reference(samples, edge_class, [1, 2, 3, 4], 10) - samples - 1
    assert tallied(tally_edges, 4, source, samples, edge_class) == expected(source, samples, categories, 4)


@pytest.mark.parametrize(("size", "depth"), [((128, 128), 10), ((5, 12), 8)])
def test_band_tallies(size, depth):
    rng = np.random.default_rng(depth)
    source, samples = random_samples(rng, *size, depth), random_samples(rng, *size, depth)
    categories = samples >> (depth - 5)
    assert tallied(tally_bands, BANDS, source, samples, depth) == expected(source, samples, categories, BANDS)
