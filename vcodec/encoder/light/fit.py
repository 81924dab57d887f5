"""Fits weights and offsets to matched patches, and estimates the bits that they save.

Arrays have the axes (way to grade, reference, ...). A grading spreads a few pairs of weight and offset over the
patches; plain weighted prediction has one pair. Results are rounded far above the last bits, in which CPUs may differ.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vcodec.encoder.light.patches import Floats, Patches

LOG2_DENOMINATOR = 7  # luma_log2_weight_denom
UNIT_WEIGHT = 1 << LOG2_DENOMINATOR
_ROUNDS = 3  # of iteratively reweighted least squares
_CONTRAST_SHARE = 0.25  # how much a patch's contrast counts beside its mean
_SINGLE_SHARE = 0.05
"""About this much of a picture is predicted from one reference even where two would do."""


@dataclass(frozen=True)
class Fit:
    """The best of the gradings, with a row of weights and of offsets for each reference."""

    grading: int  # its index
    weights: NDArray[np.int64]  # [reference][pair], where UNIT_WEIGHT is 1.0
    offsets: NDArray[np.int64]  # [reference][pair], as at 8 bits
    saved_bits: float  # estimated, before the cost of signalling


def _least_squares(terms: Floats, wanted: Floats, confidence: Floats) -> Floats:
    """Solve for the factors of `terms`, whose last two axes are the factor and the observation; they lean toward 0."""
    weighted_terms = terms * confidence[..., None, :]
    matrix = (weighted_terms[..., None, :] * terms[..., None, :, :]).sum(-1) + 0.1 * np.eye(terms.shape[-2])
    return np.asarray(
        np.linalg.solve(matrix, (weighted_terms * wanted[..., None, :]).sum(-1)[..., None])[..., 0], np.float64
    )


def _bits(patches: Patches, errors: Floats, qp: int, opposite: int) -> Floats:
    """Estimate what errors of level cost: a small one its distortion, a large one a few bits for each doubling."""
    floor = 0.013 * 2 ** ((qp - 12) / 3) + patches.mismatch / 16
    single = np.log2(1 + errors**2 / floor)
    both = np.log2(1 + (errors[:, 0] + errors[:, opposite]) ** 2 / (2 * (floor[0] + floor[opposite])))
    nearest = (single[:, 0] + single[:, opposite]) / 2
    each = _SINGLE_SHARE * nearest + (1 - _SINGLE_SHARE) * np.minimum(nearest, both)
    return np.asarray(each.sum(-1) * patches.area / 200)


def bits_without_weights(patches: Patches, qp: int, opposite: int) -> float:
    """Estimate what the change of light costs as it is, which is the most that weights can save."""
    return float(_bits(patches, (patches.mean - patches.reference_mean)[None], qp, opposite)[0])


def fit_light(patches: Patches, gradings: Floats, qp: int, opposite: int) -> Fit:
    """Fit luma weights and offsets for each grading, and return the fit that saves most.

    `gradings` has the axes (way, pair, patch). Reference 0 is mostly paired with the one numbered `opposite`.
    """
    shares = gradings[:, None]
    pairs = gradings.shape[1]
    by_level, by_contrast = shares * patches.reference_mean[:, None], shares * patches.reference_contrast[:, None]
    ones = np.broadcast_to(shares, by_level.shape)
    terms = np.block([[by_level, by_contrast], [ones, np.zeros_like(ones)]])
    change = patches.mean - patches.reference_mean
    wanted = np.concatenate([change, patches.contrast - patches.reference_contrast], -1)
    noise = 0.25 + patches.mismatch / 16
    confidence = 1 / noise
    for _ in range(_ROUNDS):
        factors = _least_squares(terms, wanted, np.concatenate([confidence, _CONTRAST_SHARE * confidence], -1))
        errors = change - (factors[..., None] * terms[..., : change.shape[-1]]).sum(-2)
        confidence = 1 / (noise + errors**2)
    gains = np.rint(factors[..., :pairs] * UNIT_WEIGHT).clip(1 - UNIT_WEIGHT, UNIT_WEIGHT - 1)
    rest = change - (gains[..., None] / UNIT_WEIGHT * by_level).sum(-2)
    offsets = np.rint(_least_squares(ones, rest, confidence)).clip(-128, 127)
    errors = rest - (offsets[..., None] * ones).sum(-2)
    saved = np.rint(bits_without_weights(patches, qp, opposite) - _bits(patches, errors, qp, opposite))
    best = int(saved.argmax())
    return Fit(best, UNIT_WEIGHT + gains[best].astype(np.int64), offsets[best].astype(np.int64), float(saved[best]))
