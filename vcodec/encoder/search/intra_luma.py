"""Chooses the luma mode and transform of an intra block.

Each pair of a shortlisted mode and a transform gets a quick estimate. Only the best pairs are quantised.
"""

from vcodec.coding.residual.forward import transform_residual
from vcodec.coding.residual.lfnst import choose_lfnst_matrix, lfnst_count, lfnst_size
from vcodec.coding.state.blocks import MAX_CODED_SIZE, CodingUnit
from vcodec.coding.state.picture import Y, sample_at
from vcodec.dsp.block import subtract_block
from vcodec.dsp.distortion import energy
from vcodec.dsp.forward_transform import forward_transform
from vcodec.dsp.lfnst import forward_lfnst
from vcodec.encoder.search.block import BLOCK_AREA, try_block
from vcodec.encoder.search.block_estimate import ESTIMATE_BITS, coefficient_scale, error_in_bits, estimate_saving
from vcodec.encoder.search.intra_modes import LumaModes, apply_candidate, choice_bits, predict_choice
from vcodec.encoder.search.intra_outcome import Outcome, keep_if_better, transform_choice_bits
from vcodec.encoder.search.shortlist import (
    LONGEST_SHORTLIST,
    Shortlist,
    choice_at,
    cost_at,
    drop_above,
    shortlist_add,
    start_shortlist,
)
from vcodec.encoder.search.state import NO_COST, Search, Trial
from vcodec.encoder.search.trial import level_count
from vcodec.entropy.cabac import BIT_SHIFT
from vcodec.entropy.transform_tree import lfnst_allowed, mts_allowed, transform_skip_allowed
from vcodec.jit import Int16, Int32, Ptr, Struct, array, inline, kernel, local
from vcodec.jit.simd import load_rows, store
from vcodec.tables.transforms import DCT2

_LFNST, _SKIP = 4, 7
"""A transform is 0 for the usual one, an mts_idx, _LFNST plus an lfnst_idx, or _SKIP."""
_SLOT_SHIFT = 3
_ONE = 1 << ESTIMATE_BITS
_LEAST_TO_CODE = 12 * _ONE


class _Pairs(Struct):
    """The modes of the shortlist, each in a slot, and the best pairs of a slot and a transform."""

    residuals: Ptr[Int16] = array(LONGEST_SHORTLIST * BLOCK_AREA)
    uncoded_costs: Ptr[int] = array(LONGEST_SHORTLIST)
    errors: Ptr[int] = array(LONGEST_SHORTLIST)
    scale: int
    slots: Shortlist  # by the estimate with the usual transform
    best: Shortlist


@inline
def _apply_transform(cu: CodingUnit, transform: int) -> None:
    cu.mts_idx = transform if transform <= _LFNST else 0
    cu.lfnst_idx = transform - _LFNST if _LFNST < transform < _SKIP else 0
    cu.transforms[0].blocks[Y].transform_skip = transform == _SKIP


@inline
def _residual(pairs: _Pairs, cu: CodingUnit, slot: int) -> Ptr[Int16]:
    return pairs.residuals + slot * cu.width * cu.height


