"""The encoder's choice for a combined block, by SATD: first its intra mode, then its weight."""

from vcodec.coding.counts.usage import tool_usage
from vcodec.coding.filters.lmcs import unmap_luma
from vcodec.coding.intra.predict import predict_mode
from vcodec.coding.intra.references import References
from vcodec.coding.motion.merge import apply_merge
from vcodec.coding.state.blocks import MERGE_CIIP, CodingUnit
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.extensions import FIELD_COUNT
from vcodec.coding.state.picture import Y
from vcodec.encoder.search.inter.candidates import (
    cost_with,
    enter_predicted,
    new_candidate,
    predict_luma,
    ranked,
    within,
)
from vcodec.encoder.search.inter.state import Candidate, InterSearch
from vcodec.encoder.search.state import NO_COST
from vcodec.extensions.ciip_variants.modes import MOST_MODES, list_modes
from vcodec.extensions.ciip_variants.names import COMBINED, MODE, WEIGHT_IDX
from vcodec.extensions.ciip_variants.parts import blend_part, filter_inter_part, gather_for_part
from vcodec.extensions.ciip_variants.scope import combines_component, combines_motion, has_combined_flag
from vcodec.extensions.ciip_variants.weights import signalled_weight_count
from vcodec.jit import Int8, Ptr, Sample, Struct, array, copy, inline, kernel, local

# How far above the best a merge candidate may cost, in percent: to be combined, and to try every mode and weight.
_MERGE_MARGIN = 15
_VARIANT_MARGIN = 4


class _IntraParts(Struct):
    """A unit's luma intra prediction with each mode of its list."""

    references: References
    count: int  # of modes
    modes: Ptr[Int8] = array(MOST_MODES)
    samples: Ptr[Ptr[Sample]] = array(MOST_MODES, 64 * 64)  # without luma mapping, as candidates are


@kernel
def _predict_parts(inter: InterSearch, parts: _IntraParts) -> None:
    context = inter.context
    cu = inter.undecided
    references = parts.references
    parts.count = list_modes(context, cu, parts.modes)
    gather_for_part(context, cu, Y, references)
    for index in range(parts.count):
        predict_mode(references, parts.modes[index], parts.samples[index], cu.width)
        if context.slice.lmcs_used:
            unmap_luma(context.pps.lmcs, parts.samples[index], cu.width, cu.width, cu.height)


@kernel
def _blend(
    inter: InterSearch, candidate: Candidate, inter_part: Ptr[Sample], parts: _IntraParts, part: int, weight_idx: int
) -> int:
    """Make the candidate one combination, and return its cost."""
    cu = candidate.cu
    cu.extension[COMBINED] = 1
    cu.extension[MODE] = parts.modes[part]
    cu.extension[WEIGHT_IDX] = weight_idx
    copy(candidate.luma, inter_part, cu.width * cu.height)
    if combines_component(inter.context, cu, Y):
        blend_part(inter.context, cu, Y, candidate.luma, cu.width, parts.samples[part])
    return cost_with(inter, cu, candidate.luma)


@kernel
def _enter_best(
    inter: InterSearch, candidate: Candidate, inter_part: Ptr[Sample], parts: _IntraParts, is_thorough: bool
) -> None:
    """Enter the best combination with `inter_part`, which may be changed; unless `is_thorough`, the first one.

    If luma is not combined, SATD cannot tell the combinations apart.
    """
    best_part, best_weight_idx, best_cost = 0, 0, NO_COST
    if combines_component(inter.context, candidate.cu, Y):
        filter_inter_part(inter.context, parts.references, inter_part, candidate.cu.width, True)
    else:
        is_thorough = False
    for part in range(parts.count if is_thorough else 0):
        cost = _blend(inter, candidate, inter_part, parts, part, 0)
        if cost < best_cost:
            best_part, best_cost = part, cost
    for weight_idx in range(1, 1 + signalled_weight_count(inter.context) if is_thorough else 1):
        cost = _blend(inter, candidate, inter_part, parts, best_part, weight_idx)
        if cost < best_cost:
            best_weight_idx, best_cost = weight_idx, cost
    _blend(inter, candidate, inter_part, parts, best_part, best_weight_idx)
    enter_predicted(inter, candidate)


@inline
def _merge_cost(inter: InterSearch, index: int) -> int:
    return inter.merge_costs[index] if combines_motion(inter.context, inter.merge_list[index]) else NO_COST


@kernel
def search_ciip(inter: InterSearch) -> bool:
    """Enter a combination for each merge candidate that costs little more than the best."""
    parts = local(_IntraParts)
    inter_part = local(Sample, 64 * 64)
    lowest = NO_COST
    _predict_parts(inter, parts)
    for index in range(inter.context.sps.max_num_merge_cand):
        lowest = min(lowest, _merge_cost(inter, index))
    for index in range(inter.context.sps.max_num_merge_cand if lowest < NO_COST else 0):
        if within(_merge_cost(inter, index), lowest, _MERGE_MARGIN):
            candidate = new_candidate(inter, inter.undecided)
            candidate.cu.merge = MERGE_CIIP
            candidate.cu.merge_idx[0] = index
            apply_merge(candidate.cu, inter.merge_list[index])
            predict_luma(inter, candidate.cu, inter_part)
            _enter_best(inter, candidate, inter_part, parts, within(inter.merge_costs[index], lowest, _VARIANT_MARGIN))
    return True


@inline
def _is_plain(cu: CodingUnit) -> bool:
    """Tell whether a unit uses no extended tool."""
    fields = 0
    for index in range(FIELD_COUNT):
        fields |= cu.extension[index]
    return fields == 0


@kernel
def search_inter_variants(inter: InterSearch) -> None:
    """Combine the best candidate that has a flag for it."""
    for rank in range(inter.shortlist.count):
        plain = ranked(inter, rank)
        is_host = has_combined_flag(inter.context, plain.cu) and combines_motion(inter.context, plain.cu.motion)
        if is_host and _is_plain(plain.cu):
            parts = local(_IntraParts)
            inter_part = local(Sample, 64 * 64)
            copy(inter_part, plain.luma, plain.cu.width * plain.cu.height)
            _predict_parts(inter, parts)
            _enter_best(inter, new_candidate(inter, plain.cu), inter_part, parts, True)
            return


def revise_slice_values(coded: CodedPicture) -> list[int]:
    """With `slice_flag`, turn the tool off in a slice in which no unit is combined, which saves its flags."""
    has_flag = coded.sps.extensions.tools.ciip_variants.slice_flag
    return [1] if has_flag and not tool_usage(coded)["ciip_variants"] else []
