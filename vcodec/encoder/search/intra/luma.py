"""Chooses the luma mode and transform of an intra block.

Each pair of a shortlisted mode and a transform gets a quick estimate. Only the best pairs are quantised.
"""

from vcodec.coding.intra.predict import predict_transform_block
from vcodec.coding.state.blocks import BDPCM_HORIZONTAL, BDPCM_VERTICAL, NO_BDPCM, PLANAR, CodingUnit
from vcodec.coding.state.picture import Y, sample_at
from vcodec.dsp.block import subtract_block
from vcodec.encoder.search.intra.modes import (
    LumaModes,
    apply_candidate,
    apply_choice,
    choice_bits,
    luma_mode_bits,
    predict_choice,
)
from vcodec.encoder.search.intra.outcome import (
    Outcome,
    drop_unlikely,
    keep_if_better,
    take_residual,
    transform_choice_bits,
)
from vcodec.encoder.search.residual.block import BLOCK_AREA, try_block
from vcodec.encoder.search.residual.estimate import (
    ESTIMATED_BIT,
    Estimator,
    bits_as_estimate,
    cost_as_estimate,
    estimate_block,
    estimate_lfnst,
    start_estimates,
)
from vcodec.encoder.search.shortlist import (
    LONGEST_SHORTLIST,
    Shortlist,
    choice_at,
    cost_at,
    shortlist_add,
    start_shortlist,
)
from vcodec.encoder.search.state import NO_COST, Search, Trial
from vcodec.entropy.residual import LFNST_HAS_AC, LUMA_HAS_AC
from vcodec.entropy.transform_tree import code_transform_choice, lfnst_allowed, mts_allowed, transform_skip_allowed
from vcodec.jit import Int16, Ptr, Struct, array, inline, kernel, local

_LFNST, _SKIP = 4, 7
"""A transform is 0 for the default one, an mts_idx, _LFNST plus an lfnst_idx, or _SKIP."""
_SLOT_SHIFT = 3
"""A pair is `slot << _SLOT_SHIFT | transform`, where the slot is the mode's rank in `LumaModes.best`."""


class _Pairs(Struct):
    """The search over pairs of a shortlisted mode and a transform. Costs are estimates, in 1 / ESTIMATED_BIT bit."""

    residuals: Ptr[Int16] = array(LONGEST_SHORTLIST * BLOCK_AREA)  # by slot
    estimator: Estimator
    mode_costs: Ptr[int] = array(LONGEST_SHORTLIST)  # of signalling the mode, by slot
    has_energy: Ptr[bool] = array(LONGEST_SHORTLIST)  # the residual could pay for an MTS or LFNST index
    index_costs: Ptr[int] = array(_SKIP)  # of signalling mts_idx and lfnst_idx, by transform
    slots: Shortlist  # ranked by the estimate with the default transform
    best: Shortlist  # the pairs to quantise


@inline
def _apply_transform(cu: CodingUnit, transform: int) -> None:
    cu.mts_idx = transform if transform <= _LFNST else 0
    cu.lfnst_idx = transform - _LFNST if _LFNST < transform < _SKIP else 0
    cu.transforms[0].blocks[Y].transform_skip = transform == _SKIP


@inline
def _residual(pairs: _Pairs, cu: CodingUnit, slot: int) -> Ptr[Int16]:
    return pairs.residuals + slot * cu.width * cu.height


@inline
def _count_index_bits(search: Search, cu: CodingUnit, pairs: _Pairs) -> None:
    cabac = search.coder.cabac
    context = search.coder.context
    cu.mip = False
    for transform in range(_SKIP):
        _apply_transform(cu, transform)
        cabac.bits = 0
        code_transform_choice(cabac, context, cu, LFNST_HAS_AC | LUMA_HAS_AC)
        pairs.index_costs[transform] = bits_as_estimate(cabac.bits)


@kernel
def _estimate(search: Search, cu: CodingUnit, pairs: _Pairs, slot: int, transform: int) -> int:
    """Enter a pair in the shortlist, if the syntax is likely to allow it, and return its cost."""
    context = search.coder.context
    block = cu.transforms[0].blocks[Y]
    residual = _residual(pairs, cu, slot)
    _apply_transform(cu, transform)
    if cu.lfnst_idx:
        cost = pairs.mode_costs[slot] + estimate_lfnst(pairs.estimator, context, cu, Y, block, residual)
    else:
        cost = pairs.mode_costs[slot] + estimate_block(pairs.estimator, context, cu, Y, block, residual)
    if pairs.estimator.has_ac:
        cost += pairs.index_costs[transform]
    if pairs.estimator.has_ac or not transform:
        shortlist_add(pairs.best, cost, slot << _SLOT_SHIFT | transform)
    return cost