@kernel
def _estimate(
    search: Search, cu: CodingUnit, pairs: _Pairs, slot: int, transform: int, coefficients: Ptr[Int32]
) -> int:
    block = cu.transforms[0].blocks[Y]
    _apply_transform(cu, transform)
    transform_residual(search.coder.context, cu, Y, block, _residual(pairs, cu, slot), coefficients)
    saving = estimate_saving(coefficients, min(cu.width, MAX_CODED_SIZE), level_count(block), pairs.scale)
    cost = pairs.uncoded_costs[slot] - saving + (_ONE + transform * _ONE // 2 if transform else 0)
    if saving or not transform:
        shortlist_add(pairs.best, cost, slot << _SLOT_SHIFT | transform)
    return cost


@inline
def _estimate_lfnst(search: Search, cu: CodingUnit, pairs: _Pairs, slot: int, primary: Ptr[Int32]) -> None:
    """`primary` has the coefficients of the usual transform, which need not be DCT2."""
    context, block, stride = search.coder.context, cu.transforms[0].blocks[Y], min(cu.width, MAX_CODED_SIZE)
    size, coded, packed = lfnst_size(block), local(Int32, 4 * MAX_CODED_SIZE), local(Int32, 16)
    if context.sps.mts and not context.sps.explicit_mts_intra:
        residual, bit_depth = _residual(pairs, cu, slot), context.sps.bit_depth
        forward_transform(residual, cu.width, cu.height, primary, size, size, DCT2, DCT2, bit_depth)
    for index in range(1, 3):
        cu.lfnst_idx = index
        forward_lfnst(primary, coded, stride, choose_lfnst_matrix(context, cu, Y, block), size, lfnst_count(block))
        store(packed, 0, load_rows(coded, stride, 4, 4))
        saving = estimate_saving(packed, 4, 16, pairs.scale)
        if saving:
            shortlist_add(pairs.best, pairs.uncoded_costs[slot] - saving + _ONE, slot << _SLOT_SHIFT | _LFNST + index)


@kernel
def _estimate_mode(search: Search, cu: CodingUnit, modes: LumaModes, pairs: _Pairs, slot: int) -> None:
    choice, residual, width = choice_at(modes.best, slot), _residual(pairs, cu, slot), cu.width
    apply_candidate(cu, modes, choice)
    predict_choice(modes, choice, residual, width)
    source = sample_at(search.source, Y, cu.x, cu.y)
    subtract_block(residual, width, source, search.source.stride[Y], residual, width, width, cu.height)
    pairs.errors[slot] = error_in_bits(search, Y, energy(residual, width, width, cu.height))
    pairs.uncoded_costs[slot] = pairs.errors[slot] + (choice_bits(modes, choice) >> (BIT_SHIFT - ESTIMATE_BITS))
    coefficients = local(Int32, MAX_CODED_SIZE * MAX_CODED_SIZE)
    shortlist_add(pairs.slots, _estimate(search, cu, pairs, slot, 0, coefficients), slot)
    if pairs.errors[slot] > _LEAST_TO_CODE and lfnst_allowed(search.coder.context, cu):
        _estimate_lfnst(search, cu, pairs, slot, coefficients)


@inline
def _estimate_other_transforms(search: Search, cu: CodingUnit, pairs: _Pairs, rank: int) -> None:
    context, slot = search.coder.context, choice_at(pairs.slots, rank)
    coefficients = local(Int32, MAX_CODED_SIZE * MAX_CODED_SIZE)
    if pairs.errors[slot] > _LEAST_TO_CODE and mts_allowed(context, cu):
        for mts_idx in range(1, 5):
            _estimate(search, cu, pairs, slot, mts_idx, coefficients)


@kernel
def _quantise(search: Search, trial: Trial, modes: LumaModes, pairs: _Pairs, pair: int, outcome: Outcome) -> None:
    cu, slot = trial.cu, pair >> _SLOT_SHIFT
    choice, block = choice_at(modes.best, slot), cu.transforms[0].blocks[Y]
    apply_candidate(cu, modes, choice)
    _apply_transform(cu, pair & ((1 << _SLOT_SHIFT) - 1))
    distortion, bits = try_block(search, cu, 0, Y, _residual(pairs, cu, slot))
    if not block.coded:
        _apply_transform(cu, 0)
    keep_if_better(
        search, outcome, cu, distortion, bits + choice_bits(modes, choice) + transform_choice_bits(search, cu)
    )


@kernel
def choose_luma(search: Search, trial: Trial, modes: LumaModes, outcome: Outcome) -> None:
    """Try the modes in `modes.best` on a trial that is laid out without ISP."""
    cu, pairs, settings = trial.cu, local(_Pairs), search.settings.intra
    pairs.scale = coefficient_scale(search, Y, cu.width * cu.height)
    start_shortlist(pairs.slots, LONGEST_SHORTLIST)
    start_shortlist(pairs.best, settings.trials)
    for slot in range(modes.best.count):
        _estimate_mode(search, cu, modes, pairs, slot)
    for rank in range(min(pairs.slots.count, settings.mts_modes)):
        _estimate_other_transforms(search, cu, pairs, rank)
    lowest = cost_at(pairs.best, 0)
    drop_above(pairs.best, lowest + (abs(lowest) + 30 * _ONE) * settings.trial_margin // 100)
    for rank in range(pairs.best.count):
        _quantise(search, trial, modes, pairs, choice_at(pairs.best, rank), outcome)
    if outcome.cost == NO_COST:
        _quantise(search, trial, modes, pairs, choice_at(pairs.slots, 0) << _SLOT_SHIFT, outcome)
    block = cu.transforms[0].blocks[Y]
    if transform_skip_allowed(search.coder.context, cu, Y, block) and outcome.best.transforms[0].blocks[Y].coded:
        _quantise(search, trial, modes, pairs, choice_at(pairs.slots, 0) << _SLOT_SHIFT | _SKIP, outcome)
