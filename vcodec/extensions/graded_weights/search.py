"""The encoder's choice of graded weights, for the candidates that are best without them."""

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

# How far above the best a candidate may cost, in percent: to try fitted gains, and to try a field.
_FIT_MARGIN = 15
_FIELD_MARGIN = 3
_SMALLEST_GAIN = 3  # the least that is worth a try, with GAIN_SHIFT bits of fraction
_SHAPE_BITS = 10.0  # about what a signalled field costs


@kernel
def _sse_cost(inter: InterSearch, candidate: Candidate) -> int:
    """Return the squared error with the weighted bits. SATD makes too little of the level, which this tool corrects."""
    cu = candidate.cu
    error = sse(inter.source, inter.source_stride, candidate.luma, cu.width, cu.width, cu.height)
    return error + (syntax_cost(inter, cu) * inter.bit_cost >> 2 * BIT_SHIFT)


@kernel
def _scale_by_gains(
    inter: InterSearch, candidate: Candidate, plain: Candidate, mean: int, rise_x: int, rise_y: int
) -> None:
    cu = candidate.cu
    cu.extension[MODE] = FROM_TEMPLATE
    cu.extension[NARROW] = rise_x == 0 and rise_y == 0
    start, step_x, step_y = gain_plane(cu, mean, rise_x, rise_y)
    copy(candidate.luma, plain.luma, cu.width * cu.height)
    apply_gains(candidate.luma, cu.width, cu.width, cu.height, start, step_x, step_y, inter.context.sps.bit_depth)


@kernel
def _try_fitted_gains(inter: InterSearch, plain: Candidate) -> None:
    """Enter the better of the flat gain and the sloped one."""
    if has_subblock_motion(plain.cu):
        fill_subblock_motion(inter.context, plain.cu)
    mean, rise_x, rise_y = fit_gains(inter.context, plain.cu)
    candidate = new_candidate(inter, plain.cu)
    sloped_cost, flat_cost = NO_COST, NO_COST
    if abs(rise_x) + abs(rise_y) >= 2 * _SMALLEST_GAIN:
        _scale_by_gains(inter, candidate, plain, mean, rise_x, rise_y)
        sloped_cost = _sse_cost(inter, candidate)
    if abs(mean) >= _SMALLEST_GAIN:
        _scale_by_gains(inter, candidate, plain, mean, 0, 0)
        flat_cost = _sse_cost(inter, candidate)
    if min(sloped_cost, flat_cost) < NO_COST and min(sloped_cost, flat_cost) < _sse_cost(inter, plain):
        if sloped_cost < flat_cost:
            _scale_by_gains(inter, candidate, plain, mean, rise_x, rise_y)
        enter_predicted(inter, candidate, plain.cost)


@inline
def _predict_parts(inter: InterSearch, cu: CodingUnit, parts: Ptr[Sample]) -> int:
    """Write the two luma predictions that a field blends, end to end; return the bits of fraction in its weights."""
    context = inter.context
    second = parts + cu.width * cu.height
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
def _try_signalled_field(inter: InterSearch, cu: CodingUnit, plain_cost: int) -> None:
    """Enter `cu` with the shape that lowers its squared error most, if that pays for the bits."""
    parts = local(Sample, 2 * LARGEST_AREA)
    limits = local(Shape)
    search = local(ShapeSearch)
    shift = _predict_parts(inter, cu, parts)
    shape_cost = _SHAPE_BITS * (inter.bit_cost / ONE_BIT) * (inter.bit_cost / ONE_BIT)
    clear(limits)
    set_limits(inter.context, cu, 0, limits)
    if measure_cells(search, limits, shift, inter.source, inter.source_stride, parts) <= shape_cost:
        return
    search_shapes(search, parameters(inter.context).signalled == "shapes")
    if search.saving <= shape_cost:
        return
    candidate = new_candidate(inter, cu)
    shape = search.best
    fields = candidate.cu.extension
    fields[MODE] = SIGNALLED
    fields[KIND] = shape.kind
    fields[PLACE] = shape.place
    fields[POSITION] = shape.position
    fields[SLOPE] = shape.slope
    fields[PROFILE] = shape.profile
    fields[REVERSE] = shape.reverse
    fields[NARROW] = search.narrow
    predict_luma(inter, candidate.cu, candidate.luma)
    if cu.merge == MERGE_CIIP:
        blend_intra(inter.context, candidate.cu, Y, candidate.luma, cu.width, parts)
    enter_predicted(inter, candidate, plain_cost)


@kernel
def search_inter_variants(inter: InterSearch) -> None:
    """Try fitted gains on each candidate near the best, and a field on the best one that can take it."""
    context = inter.context
    ranks = local(Int8, SHORTLIST_SIZE)
    count = inter.shortlist.count
    if inter.earlier and not inter.earlier.extension[MODE]:
        return
    lowest = lowest_cost(inter)
    base = local(CodingUnit)
    base_cost = NO_COST
    fits = parameters(context).template == "fit"
    copy(ranks, inter.shortlist.ranks, count)
    # From the worst up, since each new entry pushes the worst one out.
    for rank in range(count - 1, -1, -1):
        plain = inter.shortlist.candidates[ranks[rank]]
        takes_field = may_signal(context, plain.cu) or (not fits and may_derive(context, plain.cu))
        if takes_field and within(plain.cost, lowest, _FIELD_MARGIN):
            assign(base, plain.cu)
            base_cost = plain.cost
        if fits and may_derive(context, plain.cu) and within(plain.cost, lowest, _FIT_MARGIN):
            _try_fitted_gains(inter, plain)
    if base_cost < NO_COST and may_signal(context, base):
        _try_signalled_field(inter, base, base_cost)
    if base_cost < NO_COST and not fits and may_derive(context, base):
        base.extension[MODE] = FROM_TEMPLATE
        enter(inter, base)
