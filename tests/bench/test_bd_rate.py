import math

import pytest

from vcodec_bench.bd_rate import CurveError, bd_rate

CURVE = [(100, 30.0), (210, 33.1), (390, 35.8), (820, 39.0)]


def test_a_constant_factor_in_rate():
    assert bd_rate(CURVE, [(0.8 * rate, quality) for rate, quality in reversed(CURVE)]) == pytest.approx(-20)


def test_only_the_shared_range_counts():
    """Straight lines of log rate q / 4 and q / 5 + 1.6 differ by -0.2 on average between 33 and 39 dB."""
    reference = [(math.exp(quality / 4), quality) for quality in (30, 33, 36, 39)]
    test = [(math.exp(quality / 5 + 1.6), quality) for quality in (33, 36, 39, 42)]
    assert bd_rate(reference, test) == pytest.approx(100 * math.expm1(-0.2))


@pytest.mark.parametrize(
    ("test", "message"),
    [
        ([(rate, quality + 10) for rate, quality in CURVE], "no overlap"),
        ([*CURVE, (900, 38.0)], "not monotonic"),
        ([(rate, 100.0) for rate, _ in CURVE], "not monotonic"),
        (CURVE[:1], "too few points"),
    ],
)
def test_unsound_curves_give_no_number(test, message):
    with pytest.raises(CurveError, match=message):
        bd_rate(CURVE, test)
