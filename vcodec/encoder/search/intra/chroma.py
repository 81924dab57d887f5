"""Chooses the chroma mode of an intra unit: by SATD, then by an estimate, and then by quantising the best."""

from vcodec.coding.intra.cclm import CollocatedLuma, downsample_luma, predict_cclm
from vcodec.coding.intra.mip import predict_mip, uses_mip
from vcodec.coding.intra.modes import cclm_allowed
from vcodec.coding.intra.predict import predict_extended_mode, predict_intra, predict_mode
from vcodec.coding.intra.references import References, gather_references
from vcodec.coding.state.blocks import (
    BDPCM_HORIZONTAL,
    BDPCM_VERTICAL,
    CCLM_BOTH,
    CCLM_TOP,
    CHROMA_TREE,
    DERIVED_CHROMA_MODE,
    NO_BDPCM,
    CodingUnit,
    TransformBlock,
)
from vcodec.coding.state.picture import CB, CR, sample_at
from vcodec.dsp.block import subtract_block
from vcodec.encoder.search.intra.outcome import (
    Outcome,
    drop_unlikely,
    keep_if_better,
    rough_difference,
    transform_choice_bits,
)
from vcodec.encoder.search.residual.block import BLOCK_AREA, try_chroma
from vcodec.encoder.search.residual.estimate import (
    ESTIMATED_BIT,
    Estimator,
    bits_as_estimate,
    estimate_block,
    estimate_lfnst,
    start_estimates,
)
from vcodec.encoder.search.shortlist import Shortlist, choice_at, cost_at, drop_above, shortlist_add, start_shortlist
from vcodec.encoder.search.state import NO_COST, Search, rough_cost
from vcodec.entropy.intra import bdpcm_allowed, code_chroma_mode
from vcodec.entropy.transform_tree import lfnst_allowed
from vcodec.jit import Int16, Ptr, Sample, Struct, array, fill, inline, kernel, local

_INDEX_SHIFT = 7
"""A pair is `lfnst_idx << _INDEX_SHIFT | chroma_choice`."""


class _ChromaReferences(Struct):
    """The reconstructed samples that a unit's chroma modes predict from."""

    references: Ptr[References] = array(2)  # of Cb and of Cr
    luma: CollocatedLuma  # downsampled, for CCLM


@inline
def _block(cu: CodingUnit) -> TransformBlock:
    """Return the unit's Cb block, which under ISP belongs to the last transform unit."""
    return cu.transforms[cu.transform_count - 1].blocks[CB]


@inline
def _apply_choice(search: Search, cu: CodingUnit, choice: int) -> int:
    """Set the unit's chroma mode and return its bits."""
    cu.chroma_choice = choice
    search.coder.cabac.bits = 0
    code_chroma_mode(search.coder.cabac, search.coder.context, cu)
    return search.coder.cabac.bits


@kernel
def _predict(search: Search, cu: CodingUnit, around: _ChromaReferences, component: int, target: Ptr[Sample]) -> None:
    context = search.coder.context
    references = around.references[component - CB]
    width = _block(cu).width
    if cu.bdpcm[1]:
        block = _block(cu)
        predict_intra(context, cu, component, block.x, block.y, width, block.height, target, width)
    elif cu.chroma_mode >= CCLM_BOTH:
        predict_cclm(context, around.luma, component, cu.chroma_mode, target, width)
    elif uses_mip(context.sps, cu, component):
        predict_mip(references, cu.intra_mode, cu.mip_transposed, target, width)
    elif context.sps.extensions:
        predict_extended_mode(context, cu, component, references, cu.chroma_mode, target, width)
    else:
        predict_mode(references, cu.chroma_mode, target, width)


@kernel
def _rank(search: Search, cu: CodingUnit, around: _ChromaReferences, choice: int, shortlist: Shortlist) -> None:
    """Enter a mode in `shortlist` at its SATD cost over Cb and Cr."""
    block = _block(cu)
    prediction = local(Sample, BLOCK_AREA)
    difference = 0
    bits = _apply_choice(search, cu, choice)
    for component in range(CB, CR + 1):
        _predict(search, cu, around, component, prediction)
        source, stride = sample_at(search.source, component, block.x, block.y), search.source.stride[component]
        difference += rough_difference(search, source, stride, prediction, block.width, block.height)
    shortlist_add(shortlist, rough_cost(search, difference, bits), choice)


@kernel
def _take_residuals(search: Search, cu: CodingUnit, around: _ChromaReferences, residuals: Ptr[Int16]) -> None:
    """Write the residual of Cb, and right after it that of Cr."""
    block = _block(cu)
    width = _block(cu).width
    for component in range(CB, CR + 1):
        source, stride = sample_at(search.source, component, block.x, block.y), search.source.stride[component]
        _predict(search, cu, around, component, residuals)
        subtract_block(residuals, width, source, stride, residuals, width, width, block.height)
        residuals += width * block.height


