"""The encoder's choice of graded weights, for the candidates that lead without them."""

from vcodec.coding.filters.lmcs import unmap_luma
from vcodec.coding.motion.storage import fill_subblock_motion, has_subblock_motion
from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.state.blocks import MERGE_CIIP, CodingUnit
from vcodec.coding.state.picture import Y
from vcodec.dsp.distortion import sse
from vcodec.encoder.search.inter.candidates import (
    enter,
    enter_predicted,
    lowest_cost,
    new_candidate,
    predict_luma,
    syntax_cost,
    within,
)
from vcodec.encoder.search.inter.state import SHORTLIST_SIZE, Candidate, InterSearch
from vcodec.encoder.search.state import LARGEST_AREA, NO_COST
from vcodec.entropy.cabac import BIT_SHIFT, ONE_BIT
from vcodec.extensions.graded_weights.blend import apply_gains
from vcodec.extensions.graded_weights.coding import blend_intra, predict_one_list, predict_planar
from vcodec.extensions.graded_weights.shape_search import ShapeSearch, measure_cells, search_shapes
from vcodec.extensions.graded_weights.shapes import Shape
from vcodec.extensions.graded_weights.syntax import (
    FROM_TEMPLATE,
    KIND,
    MODE,
    NARROW,
    PAIR_SHIFT,
    PLACE,
    POSITION,
    PROFILE,
    REVERSE,
    SIGNALLED,
    SINGLE_SHIFT,
    SLOPE,
    may_derive,
    may_signal,
    parameters,
    set_limits,
)
from vcodec.extensions.graded_weights.template import fit_gains, gain_plane
from vcodec.jit import Int8, Ptr, Sample, assign, clear, copy, inline, kernel, local

_FIT_MARGIN, _FIELD_MARGIN = 15, 3
_SMALLEST_GAIN = 3
_SHAPE_BITS = 10.0


@kernel
def _uncorrected_cost(inter: InterSearch, candidate: Candidate) -> int:
    """Return the squared error with the weighted bits. SATD makes too little of the level, which this tool corrects."""
    cu = candidate.cu
    error = sse(inter.source, inter.source_stride, candidate.luma, cu.width, cu.width, cu.height)
    return error + (syntax_cost(inter, cu) * inter.bit_cost >> 2 * BIT_SHIFT)


@kernel
def _light(inter: InterSearch, candidate: Candidate, plain: Candidate, mean: int, rise_x: int, rise_y: int) -> None:
    cu = candidate.cu
    cu.extension[MODE], cu.extension[NARROW] = FROM_TEMPLATE, rise_x == 0 and rise_y == 0
    start, step_x, step_y = gain_plane(cu, mean, rise_x, rise_y)
    copy(candidate.luma, plain.luma, cu.width * cu.height)
    apply_gains(candidate.luma, cu.width, cu.width, cu.height, start, step_x, step_y, inter.context.sps.bit_depth)


@kernel
def _offer_fitted_gains(inter: InterSearch, plain: Candidate) -> None:
    """Enter the better of the flat gain and the sloped one."""
    if has_subblock_motion(plain.cu):
        fill_subblock_motion(inter.context, plain.cu)
    mean, rise_x, rise_y = fit_gains(inter.context, plain.cu)
    candidate, sloped_cost, flat_cost = new_candidate(inter, plain.cu), NO_COST, NO_COST
    if abs(rise_x) + abs(rise_y) >= 2 * _SMALLEST_GAIN:
        _light(inter, candidate, plain, mean, rise_x, rise_y)
        sloped_cost = _uncorrected_cost(inter, candidate)
    if abs(mean) >= _SMALLEST_GAIN:
        _light(inter, candidate, plain, mean, 0, 0)
        flat_cost = _uncorrected_cost(inter, candidate)
    if min(sloped_cost, flat_cost) < NO_COST and min(sloped_cost, flat_cost) < _uncorrected_cost(inter, plain):
        if sloped_cost < flat_cost:
            _light(inter, candidate, plain, mean, rise_x, rise_y)
        enter_predicted(inter, candidate, plain.cost)


@inline
def _predict_parts(inter: InterSearch, cu: CodingUnit, parts: Ptr[Sample]) -> int:
    """Write what a field weighs, and after it what takes the rest; return the bits of fraction in the weights."""
    context, second = inter.context, parts + cu.width * cu.height
    if cu.merge == MERGE_CIIP:
        predict_planar(context, cu, Y, parts)
        if context.slice.lmcs_used:
            unmap_luma(context.pps.lmcs, parts, cu.width, cu.width, cu.height)
        predict_luma(inter, cu, second)
        return PAIR_SHIFT
    if cu.affine:
        fill_subblock_motion(context, cu)
    predict_one_list(context, cu, int(cu.motion.ref_idx[0] < 0), Y, parts, True)
    if is_bi(cu.motion):
        predict_one_list(context, cu, 1, Y, second, True)
        return PAIR_SHIFT
    clear(second, cu.width * cu.height)
    return SINGLE_SHIFT


@kernel
def _offer_shape(inter: InterSearch, cu: CodingUnit, plain_cost: int) -> None:
    parts, limits, search = local(Sample, 2 * LARGEST_AREA), local(Shape), local(ShapeSearch)
    shift, price = (
        _predict_parts(inter, cu, parts),
        _SHAPE_BITS * (inter.bit_cost / ONE_BIT) * (inter.bit_cost / ONE_BIT),
    )
    clear(limits)
    set_limits(inter.context, cu, 0, limits)
    if measure_cells(search, limits, shift, inter.source, inter.source_stride, parts) <= price:
        return
    search_shapes(search, parameters(inter.context).signalled == "shapes")
    if search.saving <= price:
        return
    candidate, shape = new_candidate(inter, cu), search.best
    fields = candidate.cu.extension
    fields[MODE], fields[KIND], fields[PLACE], fields[POSITION] = SIGNALLED, shape.kind, shape.place, shape.position
    fields[SLOPE], fields[PROFILE], fields[REVERSE], fields[NARROW] = (
        shape.slope,
        shape.profile,
        shape.reverse,
        search.narrow,
    )
    predict_luma(inter, candidate.cu, candidate.luma)
    if cu.merge == MERGE_CIIP:
        blend_intra(inter.context, candidate.cu, Y, candidate.luma, cu.width, parts)
    enter_predicted(inter, candidate, plain_cost)


@kernel
def search_inter_variants(inter: InterSearch) -> None:
    context, leaders, count = inter.context, local(Int8, SHORTLIST_SIZE), inter.shortlist.count
    if inter.earlier and not inter.earlier.extension[MODE]:
        return
    lowest, host, host_cost = lowest_cost(inter), local(CodingUnit), NO_COST
    fits = parameters(context).template == "fit"
    copy(leaders, inter.shortlist.ranks, count)
    # From the worst up, since each new entry pushes the worst one out.
    for rank in range(count - 1, -1, -1):
        plain = inter.shortlist.candidates[leaders[rank]]
        takes_field = may_signal(context, plain.cu) or (not fits and may_derive(context, plain.cu))
        if takes_field and within(plain.cost, lowest, _FIELD_MARGIN):
            assign(host, plain.cu)
            host_cost = plain.cost
        if fits and may_derive(context, plain.cu) and within(plain.cost, lowest, _FIT_MARGIN):
            _offer_fitted_gains(inter, plain)
    if host_cost < NO_COST and may_signal(context, host):
        _offer_shape(inter, host, host_cost)
    if host_cost < NO_COST and not fits and may_derive(context, host):
        host.extension[MODE] = FROM_TEMPLATE
        enter(inter, host)
