"""Chooses the luma mapping of LMCS, with finer steps for the luma levels that later pictures inherit most.

The search then measures errors between mapped samples, so lambda follows the step as it does with the QP.
"""

import numpy as np
from numpy.typing import NDArray

from vcodec.coding.filters.lmcs import map_luma
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.filters import LMCS_PIECES
from vcodec.coding.state.picture import Planes, Y
from vcodec.dsp.block import copy_block
from vcodec.encoder.lookahead.analysis import BLOCK_SIZE
from vcodec.encoder.lookahead.source_picture import SourcePicture
from vcodec.jit import Sample, allocate
from vcodec.syntax.aps import LmcsData

_SLOPES = 0.9, 1.15  # the least and the greatest
_LEAST_SPREAD = 0.03  # the mean distance of the slopes from 1, below which no mapping is sent
_OVERHANG = 128  # spare rows above and below the mapped copy


def choose_mapping(picture: SourcePicture, luma: NDArray[np.int16], bit_depth: int) -> LmcsData | None:
    """Return the mapping for a picture of rank 0; None for the others, and where it would be nearly straight."""
    if picture.importance is None or picture.plan.rank > 0:
        return None
    activity = picture.analysis.blocks.array["activity"].reshape(picture.importance.shape)
    slopes = piece_slopes(luma >> (bit_depth - 4), picture.importance, activity)
    return None if slopes is None else curve_of(slopes, bit_depth)


def piece_slopes(
    pieces: NDArray[np.int16], importance: NDArray[np.float64], activity: NDArray[np.int32]
) -> NDArray[np.float64] | None:
    """Return a slope for each LMCS bin, 0 outside the samples' range.

    `pieces` holds each luma sample's bin. Blocks count by their activity, which costs bits.
    """
    rows, columns = np.ix_(*(np.arange(0, size, 2) for size in pieces.shape))
    blocks = np.minimum(rows // BLOCK_SIZE, len(activity) - 1), np.minimum(columns // BLOCK_SIZE, activity.shape[1] - 1)
    sampled = pieces[rows, columns].ravel()
    weights = activity[blocks].astype(np.int64).ravel() + 1
    # Whole numbers add up alike in any order.
    wanted = np.rint(16 * np.sqrt(importance))[blocks].ravel()
    mass, sums = (np.bincount(sampled, each, LMCS_PIECES) for each in (weights, weights * wanted))
    slopes: NDArray[np.float64] = np.clip(sums / np.maximum(mass, 1) / (sums.sum() / mass.sum()), *_SLOPES)
    if np.rint(mass * abs(slopes - 1)).sum() < _LEAST_SPREAD * mass.sum():
        return None
    slopes[: pieces.min()] = slopes[pieces.max() + 1 :] = 0
    return slopes


def curve_of(slopes: NDArray[np.float64], bit_depth: int) -> LmcsData:
    """Return the curve with these slopes, all made less steep alike if the mapped range cannot hold them."""
    size = 1 << (bit_depth - 4)
    used = np.flatnonzero(slopes)
    codewords = np.rint(slopes * size).astype(np.int64)
    most = (1 << bit_depth) - 1
    codewords = codewords * most // max(int(codewords.sum()), most)
    deltas = np.where(slopes, codewords - size, 0).tolist()
    return LmcsData(min_bin_idx=int(used[0]), delta_max_bin_idx=LMCS_PIECES - 1 - int(used[-1]), delta_cw=deltas)


def mapped_source(coded: CodedPicture, source: Planes) -> Planes:
    """Return `source` with a mapped copy of its luma."""
    width, height = coded.pps.width, coded.pps.height
    stride = source.stride[Y]
    luma = allocate(Sample, (height + 2 * _OVERHANG) * stride) + _OVERHANG * stride
    copy_block(luma, stride, source.samples[Y], stride, width, height)
    map_luma(coded.pps.lmcs, luma, stride, width, height)
    chroma = [source.samples[component] for component in range(1, coded.sps.component_count)]
    return Planes(samples=[luma, *chroma], stride=source.stride.array.tolist())
