"""Chooses the base QP of each picture so that the stream has a given bit rate.

The look-ahead's analysis predicts each picture's bits at every base QP, and the pictures coded so far correct the
prediction. Each picture gets the QP which, if it were kept from then on, would meet the target.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from vcodec.config import Config
from vcodec.encoder.gop import GROUP_SIZE, TOP_SUBLAYER, PicturePlan, intra_period_of
from vcodec.encoder.lookahead.analysis import OCTAVES, step_of
from vcodec.encoder.lookahead.source_picture import SourcePicture
from vcodec.encoder.rate.picture_qp import MAX_QP, cascade_qp
from vcodec.media.format import DEFAULT_FPS, VideoFormat

Curve = NDArray[np.float64]
"""Bits at each whole base QP."""

_KINDS = TOP_SUBLAYER + 2  # the ranks of inter pictures, then intra pictures
_BITS_PER_COEFFICIENT = 5
_DEAD_ZONE = 0.7  # in quantiser steps: a smaller coefficient is taken to become 0
_HEADER_BITS = 100
_FEEDBACK_SECONDS = 4  # how long coded sizes go on correcting the prediction
_MEMORY_SECONDS = 20  # how long analysed pictures count towards the typical picture
# How far past the look-ahead one pass spreads a surplus or a deficit.
_CATCH_UP_SECONDS = {"random-access": 2, "low-delay": 1, "all-intra": 1}
_INTRA_TO_INTER = 10  # the ratio of their sizes, until an inter picture has been seen
_ONE_PASS_TOLERANCE = 0.035
_TWO_PASS_TOLERANCE = 0.012
_LARGEST_CHANGE = 1.5  # of the base QP, from one picture to the next


def predicted_bits(config: Config, picture: SourcePicture) -> Curve:
    """Predict a picture's bits, which nearly follow the number of coefficients that survive quantisation."""
    analysis = picture.analysis
    qps = np.array([cascade_qp(config, base, picture.plan) for base in range(MAX_QP + 1)])
    octaves = math.log2(_DEAD_ZONE * step_of(0) / 4) + qps / 6
    counts = np.log2(analysis.large_coefficients.array + 1.0)
    survivors, larger = (np.exp2(np.interp(octaves + up, range(OCTAVES), counts)) for up in (0, 2))
    side_information = analysis.columns * analysis.rows * np.exp2(-qps / 8)
    curve: Curve = np.round(_BITS_PER_COEFFICIENT * (survivors + larger) + side_information + _HEADER_BITS)
    return curve


def expected_qp(config: Config, format: VideoFormat) -> float:
    """The base QP before anything is known of the pictures."""
    if config.bitrate is None:
        return config.qp
    bits_per_sample = config.bitrate / float((format.fps or DEFAULT_FPS) * format.width * format.height)
    typical = {"random-access": 0.05, "low-delay": 0.07, "all-intra": 0.4}[config.gop]
    return min(max(round(32 - 5 * math.log2(bits_per_sample / typical)), 0), MAX_QP)


def expected_bit_rate(config: Config, format: VideoFormat, first_pictures: list[SourcePicture]) -> float:
    """Return a generous estimate of the stream's bits a second, for choosing the level."""
    if config.bitrate is not None or not first_pictures:
        return config.bitrate or 0
    bits = sum(predicted_bits(config, picture)[config.qp] for picture in first_pictures) / len(first_pictures)
    # Low delay has seen only its first, intra picture.
    return float(bits * (format.fps or DEFAULT_FPS)) * (0.5 if config.gop == "low-delay" else 1.5)


def _qp_for(cost: Curve, bits: float) -> float:
    """Return the fractional base QP at which a curve has this many bits."""
    return float(np.interp(-math.log(max(bits, 1)), -np.log(np.maximum(cost, 1)), range(MAX_QP + 1)))


def _kind(plan: PicturePlan) -> int:
    return _KINDS - 1 if plan.is_intra else plan.rank


@dataclass
class Forecast:
    """The predicted bits of a number of pictures, summed for each kind of picture."""

    curves: NDArray[np.float64] = field(default_factory=lambda: np.zeros((_KINDS, MAX_QP + 1)))  # [kind][base QP]
    pictures: float = 0

    def add(self, plan: PicturePlan, curve: Curve, times: int = 1) -> None:
        self.curves[_kind(plan)] += times * curve
        self.pictures += times

    def fade(self, factor: float) -> None:
        """Scale down all that has been added, so that older pictures count less."""
        self.curves *= factor
        self.pictures *= factor

    def bits(self, corrections: NDArray[np.float64]) -> Curve:
        """Return the total at each base QP, with each kind multiplied by its correction."""
        curve: Curve = (self.curves * corrections[:, None]).sum(axis=0)
        return curve


