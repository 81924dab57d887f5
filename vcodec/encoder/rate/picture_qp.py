"""The QP and lambda of each picture and area, from the base QP."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcodec.config import Config
from vcodec.encoder.gop import TOP_SUBLAYER, PicturePlan
from vcodec.encoder.lookahead.analysis import BLOCK_SIZE
from vcodec.encoder.lookahead.source_picture import SourcePicture

MAX_QP = 63
CHROMA_QP_POINTS = [(17, 17), (22, 23), (34, 35), (42, 39)]  # (luma QP, chroma QP) pivots of the SPS's mapping table
AREA_SIZE = 32
"""The side of the squares that have a QP of their own."""

_INTRA_OFFSET = -3
_CHROMA_OFFSETS = (0, -5, -2, 0)
"""Chroma QP offsets by chroma format. The fewer chroma samples, the less their share of the PSNR costs to raise."""
_LAMBDA_FACTOR = 0.46
_QPS_PER_DOUBLING = 2.5
"""How far the QP falls when a block's importance doubles.

Three would keep lambda inversely proportional to importance, but the model overrates long chains of prediction.
"""
_FILTER_STRENGTHS = (0.7, 0.5, 0.3)  # of the temporal filter, by rank


class _Step(NamedTuple):
    """A rank's QP offset: `least` up to the base QP `knee`, then rising by `slope` to three more."""

    least: int
    knee: float = MAX_QP
    slope: float = 0

    def qp(self, base: float) -> float:
        return base + self.least + min(max(self.slope * (base - self.knee), 0), 3)


# The cascades of the JVET common test conditions, which give a base QP its usual meaning.
_RANDOM_ACCESS = (
    _Step(-1),
    _Step(0, 21.8, 0.2265),
    _Step(0, 16.3, 0.1875),
    _Step(3, 18.0, 0.2571),
    _Step(5, 18.1, 0.1947),
    _Step(6, 16.4, 0.2429),
)
_LOW_DELAY = (_Step(1), _Step(4, 21.1, 0.259), _Step(5, 20.1, 0.259))


@dataclass(frozen=True)
class Quality:
    """How finely a picture is quantised. QPs are fractional: the stream rounds them, lambda does not."""

    qp: float
    offsets: NDArray[np.float64] | None = None  # from `qp`, for each square of AREA_SIZE

    @property
    def slice_qp(self) -> int:
        return math.floor(self.qp + 0.5)

    def rate_weight(self, bit_depth: int) -> float:
        """Return lambda: the squared error that one bit is worth."""
        return round(_LAMBDA_FACTOR * math.exp2((self.qp - 12) / 3 + 2 * (bit_depth - 8)), 4)


def _is_all_intra(config: Config) -> bool:
    return config.gop == "all-intra" or config.intra_period == 1


def cascade_qp(config: Config, base: float, plan: PicturePlan) -> float:
    """The QP that a picture's place in the structure gives it."""
    if plan.is_intra:
        return base if _is_all_intra(config) else base + _INTRA_OFFSET
    return (_LOW_DELAY if config.gop == "low-delay" else _RANDOM_ACCESS)[plan.rank].qp(base)


def top_qp(config: Config, base: float) -> float:
    """The QP of the pictures that are most common and least referred to."""
    if _is_all_intra(config):
        return base
    if config.gop == "low-delay":
        return _LOW_DELAY[-1].qp(base)
    return _RANDOM_ACCESS[TOP_SUBLAYER].qp(base)


def chroma_qp_offset(config: Config, chroma_format: int) -> int:
    """Return pps_cb_qp_offset, which is also pps_cr_qp_offset."""
    if config.lossless or not chroma_format:
        return 0
    return _CHROMA_OFFSETS[chroma_format] if config.chroma_qp_offset is None else config.chroma_qp_offset


def picture_quality(config: Config, base: float, picture: SourcePicture) -> Quality:
    """Return a picture's QPs: from its blocks' importance where that is known, and else from the cascade."""
    if picture.importance is None:
        return Quality(min(max(cascade_qp(config, base, picture.plan), 0), MAX_QP))
    # Rounding makes the sums exact, and so the same on every CPU.
    steps = np.round(-64 * _QPS_PER_DOUBLING * np.log2(picture.importance)) / 64
    weights = picture.analysis.blocks.array["activity"].reshape(steps.shape).astype(np.float64) ** 2
    mean = float((steps * weights).sum() / weights.sum())
    offsets = _area_sums(steps * weights) / _area_sums(weights) - mean if picture.plan.is_reference else None
    return Quality(min(max(top_qp(config, base) + mean, 0), MAX_QP), offsets)


def _area_sums(blocks: NDArray[np.float64]) -> NDArray[np.float64]:
    rows, columns = (np.arange(0, count, AREA_SIZE // BLOCK_SIZE) for count in blocks.shape)
    return np.add.reduceat(np.add.reduceat(blocks, rows, axis=0), columns, axis=1)


def filter_strength(config: Config, plan: PicturePlan) -> float:
    """How strongly the temporal filter acts on a picture; 0 if not at all."""
    if not config.tools.mctf or plan.rank >= len(_FILTER_STRENGTHS):
        return 0
    return config.lookahead.mctf_strength * _FILTER_STRENGTHS[plan.rank]
