"""The Bjøntegaard delta rate, as JVET computes it."""

import math
from collections.abc import Sequence
from itertools import pairwise

from scipy.interpolate import PchipInterpolator

Curve = Sequence[tuple[float, float]]  # (rate, quality)


class CurveError(ValueError):
    """Two curves have no BD-rate that would mean anything."""


def bd_rate(reference: Curve, test: Curve) -> float:
    """The percentage more bits that `test` needs for the same quality, over the range that both curves cover."""
    first, second = _log_rate_by_quality(reference, "reference"), _log_rate_by_quality(test, "test")
    low, high = max(first.x[0], second.x[0]), min(first.x[-1], second.x[-1])
    if low >= high:
        raise CurveError("no overlap: the curves share no range of quality")
    return 100 * math.expm1((second.integrate(low, high) - first.integrate(low, high)) / (high - low))


def _log_rate_by_quality(curve: Curve, role: str) -> PchipInterpolator:
    points = sorted(curve)
    if len(points) < 2:
        raise CurveError(f"too few points: the {role} curve needs two or more")
    if any(higher[0] <= lower[0] or higher[1] <= lower[1] for lower, higher in pairwise(points)):
        raise CurveError(f"not monotonic: on the {role} curve, more bits do not always give more quality")
    return PchipInterpolator([quality for _, quality in points], [math.log(rate) for rate, _ in points])
