"""Searches the intra prediction of a leaf: luma first, and then chroma on top of it."""

from vcodec.coding.inter.predict import LUMA
from vcodec.coding.intra.predict import predict_transform_block
from vcodec.coding.reconstruct import add_residuals
from vcodec.coding.state.blocks import CHROMA_TREE, DERIVED_CHROMA_MODE, LUMA_TREE, MODE_INTRA, CodingUnit
from vcodec.coding.state.picture import Y
from vcodec.encoder.search.hooks import search_chroma_intra
from vcodec.encoder.search.intra.chroma import choose_chroma
from vcodec.encoder.search.intra.isp import choose_subpartitions
from vcodec.encoder.search.intra.luma import choose_lossless_luma, choose_luma, choose_luma_bdpcm
from vcodec.encoder.search.intra.modes import LumaModes, shortlist_luma_modes
from vcodec.encoder.search.intra.outcome import Outcome
from vcodec.encoder.search.intra.variants import choose_luma_variants
from vcodec.encoder.search.state import NO_COST, Search, Trial
from vcodec.encoder.search.trial import lay_out_trial, offer, start_trial
from vcodec.entropy.intra import bdpcm_allowed
from vcodec.jit import inline, kernel, local


@inline
def _search_luma(search: Search, trial: Trial, outcome: Outcome) -> bool:
    """Choose the luma mode and transform; tell whether their RD cost alone is still below the leaf's best."""
    modes = local(LumaModes)
    if not shortlist_luma_modes(search, trial.cu, modes):
        return False
    lay_out_trial(search, trial)
    if search.settings.lossless:
        choose_lossless_luma(search, trial, modes, outcome)
    else:
        choose_luma(search, trial, modes, outcome)
    if bdpcm_allowed(search.coder.context, trial.cu, 0) and outcome.best.transforms[0].blocks[Y].coded:
        choose_luma_bdpcm(search, trial, outcome)
    if search.coder.context.sps.extensions and outcome.cost < NO_COST and not outcome.best.cu.bdpcm[0]:
        choose_luma_variants(search, trial, modes, outcome)
    if outcome.cost < search.leaf.cost:
        choose_subpartitions(search, trial, modes, outcome)
    return outcome.cost < search.leaf.cost


@inline
def _reconstruct_luma(search: Search, cu: CodingUnit) -> None:
    """Reconstruct the chosen luma in the picture, for CCLM to predict from."""
    for index in range(cu.transform_count):
        predict_transform_block(search.coder.context, cu, Y, cu.transforms[index].blocks[Y])
        add_residuals(search.coder.context, cu, cu.transforms[index], LUMA)


@kernel
def search_intra(search: Search) -> None:
    """Offer the best intra unit for a leaf of up to 64x64, unless it clearly cannot beat what the leaf has."""
    sps = search.coder.context.sps
    trial = local(Trial)
    luma = local(Outcome)
    chroma = local(Outcome)
    cu = start_trial(search, trial)
    cu.pred_mode = MODE_INTRA
    cu.chroma_choice = DERIVED_CHROMA_MODE
    cu.has_residual = True
    luma.cost, luma.distortion = NO_COST, 0
    chroma.cost, chroma.distortion = NO_COST, 0
    if cu.tree == CHROMA_TREE:
        lay_out_trial(search, trial)
    elif _search_luma(search, trial, luma):
        cu = luma.best.cu
    else:
        return
    if cu.tree != LUMA_TREE and sps.component_count > 1:
        if cu.tree != CHROMA_TREE and sps.cclm:
            _reconstruct_luma(search, cu)
        choose_chroma(search, cu, chroma)
        if sps.extensions and not chroma.best.cu.bdpcm[1]:
            search_chroma_intra(search, cu, chroma)
        cu = chroma.best.cu
    offer(search, cu, luma.distortion + chroma.distortion)
