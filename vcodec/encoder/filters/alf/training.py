"""Turns sums of products into the filters of an APS."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vcodec.encoder.filters.alf.covariance import CLIP_LEVELS, sum_count
from vcodec.encoder.filters.alf.grouping import Grouping, find_groups
from vcodec.encoder.filters.alf.wiener import filter_bits
from vcodec.syntax.aps.alf import CHROMA_TAPS, CLASSES, CROSS_TAPS, LUMA_TAPS, AlfFilter
from vcodec.syntax.bits import ceil_log2


@dataclass(frozen=True)
class Kind:
    """One of the three kinds of filter: luma ALF, chroma ALF or CC-ALF."""

    tap_count: int  # coefficients that are signalled
    most_filters: int  # in one APS
    can_clip: bool

    def level_count(self, clipping: bool) -> int:
        return CLIP_LEVELS if clipping and self.can_clip else 1

    def new_sums(self, items: int, clipping: bool) -> NDArray[np.int64]:
        return np.zeros((items, sum_count(1 + self.tap_count * self.level_count(clipping))), np.int64)


LUMA, CHROMA, CROSS = Kind(LUMA_TAPS, CLASSES, True), Kind(CHROMA_TAPS, 8, True), Kind(CROSS_TAPS, 4, False)


@dataclass(frozen=True)
class Trained:
    """The filters of one kind for a new APS."""

    filters: list[AlfFilter]
    groups: list[int]  # each item's filter
    clips: bool  # they use clipping (non-linear ALF)
    bits: int  # in the APS
    cost: float  # the estimated change in squared error, plus lambda times bits


def train_filters(kind: Kind, sums: NDArray[np.int64], lambda_: float, clipping: bool) -> Trained:
    """Return the best filters for the items whose sums are the rows of `sums`, with clipping only if it pays."""
    level_counts = sorted({1, kind.level_count(clipping)})
    return min((_train(kind, sums, lambda_, count) for count in level_counts), key=lambda trained: trained.cost)


def _train(kind: Kind, sums: NDArray[np.int64], lambda_: float, level_count: int) -> Trained:
    items = len(sums)
    best_groups = np.zeros(len(sums), np.int8)
    grouping = Grouping(
        sums=sums,
        sum_stride=sums.shape[1],
        item_count=items,
        most_filters=kind.most_filters,
        by_ctu=kind is not LUMA,
        changes=np.zeros(kind.most_filters * items),
        groups=np.zeros(items, np.int8),
        seeded=np.zeros(items, np.bool_),
        best_groups=best_groups,
    )
    design = grouping.design
    design.tap_count = kind.tap_count
    design.level_count = level_count
    design.powers_of_two = kind is CROSS
    design.lambda_ = lambda_
    find_groups(grouping)
    count = grouping.best_count
    best = grouping.best_filters
    taps, levels = (best.array[name][:count, : kind.tap_count].tolist() for name in ("taps", "levels"))
    bits = 2 * count.bit_length() + sum(filter_bits(design, best[i]) for i in range(count))
    bits += CLASSES * ceil_log2(count) if kind is LUMA else 0
    return Trained(list(map(AlfFilter, taps, levels)), best_groups.tolist(), level_count > 1, bits, grouping.best_cost)