@kernel
def _estimate(search: Search, cu: CodingUnit, around: _ChromaReferences, choice: int, pairs: Shortlist) -> None:
    """Enter a mode in `pairs`, with each LFNST index that it may have."""
    context = search.coder.context
    block = _block(cu)
    estimator = local(Estimator)
    residuals = local(Int16, 2 * BLOCK_AREA)
    costs = local(int, 3)
    usable = 1
    fill(costs, bits_as_estimate(_apply_choice(search, cu, choice)), 3)
    _take_residuals(search, cu, around, residuals)
    luma_index = cu.lfnst_idx
    may_choose_lfnst = cu.tree == CHROMA_TREE and lfnst_allowed(context, cu)
    for component in range(CB, CR + 1):
        residual = residuals + (component - CB) * block.width * block.height
        start_estimates(estimator, search, component, block)
        costs[0] += estimate_block(estimator, context, cu, component, block, residual)
        for index in range(1, 3 if may_choose_lfnst else 1):
            cu.lfnst_idx = index
            costs[index] += estimate_lfnst(estimator, context, cu, component, block, residual)
            usable |= int(estimator.has_ac) << index
        cu.lfnst_idx = luma_index
    for index in range(3):
        if usable >> index & 1:
            shortlist_add(pairs, costs[index] + (ESTIMATED_BIT if index else 0), index << _INDEX_SHIFT | choice)


@kernel
def _quantise(search: Search, cu: CodingUnit, around: _ChromaReferences, choice: int, outcome: Outcome) -> None:
    """Quantise Cb and Cr with a mode, and keep it in `outcome` if its RD cost is the lowest."""
    residuals = local(Int16, 2 * BLOCK_AREA)
    area = _block(cu).width * _block(cu).height
    mode_bits = _apply_choice(search, cu, choice)
    _take_residuals(search, cu, around, residuals)
    distortion, bits = try_chroma(search, cu, cu.transform_count - 1, residuals, residuals + area)
    keep_if_better(search, outcome, cu, distortion, mode_bits + bits + transform_choice_bits(search, cu))


@inline
def _gather(search: Search, cu: CodingUnit, around: _ChromaReferences, with_luma: bool) -> None:
    context = search.coder.context
    block = _block(cu)
    x, y, width, height = block.x, block.y, block.width, block.height
    for component in range(CB, CR + 1):
        gather_references(context, cu, component, x, y, width, height, around.references[component - CB])
    if with_luma:
        downsample_luma(context, cu, x, y, width, height, around.luma)


@inline
def _try_bdpcm(search: Search, cu: CodingUnit, around: _ChromaReferences, outcome: Outcome) -> None:
    best = outcome.best.transforms[cu.transform_count - 1]
    cu.lfnst_idx = 0 if cu.tree == CHROMA_TREE else cu.lfnst_idx
    if (best.blocks[CB].coded or best.blocks[CR].coded) and not cu.lfnst_idx:
        for direction in range(BDPCM_HORIZONTAL, BDPCM_VERTICAL + 1):
            cu.bdpcm[1] = direction
            _quantise(search, cu, around, DERIVED_CHROMA_MODE, outcome)
        cu.bdpcm[1] = NO_BDPCM


@kernel
def choose_chroma(search: Search, cu: CodingUnit, outcome: Outcome) -> None:
    """Try chroma modes on a unit whose luma is decided and, for CCLM, reconstructed in the picture."""
    settings = search.settings.intra
    around = local(_ChromaReferences)
    modes = local(Shortlist)
    pairs = local(Shortlist)
    with_cclm = cclm_allowed(search.coder.context, cu)
    _gather(search, cu, around, with_cclm)
    start_shortlist(modes, settings.chroma_modes)
    for choice in range(DERIVED_CHROMA_MODE + 1):
        _rank(search, cu, around, choice, modes)
    for choice in range(CCLM_BOTH, CCLM_TOP + 1 if with_cclm else 0):
        _rank(search, cu, around, choice, modes)
    drop_above(modes, cost_at(modes, 0) * (100 + settings.mode_margin) // 100)
    start_shortlist(pairs, settings.chroma_trials)
    for rank in range(modes.count):
        if search.settings.lossless:
            shortlist_add(pairs, rank, choice_at(modes, rank))
        else:
            _estimate(search, cu, around, choice_at(modes, rank), pairs)
    drop_unlikely(search, pairs)
    for rank in range(pairs.count):
        cu.lfnst_idx = choice_at(pairs, rank) >> _INDEX_SHIFT if cu.tree == CHROMA_TREE else cu.lfnst_idx
        _quantise(search, cu, around, choice_at(pairs, rank) & ((1 << _INDEX_SHIFT) - 1), outcome)
    if outcome.cost == NO_COST:  # the levels did not suit LFNST after all
        cu.lfnst_idx = 0
        _quantise(search, cu, around, choice_at(modes, 0), outcome)
    if bdpcm_allowed(search.coder.context, cu, 1):
        _try_bdpcm(search, cu, around, outcome)


@kernel
def retry_chroma(search: Search, cu: CodingUnit, outcome: Outcome) -> None:
    """Try a unit's own chroma mode, which an extended tool has varied."""
    around = local(_ChromaReferences)
    _gather(search, cu, around, cu.chroma_choice >= CCLM_BOTH)
    _quantise(search, cu, around, cu.chroma_choice, outcome)
