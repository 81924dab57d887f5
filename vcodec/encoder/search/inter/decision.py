"""The order in which a block's inter modes are tried, and when to stop."""

from vcodec.coding.filters.lmcs import map_luma
from vcodec.coding.inter.predict import CHROMA
from vcodec.coding.motion.storage import fill_subblock_motion, has_subblock_motion
from vcodec.coding.reconstruct import predict_unit
from vcodec.coding.state.blocks import MERGE_CIIP, CodingUnit
from vcodec.coding.state.parameters import B_SLICE
from vcodec.coding.state.picture import Planes, Y, sample_at
from vcodec.encoder.search.inter.affine import offer_affine
from vcodec.encoder.search.inter.amvp import offer_bi_prediction, offer_uni_prediction
from vcodec.encoder.search.inter.amvr import offer_amvr
from vcodec.encoder.search.inter.bcw import offer_bcw
from vcodec.encoder.search.inter.gpm import offer_gpm
from vcodec.encoder.search.inter.merge import offer_ciip, offer_regular_merge, offer_subblock_merge
from vcodec.encoder.search.inter.mmvd import offer_mmvd
from vcodec.encoder.search.inter.shortlist import begin_shortlist, lowest_cost, ranked, within
from vcodec.encoder.search.inter.smvd import offer_smvd
from vcodec.encoder.search.inter.state import Candidate, InterSearch
from vcodec.encoder.search.inter_residual import try_inter
from vcodec.encoder.search.state import LARGEST_AREA, Search, make_planes, rough_cost
from vcodec.entropy.cabac import ONE_BIT
from vcodec.entropy.inter import symmetric_mvd_allowed
from vcodec.entropy.merge import ciip_allowed, gpm_allowed
from vcodec.jit import Sample, copy, inline, kernel, local


@inline
def _begin(inter: InterSearch, search: Search) -> None:
    blank = search.leaf.blank
    inter.settings, inter.memory, inter.blank = search.settings.inter, search.motion_memory, blank
    inter.context, inter.cabac = search.coder.context, search.coder.cabac
    source = search.unmapped_source
    inter.source, inter.source_stride = sample_at(source, Y, blank.x, blank.y), source.stride[Y]
    inter.bit_cost = rough_cost(search, 0, ONE_BIT)


@kernel
def _try_candidate(search: Search, candidate: Candidate, with_residual: bool) -> None:
    context, cu, prediction = search.coder.context, candidate.cu, local(Planes)
    make_planes(prediction, local(Sample, 3 * LARGEST_AREA), cu.width, cu.height)
    if context.slice.lmcs_used:
        copy(prediction.samples[Y], candidate.luma, cu.width * cu.height)
        map_luma(context.pps.lmcs, prediction.samples[Y], cu.width, cu.width, cu.height)
    else:
        prediction.samples[Y] = candidate.luma
    if has_subblock_motion(cu):
        fill_subblock_motion(context, cu)
    predict_unit(context, cu, prediction, CHROMA, True)
    try_inter(search, cu, prediction, with_residual)


@kernel
def _try_shortlist(search: Search, inter: InterSearch, margin: int) -> None:
    """Code the candidates that come close to the lowest rough cost. Once a skip leads, merges get no residual."""
    leaf = search.leaf
    leaf.satd_cost = min(leaf.satd_cost, lowest_cost(inter))
    for rank in range(inter.shortlist.count):
        candidate = ranked(inter, rank)
        if not within(candidate.cost, leaf.satd_cost, margin):
            return
        with_residual = rank == 0 or not leaf.best.cu.skip
        if with_residual or candidate.cu.merge != MERGE_CIIP:
            _try_candidate(search, candidate, with_residual)


@inline
def _offer_merges(inter: InterSearch) -> None:
    context, cu = inter.context, inter.blank
    offer_regular_merge(inter)
    if context.pps.max_num_subblock_merge_cand > 0 and min(cu.width, cu.height) >= 8:
        offer_subblock_merge(inter)
    if context.sps.mmvd:
        offer_mmvd(inter)
    if ciip_allowed(context, cu):
        offer_ciip(inter)
    if gpm_allowed(context, cu):
        offer_gpm(inter)


@inline
def _offer_explicit_motion(inter: InterSearch, merge_cost: int) -> None:
    context, blank, best, pair = inter.context, inter.blank, local(CodingUnit), local(CodingUnit)
    cost = offer_uni_prediction(inter, best)
    if context.slice.slice_type == B_SLICE and blank.width + blank.height > 12:
        pair_cost = offer_bi_prediction(inter, pair)
        if pair_cost < cost:
            best, cost = pair, pair_cost
        if symmetric_mvd_allowed(context):
            offer_smvd(inter, pair)
    if not within(cost, merge_cost, inter.settings.refinement_margin):
        return
    if context.sps.amvr:
        offer_amvr(inter, best, cost)
    if context.sps.affine and min(blank.width, blank.height) >= 16:
        offer_affine(inter, best, cost)
    if context.sps.bcw:
        offer_bcw(inter)


@inline
def _is_settled(search: Search) -> bool:
    """Tell whether a merge did so well that estimating motion is unlikely to pay."""
    leaf = search.leaf
    return leaf.best.cu.skip and search.settings.inter.early_skip > 0


@kernel
def search_inter(search: Search) -> None:
    """Offer the current leaf its best merges, and then its best explicit motion."""
    inter, settings = local(InterSearch), search.settings.inter
    _begin(inter, search)
    begin_shortlist(inter, settings.merge_trials)
    _offer_merges(inter)
    _try_shortlist(search, inter, settings.merge_margin)
    if not _is_settled(search):
        begin_shortlist(inter, settings.explicit_trials)
        _offer_explicit_motion(inter, search.leaf.satd_cost)
        _try_shortlist(search, inter, settings.explicit_margin)
