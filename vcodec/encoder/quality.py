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
from vcodec.encoder.tune import P
from vcodec.syntax.layout import Layout

MAX_QP = 63
CHROMA_QP_POINTS = [(17, 17), (22, 23), (34, 35), (42, 39)]
_INTRA_OFFSET = -3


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
    offsets: NDArray[np.int64] | None = None  # for each CTU

    @property
    def slice_qp(self) -> int:
        return math.floor(self.qp + 0.5)

    def rate_weight(self, bit_depth: int, dep_quant: bool) -> float:
        """Lambda: the squared error that one bit is worth."""
        return round(P["lam"] * 2 ** ((self.qp - 12 + 0.25 * dep_quant) / 3) * 4 ** (bit_depth - 8), 4)


def cascade_qp(config: Config, base: float, plan: PicturePlan) -> float:
    """The QP that a picture's place in the structure gives it."""
    if config.gop == "all-intra" or config.intra_period == 1:
        return base
    if plan.is_intra:
        return base + _INTRA_OFFSET
    return (_LOW_DELAY if config.gop == "low-delay" else _RANDOM_ACCESS)[plan.rank].qp(base)


def top_qp(config: Config, base: float) -> float:
    """The QP of the pictures that are most common and least referred to."""
    if config.gop == "all-intra" or config.intra_period == 1:
        return base
    return min(
        (_LOW_DELAY[-1] if config.gop == "low-delay" else _RANDOM_ACCESS[TOP_SUBLAYER]).qp(base) + P["top"], MAX_QP
    )


def picture_quality(config: Config, base: float, picture: SourcePicture, layout: Layout) -> Quality:
    plan, importance = picture.plan, picture.importance
    qp, offsets = cascade_qp(config, base, plan), None
    if importance is not None:
        # Lambda is inversely proportional to importance, and doubles every three QP.
        steps = np.round(-P["gamma"] * 64 * np.log2(importance)) / 64
        weights = picture.analysis.blocks.array["activity"].reshape(steps.shape) ** P["act"]
        mean = float((steps * weights).sum() / weights.sum())
        qp += P["mix"] * (_RANDOM_ACCESS[TOP_SUBLAYER].qp(base) + P["top"] + mean - qp) + P["iq"] * plan.is_intra
        if layout.pps.cu_qp_delta_enabled_flag:
            local = _ctu_sums(steps * weights, layout) / _ctu_sums(weights, layout)
            offsets = np.round(P["local"] * (local - mean)).astype(np.int64).ravel()
    return Quality(min(max(qp, 0), MAX_QP), offsets)


def _ctu_sums(blocks: NDArray[np.float64], layout: Layout) -> NDArray[np.float64]:
    size = (1 << layout.sps.log2_ctu_size) // BLOCK_SIZE
    rows, columns = (range(0, count, size) for count in blocks.shape)
    return np.add.reduceat(np.add.reduceat(blocks, rows, axis=0), columns, axis=1)


def filter_strength(config: Config, plan: PicturePlan) -> float:
    """How strongly the temporal filter acts on a picture; 0 if not at all."""
    ranks = P["ranks"]
    if not config.tools.mctf or plan.rank >= len(ranks):
        return 0
    return config.lookahead.mctf_strength * ranks[plan.rank]
