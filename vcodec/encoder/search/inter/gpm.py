"""Searches the geometric partitioning mode (GPM): all 64 partitions are ranked by SAD on a grid of 8x8 cells."""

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
from vcodec.encoder.search.inter.candidates import enter_predicted, new_candidate
from vcodec.encoder.search.inter.merge import repeats_earlier
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.entropy.cabac import BIT_SHIFT
from vcodec.jit import (
    Const,
    Int16,
    Int32,
    Ptr,
    Sample,
    Struct,
    array,
    floor_log2,
    inline,
    kernel,
    local,
    table,
    trailing_zeros,
)
from vcodec.jit.simd import (
    Vec,
    dot_pairs,
    evens,
    load,
    mask_bits,
    maximum,
    minimum,
    odds,
    ramp,
    select,
    smallest,
    splat,
    store,
    tile,
    total,
    widen,
)
from vcodec.tables.gpm import COSINES, PARTITION_COUNT, PARTITIONS

_GRID = 8
_CELLS = _GRID * _GRID
_MEAN_SHIFT = 4  # fractional bits of a cell's mean error
_LARGEST_RATE = 1 << 21
_RULED_OUT = (1 << 31) - 1


def _cell_weights(width: int, height: int) -> NDArray[np.int64]:
    """Return the first part's weight, in eighths, at the centre of each cell for each partition.

    A row holds two neighbouring cells, side by side for one partition after another.
    """
    y, x = (np.mgrid[:_GRID, :_GRID].reshape(2, 1, _CELLS) + 0.5) / _GRID - 0.5
    angle, distance = np.array(PARTITIONS).T[:, :, None]
    offset = np.where(angle < 16, distance, -distance) / 8
    vertical = (angle % 16 == 8) | ((angle % 16 != 0) & (height >= width))
    cosines = np.array(COSINES)
    side = (x + offset * ~vertical) * width * cosines[angle] + (y + offset * vertical) * height * cosines[
        (angle + 8) % 32
    ]
    weights = 4 + np.where((angle >= 13) & (angle <= 27), -side, side) / 4
    pairs = np.clip(np.rint(weights), 0, 8).reshape(PARTITION_COUNT, -1, 2).swapaxes(0, 1)
    return np.asarray(pairs.reshape(-1, 2 * PARTITION_COUNT), np.int64)


_SHAPES = ((16, 64), (16, 32), (32, 32), (32, 16), (64, 16))
_CELL_WEIGHTS = table(Int16, [_cell_weights(*shape) for shape in _SHAPES])


class _Parts(Struct):
    """The distinct uni-prediction candidates that either part may take."""

    count: int
    indices: Ptr[int] = array(MAX_MERGE_CANDIDATES)  # each one's index in the GPM candidate list
    motions: Ptr[Motion] = array(MAX_MERGE_CANDIDATES)
    errors: Ptr[Ptr[Int16]] = array(MAX_MERGE_CANDIDATES, _CELLS)  # mean absolute error in each cell, << _MEAN_SHIFT
    predictions: Ptr[Ptr[Int16]] = array(MAX_MERGE_CANDIDATES, MAX_GPM_AREA)  # luma, before rounding


@inline
def _add_pairs(sums: Vec) -> Vec:
    return evens(sums) + odds(sums)


@inline
def _cell_sums(columns: Vec, width: Const) -> Vec:
    if width == 8:
        return widen(columns)
    pairs = dot_pairs(columns, splat(1, Int16, width))
    if width == 16:
        return pairs
    if width == 32:
        return _add_pairs(pairs)
    return _add_pairs(_add_pairs(pairs))


