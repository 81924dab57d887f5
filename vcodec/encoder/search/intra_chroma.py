"""Chooses the chroma mode of an intra unit: SATD ranks all eight, and the best few are quantised."""

from vcodec.coding.intra.cclm import CollocatedLuma, downsample_luma, predict_cclm
from vcodec.coding.intra.mip import predict_mip, uses_mip
from vcodec.coding.intra.predict import predict_extended_mode, predict_mode
from vcodec.coding.intra.references import References, gather_references
from vcodec.coding.intra_modes import cclm_allowed
from vcodec.coding.state.blocks import CCLM_BOTH, CCLM_TOP, CHROMA_TREE, DERIVED_CHROMA_MODE, CodingUnit, TransformBlock
from vcodec.coding.state.picture import CB, CR, sample_at
from vcodec.dsp.block import subtract_block
from vcodec.dsp.distortion import satd
from vcodec.encoder.search.block import BLOCK_AREA, try_chroma
from vcodec.encoder.search.intra_outcome import Outcome, keep_if_better, transform_choice_bits
from vcodec.encoder.search.shortlist import Shortlist, choice_at, cost_at, drop_above, shortlist_add, start_shortlist
from vcodec.encoder.search.state import Search, rough_cost
from vcodec.entropy.intra import code_chroma_mode
from vcodec.entropy.transform_tree import lfnst_allowed
from vcodec.jit import Int16, Ptr, Sample, Struct, array, inline, kernel, local


class _Neighbourhood(Struct):
    references: Ptr[References] = array(2)
    luma: CollocatedLuma


@inline
def _block(cu: CodingUnit) -> TransformBlock:
    return cu.transforms[cu.transform_count - 1].blocks[CB]


@inline
def _apply_choice(search: Search, cu: CodingUnit, choice: int) -> int:
    """Set the unit's chroma mode and return its bits."""
    cu.chroma_choice, search.coder.cabac.bits = choice, 0
    code_chroma_mode(search.coder.cabac, search.coder.context, cu)
    return search.coder.cabac.bits


@kernel
def _predict(search: Search, cu: CodingUnit, around: _Neighbourhood, component: int, target: Ptr[Sample]) -> None:
    context, references, width = search.coder.context, around.references[component - CB], _block(cu).width
    if cu.chroma_mode >= CCLM_BOTH:
        predict_cclm(context, around.luma, component, cu.chroma_mode, target, width)
    elif uses_mip(context.sps, cu, component):
        predict_mip(references, cu.intra_mode, cu.mip_transposed, target, width)
    elif context.sps.extensions:
        predict_extended_mode(context, cu, component, references, cu.chroma_mode, target, width)
    else:
        predict_mode(references, cu.chroma_mode, target, width)


@kernel
def _rank(search: Search, cu: CodingUnit, around: _Neighbourhood, choice: int, shortlist: Shortlist) -> None:
    block, prediction, difference = _block(cu), local(Sample, BLOCK_AREA), 0
    bits = _apply_choice(search, cu, choice)
    for component in range(CB, CR + 1):
        _predict(search, cu, around, component, prediction)
        source, stride = sample_at(search.source, component, block.x, block.y), search.source.stride[component]
        difference += satd(source, stride, prediction, block.width, block.width, block.height)
    shortlist_add(shortlist, rough_cost(search, difference, bits), choice)


@kernel
def _quantise(search: Search, cu: CodingUnit, around: _Neighbourhood, choice: int, outcome: Outcome) -> None:
    block, residuals, width = _block(cu), local(Int16, 2 * BLOCK_AREA), _block(cu).width
    mode_bits = _apply_choice(search, cu, choice)
    for component in range(CB, CR + 1):
        residual, source = (
            residuals + (component - CB) * BLOCK_AREA,
            sample_at(search.source, component, block.x, block.y),
        )
        _predict(search, cu, around, component, residual)
        subtract_block(residual, width, source, search.source.stride[component], residual, width, width, block.height)
    distortion, bits = try_chroma(search, cu, cu.transform_count - 1, residuals, residuals + BLOCK_AREA)
    keep_if_better(search, outcome, cu, distortion, mode_bits + bits + transform_choice_bits(search, cu))


@kernel
def choose_chroma(search: Search, cu: CodingUnit, outcome: Outcome) -> None:
    """Try chroma modes on a unit whose luma is decided and, for CCLM, reconstructed in the picture."""
    context, block, around, shortlist = search.coder.context, _block(cu), local(_Neighbourhood), local(Shortlist)
    x, y, width, height = block.x, block.y, block.width, block.height
    start_shortlist(shortlist, search.settings.intra.chroma_trials)
    for component in range(CB, CR + 1):
        gather_references(context, cu, component, x, y, width, height, around.references[component - CB])
    for choice in range(DERIVED_CHROMA_MODE + 1):
        _rank(search, cu, around, choice, shortlist)
    if cclm_allowed(context, cu):
        downsample_luma(context, cu, x, y, width, height, around.luma)
        for choice in range(CCLM_BOTH, CCLM_TOP + 1):
            _rank(search, cu, around, choice, shortlist)
    drop_above(shortlist, cost_at(shortlist, 0) * (100 + search.settings.intra.mode_margin) // 100)
    for rank in range(shortlist.count):
        _quantise(search, cu, around, choice_at(shortlist, rank), outcome)
    if cu.tree == CHROMA_TREE and lfnst_allowed(context, cu):
        best = outcome.best.transforms[0]
        for index in range(1, 3 if best.blocks[CB].coded or best.blocks[CR].coded else 1):
            cu.lfnst_idx = index
            _quantise(search, cu, around, outcome.best.cu.chroma_choice, outcome)


@kernel
def retry_chroma(search: Search, cu: CodingUnit, outcome: Outcome) -> None:
    """Try a unit's own chroma mode, which an extended tool has varied."""
    context, block, around = search.coder.context, _block(cu), local(_Neighbourhood)
    x, y, width, height = block.x, block.y, block.width, block.height
    for component in range(CB, CR + 1):
        gather_references(context, cu, component, x, y, width, height, around.references[component - CB])
    if cu.chroma_choice >= CCLM_BOTH:
        downsample_luma(context, cu, x, y, width, height, around.luma)
    _quantise(search, cu, around, cu.chroma_choice, outcome)
