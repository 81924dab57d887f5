"""The order in which a block's inter modes are tried, and its early termination."""

from vcodec.coding.filters.lmcs import map_luma
from vcodec.coding.hooks import finish_inter
from vcodec.coding.inter.predict import CHROMA, LUMA
from vcodec.coding.motion.storage import fill_subblock_motion, has_subblock_motion
from vcodec.coding.reconstruct import predict_unit
from vcodec.coding.state.blocks import MERGE_CIIP, CodingUnit
from vcodec.coding.state.parameters import B_SLICE
from vcodec.coding.state.picture import Planes, Y, sample_at
from vcodec.encoder.search.hooks import search_ciip, search_inter_variants
from vcodec.encoder.search.inter.affine import offer_affine
from vcodec.encoder.search.inter.amvp import offer_bi_prediction, offer_uni_prediction
from vcodec.encoder.search.inter.amvr import offer_amvr
from vcodec.encoder.search.inter.bcw import offer_bcw
from vcodec.encoder.search.inter.candidates import begin_shortlist, lowest_cost, ranked, within
from vcodec.encoder.search.inter.gpm import offer_gpm
from vcodec.encoder.search.inter.merge import offer_ciip, offer_regular_merge, offer_subblock_merge
from vcodec.encoder.search.inter.mmvd import offer_mmvd
from vcodec.encoder.search.inter.promise import (
    AFFINE,
    AMVR,
    BCW,
    BI,
    CIIP,
    GPM,
    MMVD,
    SMVD,
    SUBBLOCK,
    UNI,
    Evidence,
    gather_evidence,
    is_promising,
)
from vcodec.encoder.search.inter.smvd import offer_smvd
from vcodec.encoder.search.inter.state import Candidate, InterSearch
from vcodec.encoder.search.residual.inter import needs_residual, try_inter
from vcodec.encoder.search.state import LARGEST_AREA, Search, make_planes, rough_cost
from vcodec.entropy.cabac import ONE_BIT
from vcodec.entropy.inter import symmetric_mvd_allowed
from vcodec.entropy.merge import ciip_allowed, gpm_allowed
from vcodec.jit import Sample, copy, inline, kernel, local


@inline
def _begin(inter: InterSearch, search: Search) -> None:
    undecided = search.leaf.undecided
    inter.settings = search.settings.inter
    inter.memory = search.motion_memory
    inter.undecided = undecided
    inter.context = search.coder.context
    inter.cabac = search.coder.cabac
    source = search.unmapped_source
    inter.source, inter.source_stride = sample_at(source, Y, undecided.x, undecided.y), source.stride[Y]
    inter.parent, inter.earlier = search.leaf.parent, search.leaf.earlier
    inter.bit_cost = rough_cost(search, 0, ONE_BIT)
    inter.known_predictors = 0


@kernel
def _try_candidate(search: Search, candidate: Candidate, with_residual: bool) -> None:
    """Complete a candidate's prediction with chroma, and give it the RD check."""
    context = search.coder.context
    cu = candidate.cu
    prediction = local(Planes)
    make_planes(prediction, local(Sample, 3 * LARGEST_AREA), cu.width, cu.height)
    if has_subblock_motion(cu):
        fill_subblock_motion(context, cu)
    if context.slice.lmcs_used or context.sps.extensions:
        copy(prediction.samples[Y], candidate.luma, cu.width * cu.height)
    else:
        prediction.samples[Y] = candidate.luma
    if context.sps.extensions and cu.merge != MERGE_CIIP:
        finish_inter(context, cu, prediction, LUMA)
    if context.slice.lmcs_used:
        map_luma(context.pps.lmcs, prediction.samples[Y], cu.width, cu.width, cu.height)
    predict_unit(context, cu, prediction, CHROMA, True)
    try_inter(search, cu, prediction, with_residual)
    candidate.is_tried = True