@kernel
def _take_residual(search: Search, cu: CodingUnit, modes: LumaModes, pairs: _Pairs, slot: int) -> None:
    choice = choice_at(modes.best, slot)
    residual = _residual(pairs, cu, slot)
    width = cu.width
    apply_candidate(cu, modes, choice)
    predict_choice(modes, choice, residual, width)
    source = sample_at(search.source, Y, cu.x, cu.y)
    subtract_block(residual, width, source, search.source.stride[Y], residual, width, width, cu.height)


@kernel
def _estimate_mode(search: Search, cu: CodingUnit, modes: LumaModes, pairs: _Pairs, slot: int) -> None:
    _take_residual(search, cu, modes, pairs, slot)
    pairs.mode_costs[slot] = bits_as_estimate(choice_bits(modes, choice_at(modes.best, slot)))
    shortlist_add(pairs.slots, _estimate(search, cu, pairs, slot, 0), slot)
    pairs.has_energy[slot] = pairs.estimator.uncoded_cost > 12 * ESTIMATED_BIT
    if pairs.has_energy[slot] and lfnst_allowed(search.coder.context, cu):
        _estimate(search, cu, pairs, slot, _LFNST + 1)
        _estimate(search, cu, pairs, slot, _LFNST + 2)


@inline
def _estimate_mts(search: Search, cu: CodingUnit, pairs: _Pairs, rank: int) -> None:
    """Estimate the MTS transforms of a mode. DCT-VIII is tried in both directions only if it helps in each."""
    slot = choice_at(pairs.slots, rank)
    if pairs.has_energy[slot]:
        dst7_cost = _estimate(search, cu, pairs, slot, 1)
        if rank < search.settings.intra.dct8_modes:
            across, down = _estimate(search, cu, pairs, slot, 2), _estimate(search, cu, pairs, slot, 3)
            if max(across, down) < dst7_cost:
                _estimate(search, cu, pairs, slot, 4)


@kernel
def _quantise(search: Search, trial: Trial, modes: LumaModes, pairs: _Pairs, pair: int, outcome: Outcome) -> None:
    """Quantise a pair, and keep it in `outcome` if its RD cost is the lowest."""
    cu = trial.cu
    slot = pair >> _SLOT_SHIFT
    choice = choice_at(modes.best, slot)
    block = cu.transforms[0].blocks[Y]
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
    cu = trial.cu
    pairs = local(_Pairs)
    settings = search.settings.intra
    start_estimates(pairs.estimator, search, Y, cu.transforms[0].blocks[Y])
    _count_index_bits(search, cu, pairs)
    start_shortlist(pairs.slots, LONGEST_SHORTLIST)
    start_shortlist(pairs.best, settings.trials)
    for slot in range(modes.best.count):
        _estimate_mode(search, cu, modes, pairs, slot)
    for rank in range(min(pairs.slots.count, settings.mts_modes) if mts_allowed(search.coder.context, cu) else 0):
        _estimate_mts(search, cu, pairs, rank)
    may_skip = transform_skip_allowed(search.coder.context, cu, Y, cu.transforms[0].blocks[Y])
    if not may_skip and cost_at(pairs.best, 0) > cost_as_estimate(search, search.leaf.cost):
        return
    drop_unlikely(search, pairs.best)
    for rank in range(pairs.best.count):
        _quantise(search, trial, modes, pairs, choice_at(pairs.best, rank), outcome)
    if outcome.cost == NO_COST:
        _quantise(search, trial, modes, pairs, choice_at(pairs.slots, 0) << _SLOT_SHIFT, outcome)
    if may_skip and outcome.best.transforms[0].blocks[Y].coded:
        for rank in range(min(pairs.slots.count, settings.trials)):
            _quantise(search, trial, modes, pairs, choice_at(pairs.slots, rank) << _SLOT_SHIFT | _SKIP, outcome)


@kernel
def choose_lossless_luma(search: Search, trial: Trial, modes: LumaModes, outcome: Outcome) -> None:
    """Like `choose_luma`, where there is no transform to choose."""
    pairs = local(_Pairs)
    for slot in range(min(modes.best.count, search.settings.intra.trials)):
        _take_residual(search, trial.cu, modes, pairs, slot)
        _quantise(search, trial, modes, pairs, slot << _SLOT_SHIFT | _SKIP, outcome)


@kernel
def choose_luma_bdpcm(search: Search, trial: Trial, outcome: Outcome) -> None:
    """Try BDPCM each way, on a trial that is laid out without ISP."""
    cu = trial.cu
    block = trial.transforms[0].blocks[Y]
    residual = local(Int16, BLOCK_AREA)
    apply_choice(cu, PLANAR)
    _apply_transform(cu, _SKIP)
    for direction in range(BDPCM_HORIZONTAL, BDPCM_VERTICAL + 1):
        cu.bdpcm[0] = direction
        mode_bits = luma_mode_bits(search, cu)
        predict_transform_block(search.coder.context, cu, Y, block)
        take_residual(search, Y, block, residual)
        distortion, bits = try_block(search, cu, 0, Y, residual)
        keep_if_better(search, outcome, cu, distortion, mode_bits + bits)
    cu.bdpcm[0] = NO_BDPCM
