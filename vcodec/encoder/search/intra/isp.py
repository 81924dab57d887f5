"""Tries intra subpartitions (ISP), whose parts are each predicted from the one coded before."""

from vcodec.coding.inter.predict import LUMA
from vcodec.coding.intra.predict import predict_transform_block
from vcodec.coding.reconstruct import add_residuals
from vcodec.coding.state.blocks import ISP_HORIZONTAL, ISP_VERTICAL, CodingUnit
from vcodec.coding.state.picture import Y
from vcodec.encoder.search.intra.modes import KIND_SHIFT, LumaModes, apply_choice, choice_of, luma_mode_bits
from vcodec.encoder.search.intra.outcome import Outcome, keep_if_better, take_residual, transform_choice_bits
from vcodec.encoder.search.residual.block import BLOCK_AREA, try_block
from vcodec.encoder.search.shortlist import choice_at
from vcodec.encoder.search.state import NO_COST, Search, Trial, rd_cost
from vcodec.encoder.search.trial import lay_out_trial
from vcodec.entropy.transform_tree import lfnst_allowed
from vcodec.jit import Int16, inline, kernel, local


@kernel
def _try_parts(search: Search, trial: Trial, outcome: Outcome) -> int:
    """Return the RD cost of the trial, or terminate early with NO_COST once its subpartitions so far cost too much."""
    context = search.coder.context
    cu = trial.cu
    residual = local(Int16, BLOCK_AREA)
    lay_out_trial(search, trial)
    distortion, bits = 0, luma_mode_bits(search, cu)
    any_coded = False
    for index in range(cu.transform_count):
        block = cu.transforms[index].blocks[Y]
        predict_transform_block(context, cu, Y, block)
        take_residual(search, Y, block, residual)
        part_distortion, part_bits = try_block(search, cu, index, Y, residual)
        distortion, bits = distortion + part_distortion, bits + part_bits
        any_coded = any_coded or block.coded
        if rd_cost(search, distortion, bits) > outcome.cost * min(index + 2, cu.transform_count) // cu.transform_count:
            return NO_COST
        if index < cu.transform_count - 1:
            add_residuals(context, cu, cu.transforms[index], LUMA)
    if not any_coded:
        return NO_COST
    bits += transform_choice_bits(search, cu)
    keep_if_better(search, outcome, cu, distortion, bits)
    return rd_cost(search, distortion, bits)


@inline
def _try_mode(search: Search, trial: Trial, mode: int, outcome: Outcome) -> None:
    cu = trial.cu
    apply_choice(cu, mode)
    for direction in range(ISP_HORIZONTAL, ISP_VERTICAL + 1):
        cu.isp = direction
        cu.lfnst_idx = 0
        cu.mts_idx = 0
        if _try_parts(search, trial, outcome) < NO_COST and lfnst_allowed(search.coder.context, cu):
            for index in range(1, 3):
                cu.lfnst_idx = index
                _try_parts(search, trial, outcome)


@inline
def _isp_may_win(search: Search, cu: CodingUnit) -> bool:
    luma = cu.transforms[0].blocks[Y]
    return search.coder.context.sps.isp and cu.width * cu.height > 16 and luma.coded and not luma.transform_skip


@kernel
def choose_subpartitions(search: Search, trial: Trial, modes: LumaModes, outcome: Outcome) -> None:
    """Try ISP with the mode that has won so far, and then with others of the shortlist."""
    if not _isp_may_win(search, outcome.best.cu):
        return
    winner = choice_of(outcome.best.cu)
    modes_left = search.settings.intra.isp_modes
    for rank in range(-1, modes.best.count):
        choice = winner if rank < 0 else choice_at(modes.best, rank)
        if modes_left and not choice >> KIND_SHIFT and (rank < 0 or choice != winner):
            _try_mode(search, trial, choice, outcome)
            modes_left -= 1