@inline
def _try_shortlist(search: Search, inter: InterSearch) -> None:
    """Give the RD check to those near the lowest SATD cost. Once a skip leads, only the first gets a residual."""
    leaf = search.leaf
    trials = inter.settings.trials
    leaf.satd_cost = min(leaf.satd_cost, lowest_cost(inter))
    for rank in range(inter.shortlist.count):
        candidate = ranked(inter, rank)
        with_residual = rank == 0 or not leaf.best.cu.skip
        if trials == 0 or not within(candidate.cost, leaf.satd_cost, inter.settings.margin):
            return
        if not candidate.is_tried and (with_residual or not needs_residual(candidate.cu)):
            _try_candidate(search, candidate, with_residual)
            trials -= 1


@kernel
def _worth_trying(search: Search, inter: InterSearch, evidence: Evidence, step: int) -> bool:
    return is_promising(search, evidence, step, lowest_cost(inter))


@inline
def _offer_merge_variants(search: Search, inter: InterSearch, evidence: Evidence) -> None:
    context = inter.context
    undecided = inter.undecided
    if context.sps.mmvd and _worth_trying(search, inter, evidence, MMVD):
        offer_mmvd(inter)
    if gpm_allowed(context, undecided) and _worth_trying(search, inter, evidence, GPM):
        offer_gpm(inter)
    if ciip_allowed(context, undecided):
        # The promise was fitted to H.266's CIIP, so a tool that replaces it also gets every block with a residual.
        worth_it = _worth_trying(search, inter, evidence, CIIP)
        replaced = bool(context.sps.extensions) and (worth_it or not search.leaf.best.cu.skip) and search_ciip(inter)
        if worth_it and not replaced:
            offer_ciip(inter)


@inline
def _offer_amvp_modes(search: Search, inter: InterSearch, evidence: Evidence) -> None:
    """Offer the modes that code a vector difference: uni- and bi-prediction, SMVD, AMVR and affine; then BCW."""
    context = inter.context
    undecided = inter.undecided
    best = local(CodingUnit)
    bi = local(CodingUnit)
    evidence.explicit_cost = offer_uni_prediction(inter, best)
    bi_allowed = context.slice.slice_type == B_SLICE and undecided.width + undecided.height > 12
    if bi_allowed and _worth_trying(search, inter, evidence, BI):
        bi_cost = offer_bi_prediction(inter, bi)
        if bi_cost < evidence.explicit_cost:
            best, evidence.explicit_cost = bi, bi_cost
        if symmetric_mvd_allowed(context) and _worth_trying(search, inter, evidence, SMVD):
            offer_smvd(inter, bi)
    if context.sps.amvr and _worth_trying(search, inter, evidence, AMVR):
        offer_amvr(inter, best, evidence.explicit_cost)
    if (
        context.sps.affine
        and min(undecided.width, undecided.height) >= 16
        and _worth_trying(search, inter, evidence, AFFINE)
    ):
        offer_affine(inter, best, evidence.explicit_cost)
    if context.sps.bcw and _worth_trying(search, inter, evidence, BCW):
        offer_bcw(inter)


@kernel
def search_inter(search: Search) -> None:
    """RD-check the current leaf's best regular merge, rank the other promising modes by SATD, and check their best."""
    inter = local(InterSearch)
    evidence = local(Evidence)
    undecided = search.leaf.undecided
    _begin(inter, search)
    begin_shortlist(inter, inter.settings.trials + 1)
    offer_regular_merge(inter)
    _try_candidate(search, ranked(inter, 0), True)
    gather_evidence(search, lowest_cost(inter), evidence)

    has_subblocks = inter.context.pps.max_num_subblock_merge_cand > 0 and min(undecided.width, undecided.height) >= 8
    if has_subblocks and _worth_trying(search, inter, evidence, SUBBLOCK):
        offer_subblock_merge(inter)
    if _worth_trying(search, inter, evidence, UNI):
        _offer_amvp_modes(search, inter, evidence)
    _offer_merge_variants(search, inter, evidence)
    if inter.context.sps.extensions:
        search_inter_variants(inter)
    _try_shortlist(search, inter)