class RateControl:
    """One- or two-pass average bit rate control.

    For each picture call `foresee`, later `choose`, and later still `record`, each in coding order.
    """

    def __init__(self, config: Config, format: VideoFormat, whole_video: Forecast | None = None) -> None:
        """`whole_video` comes from a first pass."""
        assert config.bitrate is not None
        self._config = config
        self._fps = float(format.fps or DEFAULT_FPS)
        self._bits_per_picture = config.bitrate / self._fps
        self._knows_all = whole_video is not None
        # analysed, but without a QP yet
        self._ahead = Forecast(whole_video.curves.copy(), whole_video.pictures) if whole_video else Forecast()
        self._recent_points, self._recent_others = Forecast(), Forecast()  # random access points, and the rest
        self._period = intra_period_of(config, format.fps or DEFAULT_FPS)
        self._curves: dict[int, Curve] = {}
        self._under_way: dict[int, tuple[int, float]] = {}  # the kind and predicted bits of each picture
        self._actual, self._predicted = np.zeros(_KINDS), np.zeros(_KINDS)
        self._balance = 0.0  # bits that the pictures chosen so far were due, less those recorded
        self._chosen = 0
        self._qp: float | None = None

    def foresee(self, picture: SourcePicture) -> None:
        """Take in a picture that the look-ahead has analysed."""
        self._curves[picture.plan.index] = curve = predicted_bits(self._config, picture)
        for recent in (self._recent_points, self._recent_others):
            recent.fade(1 - 1 / (_MEMORY_SECONDS * self._fps + GROUP_SIZE))
        (self._recent_points if picture.plan.is_random_access_point else self._recent_others).add(picture.plan, curve)
        if not self._knows_all:
            self._ahead.add(picture.plan, curve)

    def choose(self, plan: PicturePlan, sees_the_end: bool) -> float:
        """Return a picture's base QP. `sees_the_end` says that the look-ahead has had the video's last picture."""
        corrections = self._corrections()
        unseen = 0 if sees_the_end or self._knows_all else _CATCH_UP_SECONDS[self._config.gop] * self._fps + 8
        cost = self._ahead.bits(corrections) + unseen * self._typical_cost(corrections)
        under_way = sum(corrections[kind] * bits for kind, bits in self._under_way.values())
        budget = self._balance - under_way + (self._ahead.pictures + unseen) * self._bits_per_picture
        qp = _qp_for(cost, budget)
        if self._qp is not None:
            slack = 0 if unseen else self._slack()
            qp = min(max(self._qp, _qp_for(cost, budget + slack)), _qp_for(cost, budget - slack))
            qp = min(max(qp, self._qp - _LARGEST_CHANGE), self._qp + _LARGEST_CHANGE)
        self._qp = qp = round(16 * qp) / 16
        curve = self._curves.pop(plan.index)
        self._ahead.add(plan, curve, -1)
        self._under_way[plan.index] = _kind(plan), float(np.interp(qp, range(MAX_QP + 1), curve))
        self._balance += self._bits_per_picture
        self._chosen += 1
        return qp

    def record(self, index: int, bits: int) -> None:
        """Take in the size of a coded picture."""
        kind, predicted = self._under_way.pop(index)
        fading = 1 - 1 / (_FEEDBACK_SECONDS * self._fps + GROUP_SIZE)
        self._actual *= fading
        self._predicted *= fading
        self._actual[kind] += bits
        self._predicted[kind] += predicted
        self._balance -= bits

    def _typical_cost(self, corrections: NDArray[np.float64]) -> Curve:
        """Return the bits to expect of a picture that has not been seen yet."""
        points, others = self._recent_points, self._recent_others
        intra = points.bits(corrections) / max(points.pictures, 1e-9)
        inter = others.bits(corrections) / others.pictures if others.pictures else intra / _INTRA_TO_INTER
        return inter + (intra - inter) / self._period if self._period else inter

    def _slack(self) -> float:
        """The bits by which the whole stream may miss. The last pictures could mend a miss only by an extreme QP."""
        tolerance = _TWO_PASS_TOLERANCE if self._knows_all else _ONE_PASS_TOLERANCE
        whole = (self._chosen + self._ahead.pictures) * self._bits_per_picture
        return tolerance * whole * GROUP_SIZE / (GROUP_SIZE + max(self._ahead.pictures, 0))

    def _corrections(self) -> NDArray[np.float64]:
        """Actual over predicted bits for each kind, drawn towards 1 while little of that kind has been coded."""
        prior = self._bits_per_picture / 4
        corrections: NDArray[np.float64] = (self._actual + prior) / (self._predicted + prior)
        return corrections
