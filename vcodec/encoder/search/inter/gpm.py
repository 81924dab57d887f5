"""Chooses geometric partitions: all 64 are judged on a grid of 8x8 cells, and the best few are blended."""

import numpy as np
from numpy.typing import NDArray

from vcodec.coding.inter.block import predict_list
from vcodec.coding.inter.gpm import MAX_GPM_AREA, blend_gpm
from vcodec.coding.motion.gpm import gpm_candidate
from vcodec.coding.motion.merge import MAX_MERGE_CANDIDATES
from vcodec.coding.state.blocks import MERGE_GPM
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.picture import Y
from vcodec.dsp.blend import round_intermediate
from vcodec.encoder.search.inter.merge import repeats_earlier
from vcodec.encoder.search.inter.shortlist import enter_predicted, new_candidate
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.state import NO_COST
from vcodec.entropy.cabac import BIT_SHIFT
from vcodec.jit import Int16, Ptr, Sample, Struct, array, fill, floor_log2, inline, kernel, local, table
from vcodec.jit.simd import dot_pairs, load, splat, store, total
from vcodec.tables.gpm import COSINES, PARTITION_COUNT, PARTITIONS

_GRID = 8
_CELLS = _GRID * _GRID
_MEAN_SHIFT = 4
_PARTITION_BITS = 6


def _cell_weights(width: int, height: int) -> NDArray[np.int64]:
    """Return the first part's weight, in eighths, at the centre of each cell for each partition."""
    y, x = (np.mgrid[:_GRID, :_GRID].reshape(2, 1, _CELLS) + 0.5) / _GRID - 0.5
    angle, distance = np.array(PARTITIONS).T[:, :, None]
    offset = np.where(angle < 16, distance, -distance) / 8
    vertical = (angle % 16 == 8) | ((angle % 16 != 0) & (height >= width))
    cosines = np.array(COSINES)
    side = (x + offset * ~vertical) * width * cosines[angle] + (y + offset * vertical) * height * cosines[
        (angle + 8) % 32
    ]
    weights = 4 + np.where((angle >= 13) & (angle <= 27), -side, side) / 4
    return np.asarray(np.clip(np.rint(weights), 0, 8), np.int64)


_CELL_WEIGHTS = table(Int16, [_cell_weights(*size) for size in ((16, 64), (16, 32), (32, 32), (32, 16), (64, 16))])


class _Parts(Struct):
    """The distinct candidates for a part: each one's prediction, and its mean error in each cell."""

    count: int
    indices: Ptr[int] = array(MAX_MERGE_CANDIDATES)
    motions: Ptr[Motion] = array(MAX_MERGE_CANDIDATES)
    errors: Ptr[Ptr[Int16]] = array(MAX_MERGE_CANDIDATES, _CELLS)
    predictions: Ptr[Ptr[Int16]] = array(MAX_MERGE_CANDIDATES, MAX_GPM_AREA)


@kernel
def _measure_cells(inter: InterSearch, luma: Ptr[Sample], errors: Ptr[Int16]) -> None:
    width, cell_width, cell_height = inter.blank.width, inter.blank.width // _GRID, inter.blank.height // _GRID
    columns, shift = local(Int16, 64), floor_log2(cell_width * cell_height)
    for row in range(_GRID):
        for x in range(0, width, 8):
            sums = splat(0, Int16, 8)
            for y in range(row * cell_height, (row + 1) * cell_height):
                sums += abs(load(inter.source, y * inter.source_stride + x, 8) - load(luma, y * width + x, 8))
            store(columns, x, sums)
        for cell in range(_GRID):
            error = 0
            for x in range(cell * cell_width, (cell + 1) * cell_width):
                error += columns[x]
            errors[row * _GRID + cell] = error << _MEAN_SHIFT >> shift


@inline
def _predict_parts(inter: InterSearch, parts: _Parts) -> None:
    context, cu, luma = inter.context, inter.blank, local(Sample, MAX_GPM_AREA)
    parts.count = 0
    for index in range(context.sps.max_num_gpm_merge_cand):
        motion, prediction = parts.motions[parts.count], parts.predictions[parts.count]
        gpm_candidate(inter.merge_list, index, motion)
        if not repeats_earlier(parts.motions, parts.count):
            area = (cu.x, cu.y, cu.width, cu.height)
            predict_list(context, motion, int(motion.ref_idx[0] < 0), Y, area, prediction, cu.width, False)
            round_intermediate(prediction, luma, cu.width, cu.width, cu.height, context.sps.bit_depth)
            _measure_cells(inter, luma, parts.errors[parts.count])
            parts.indices[parts.count] = index
            parts.count += 1


@inline
def _best_pair(inter: InterSearch, parts: _Parts, weights: Ptr[Int16], wholes: Ptr[int]) -> int:
    """Return the cost of the best two parts for a partition, followed by three bits for each part's number."""
    scale = inter.blank.width * inter.blank.height << BIT_SHIFT >> (_MEAN_SHIFT + floor_log2(8 * _CELLS))
    first = second = first_next = second_next = NO_COST
    for part in range(parts.count):
        share = total(dot_pairs(load(weights, 0, _CELLS), load(parts.errors[part], 0, _CELLS)))
        rate = parts.indices[part] * inter.bit_cost
        as_first = (share * scale + rate) << 6 | part << 3
        as_second = ((wholes[part] - share) * scale + rate) << 6 | part
        first, first_next = min(first, as_first), min(first_next, max(first, as_first))
        second, second_next = min(second, as_second), min(second_next, max(second, as_second))
    if first >> 3 & 7 != second & 7:
        return first + second
    return min(first + second_next, first_next + second)


@inline
def _offer(inter: InterSearch, parts: _Parts, partition: int, first: int, second: int) -> None:
    candidate = new_candidate(inter, inter.blank)
    cu, bit_depth = candidate.cu, inter.context.sps.bit_depth
    cu.merge, cu.gpm_partition = MERGE_GPM, partition
    cu.merge_idx[0], cu.merge_idx[1] = parts.indices[first], parts.indices[second]
    cu.motion, cu.second_motion = parts.motions[first], parts.motions[second]
    one, other = parts.predictions[first], parts.predictions[second]
    blend_gpm(partition, cu.width, cu.height, 0, 0, one, other, candidate.luma, cu.width, bit_depth)
    enter_predicted(inter, candidate)


@kernel
def offer_gpm(inter: InterSearch) -> None:
    parts, wholes, best = local(_Parts), local(int, MAX_MERGE_CANDIDATES), local(int, PARTITION_COUNT)
    _predict_parts(inter, parts)
    if parts.count < 2:
        return
    for part in range(parts.count):
        wholes[part] = total(dot_pairs(splat(8, Int16, _CELLS), load(parts.errors[part], 0, _CELLS)))
    weights = _CELL_WEIGHTS[2 + floor_log2(inter.blank.width) - floor_log2(inter.blank.height)]
    trials = inter.settings.gpm_trials
    fill(best, NO_COST, trials)
    for partition in range(PARTITION_COUNT):
        key = _best_pair(inter, parts, weights[partition], wholes) << _PARTITION_BITS | partition
        if key < best[trials - 1]:
            for rank in range(trials):
                best[rank], key = min(best[rank], key), max(best[rank], key)
    for rank in range(trials):
        pair = best[rank] >> _PARTITION_BITS
        _offer(inter, parts, best[rank] & (PARTITION_COUNT - 1), pair >> 3 & 7, pair & 7)