@inline
def _measure_rows(inter: InterSearch, luma: Ptr[Sample], errors: Ptr[Int16], width: Const) -> None:
    cell_height = inter.undecided.height // _GRID
    shift = floor_log2(width // _GRID * cell_height)
    for row in range(_GRID):
        columns = splat(0, Int16, width)
        for y in range(row * cell_height, (row + 1) * cell_height):
            columns += abs(load(inter.source, y * inter.source_stride, width) - load(luma, y * width, width))
        store(errors, row * _GRID, _cell_sums(columns, width) << _MEAN_SHIFT >> shift)


@kernel
def _measure_cells(inter: InterSearch, luma: Ptr[Sample], errors: Ptr[Int16]) -> None:
    if inter.undecided.width == 8:
        _measure_rows(inter, luma, errors, 8)
    elif inter.undecided.width == 16:
        _measure_rows(inter, luma, errors, 16)
    elif inter.undecided.width == 32:
        _measure_rows(inter, luma, errors, 32)
    else:
        _measure_rows(inter, luma, errors, 64)


@inline
def _predict_parts(inter: InterSearch, parts: _Parts) -> None:
    context = inter.context
    cu = inter.undecided
    luma = local(Sample, MAX_GPM_AREA)
    parts.count = 0
    for index in range(context.sps.max_num_gpm_merge_cand):
        motion = parts.motions[parts.count]
        prediction = parts.predictions[parts.count]
        gpm_candidate(inter.merge_list, index, motion)
        if not repeats_earlier(parts.motions, parts.count):
            area = (cu.x, cu.y, cu.width, cu.height)
            predict_list(context, motion, int(motion.ref_idx[0] < 0), Y, area, prediction, cu.width, False)
            round_intermediate(prediction, luma, cu.width, cu.width, cu.height, context.sps.bit_depth)
            _measure_cells(inter, luma, parts.errors[parts.count])
            parts.indices[parts.count] = index
            parts.count += 1


@inline
def _best_pairs(inter: InterSearch, parts: _Parts) -> Vec:
    """Return for each partition the cost of its best two parts, followed by three bits for each part's number."""
    width, height = inter.undecided.width, inter.undecided.height
    weights = _CELL_WEIGHTS[2 + floor_log2(width) - floor_log2(height)]
    bit_cost = (inter.bit_cost * 8 * _CELLS << _MEAN_SHIFT) >> (BIT_SHIFT + floor_log2(width * height))
    first = second = first_next = second_next = splat(_RULED_OUT, Int32, PARTITION_COUNT)
    for part in range(parts.count):
        errors = parts.errors[part]
        shares = splat(0, Int32, PARTITION_COUNT)
        for pair in range(_CELLS // 2):
            shares += dot_pairs(
                load(weights[pair], 0, 2 * PARTITION_COUNT), tile(load(errors, 2 * pair, 2), PARTITION_COUNT)
            )
        whole = total(dot_pairs(load(errors, 0, _CELLS), splat(8, Int16, _CELLS)))
        rate = min(parts.indices[part] * bit_cost, _LARGEST_RATE)
        as_first, as_second = (shares + rate) << 6 | part << 3, (whole + rate - shares) << 6 | part
        first, first_next = minimum(first, as_first), minimum(first_next, maximum(first, as_first))
        second, second_next = minimum(second, as_second), minimum(second_next, maximum(second, as_second))
    return select(first >> 3 & 7 != second & 7, first + second, minimum(first + second_next, first_next + second))


@inline
def _offer(inter: InterSearch, parts: _Parts, partition: int, first: int, second: int) -> None:
    candidate = new_candidate(inter, inter.undecided)
    cu = candidate.cu
    bit_depth = inter.context.sps.bit_depth
    cu.merge = MERGE_GPM
    cu.gpm_partition = partition
    cu.merge_idx[0], cu.merge_idx[1] = parts.indices[first], parts.indices[second]
    cu.motion, cu.second_motion = parts.motions[first], parts.motions[second]
    one, other = parts.predictions[first], parts.predictions[second]
    blend_gpm(partition, cu.width, cu.height, 0, 0, one, other, candidate.luma, cu.width, bit_depth)
    enter_predicted(inter, candidate)


@kernel
def offer_gpm(inter: InterSearch) -> None:
    """Blend and offer the best few partitions, each with its best two candidates."""
    parts = local(_Parts)
    _predict_parts(inter, parts)
    if parts.count < 2:
        return
    pairs = _best_pairs(inter, parts)
    for _ in range(inter.settings.gpm_trials):
        best = smallest(pairs)
        partition = trailing_zeros(mask_bits(pairs == best))
        _offer(inter, parts, partition, best >> 3 & 7, best & 7)
        pairs = select(ramp(Int32, PARTITION_COUNT) == partition, _RULED_OUT, pairs)
