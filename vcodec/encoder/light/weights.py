"""Turns a change of light into a pred_weight_table(), and tells whether that pays."""

from collections.abc import Sequence

import numpy as np

from vcodec.encoder.light.fit import LOG2_DENOMINATOR, UNIT_WEIGHT, Fit, bits_without_weights, fit_light
from vcodec.encoder.light.patches import Floats, Thumbnail, match_patches
from vcodec.syntax.weights import PredWeightTable, RefWeights

_PPS_BITS = 110.0
_ENTRY_BITS = 40
_REFINEMENT_BITS_PER_SAMPLE = 0.01
"""Between two references, weights rule out DMVR and BDOF, which would have saved about this much."""
_PROPAGATION_FACTOR = 3
"""A picture that looks only back is one that others predict from, so what it gains counts this many times."""


class LightChange:
    """How a picture's light differs from that of each distinct picture in its reference lists."""

    def __init__(self, source: Thumbnail, references: Sequence[Sequence[Thumbnail]], qp: int) -> None:
        self._source = source
        self._qp = qp
        self._pictures = list(dict.fromkeys(each for entries in references for each in entries))
        # for each list entry, its row in `patches` and in a Fit
        self.rows = [[self._pictures.index(each) for each in entries] for entries in references]
        self._opposite = self.rows[1][0] if self.rows[1] else 0  # the row of list 1's first entry
        self._overhead_bits = _PPS_BITS + _ENTRY_BITS * sum(map(len, references))
        if self._opposite:
            self._overhead_bits += _REFINEMENT_BITS_PER_SAMPLE * source.width * source.height
        else:
            self._overhead_bits /= _PROPAGATION_FACTOR
        self.patches = match_patches(source, self._pictures) if self._pictures else None

    def fit(self, gradings: Floats | None = None) -> Fit:
        """Fit the best of some gradings, or else one weight and one offset for each reference."""
        assert self.patches is not None
        if gradings is None:
            gradings = np.ones((1, 1, len(self.patches.x)))
        return fit_light(self.patches, gradings, self._qp, self._opposite)

    def pays(self, fit: Fit) -> bool:
        return fit.saved_bits > self._overhead_bits

    def may_pay(self) -> bool:
        """Tell, without a fit, whether even perfect weights could save more than they cost."""
        return (
            self.patches is not None
            and bits_without_weights(self.patches, self._qp, self._opposite) > self._overhead_bits
        )

    def table(self, fit: Fit) -> PredWeightTable:
        """Return the table of each reference's first weight and offset."""
        entries = [self._entry(*each) for each in zip(self._pictures, fit.weights, fit.offsets, strict=True)]
        return PredWeightTable(LOG2_DENOMINATOR, 0, [[entries[row] for row in rows] for rows in self.rows])

    def _entry(self, reference: Thumbnail, weights: Sequence[int], offsets: Sequence[int]) -> RefWeights:
        gains = [int(weight) - UNIT_WEIGHT for weight in weights]
        entry = RefWeights(any(gains) or any(offsets), delta_luma_weight=gains[0], luma_offset=int(offsets[0]))
        gain = sum(gains) // len(gains)
        before = reference.saturation
        change = UNIT_WEIGHT * (self._source.saturation - before)
        if abs(change - gain * before) < abs(change):  # the colours fade with the light
            entry.chroma_weight_flag = True
            entry.delta_chroma_weight = [gain, gain]
        return entry
