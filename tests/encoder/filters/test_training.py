import numpy as np
import pytest

from vcodec.encoder.filters.alf.covariance import BATCH_SAMPLES, FEATURE_STRIDE, Batch, flush, sum_count
from vcodec.encoder.filters.alf.training import CHROMA, CROSS, LUMA, train_filters

SMOOTHING = [1, -2, 3, 0, -4, 7, 20, 6, -3, 2, -5, 18]
SHARPENING = [0, 1, -6, 2, 0, -3, -14, -2, 1, 0, 4, -11]


def sums_of(taps, rng, level=0, levels=1):
    """An item whose error is exactly what `taps` make of its inputs at one clipping level."""
    inputs = rng.integers(-200, 200, (len(taps), 4000))
    by_level = [np.clip(inputs, -limit, limit) for limit in (1024, 128, 32, 8)[:levels]]
    features = np.vstack([np.rint(np.array(taps) @ by_level[level] / 128).astype(int), *by_level])
    return (features @ features.T)[np.tril_indices(len(features))]


@pytest.mark.parametrize("count", [16, 96, BATCH_SAMPLES])
def test_products_are_exact_for_the_largest_features(count):
    batch, sums = Batch(count=count), np.zeros(sum_count(5), np.int64)
    features = batch.values.array.reshape(-1, FEATURE_STRIDE)[:5]
    features[:] = np.random.default_rng(0).choice([-2046, 2046], features.shape)
    used = features[:, :count].astype(np.int64)
    flush(sums, batch, 5)
    assert sums.tolist() == (used @ used.T)[np.tril_indices(5)].tolist()


def test_classes_that_want_the_same_filter_share_it():
    rng = np.random.default_rng(1)
    wanted = [SHARPENING if index % 3 else SMOOTHING for index in range(25)]
    trained = train_filters(LUMA, np.array([sums_of(taps, rng) for taps in wanted]), 10.0, clipping=False)
    assert len(trained.filters) == 2
    assert [trained.filters[group].coeff for group in trained.groups] == wanted


@pytest.mark.parametrize("level", range(4))
def test_the_clipping_level_is_found_and_sent_only_if_needed(level):
    sums = sums_of([9, -30, 60, 25, -40, 70], np.random.default_rng(2), level, levels=4)
    trained = train_filters(CHROMA, sums[None], 1.0, clipping=True)
    assert trained.filters[0].clip_idx == [level] * 6
    assert trained.clips == (level > 0)


def test_cross_component_taps_are_powers_of_two():
    sums = sums_of([0, 1, -2, 7, -17, 35, 66], np.random.default_rng(3))
    assert train_filters(CROSS, sums[None], 1.0, clipping=False).filters[0].coeff == [0, 1, -2, 8, -16, 32, 64]


def test_a_filter_that_does_not_pay_for_its_bits_is_not_worth_sending():
    sums = sums_of(SMOOTHING[:6], np.random.default_rng(4))
    assert train_filters(CHROMA, sums[None], 1.0, clipping=False).cost < 0
    assert train_filters(CHROMA, sums[None], 1e6, clipping=False).cost > 0


def test_a_flat_picture_gives_a_zero_filter():
    trained = train_filters(LUMA, LUMA.new_sums(25, clipping=True), 1.0, clipping=True)
    assert [one.coeff for one in trained.filters] == [[0] * 12]
