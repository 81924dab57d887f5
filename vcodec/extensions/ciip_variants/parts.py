"""The steps of a combined prediction: reference samples, PDPC and the blend. The search calls them one by one."""

from vcodec.coding.filters.lmcs import unmap_luma
from vcodec.coding.intra.references import (
    LEFT,
    SMOOTH_LEFT,
    SMOOTH_TOP,
    TOP,
    References,
    choose_lines,
    gather_references,
    line_of,
    smooth_references,
)
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.extensions.ciip_variants.kernels import apply_planar_pdpc, blend_by_position
from vcodec.extensions.ciip_variants.names import parameters
from vcodec.extensions.ciip_variants.weights import Weights, derive_weights
from vcodec.jit import Ptr, Sample, copy, inline, kernel, local


@inline
def _passes_size_test(context: Context, cu: CodingUnit) -> bool:
    test = parameters(context).smoothing
    size = cu.width if test == "width" else cu.height if test == "height" else cu.width * cu.height
    return test in ("area", "width", "height") and size >= parameters(context).smoothing_from


@kernel
def gather_for_part(context: Context, cu: CodingUnit, component: int, references: References) -> None:
    """Gather the intra part's reference samples, with the smoothing and the PDPC that the parameters ask for."""
    shift_x, shift_y = context.sps.shift_x[component], context.sps.shift_y[component]
    x, y, width, height = cu.x >> shift_x, cu.y >> shift_y, cu.width >> shift_x, cu.height >> shift_y
    gather_references(context, cu, component, x, y, width, height, references)
    references.plain_luma &= _passes_size_test(context, cu)
    references.pdpc &= parameters(context).pdpc in ("intra", "both")
    if parameters(context).smoothing == "always":  # in place, so that no mode can choose the plain lines
        smooth_references(references)
        copy(line_of(references, TOP), line_of(references, SMOOTH_TOP), 2 * width + 4)
        copy(line_of(references, LEFT), line_of(references, SMOOTH_LEFT), 2 * height + 4)


@kernel
def filter_inter_part(
    context: Context, references: References, target: Ptr[Sample], stride: int, unmapped: bool
) -> None:
    """Apply PDPC to the inter part at `target`, if `pdpc` says so. With `unmapped`, the references are mapped back."""
    width, height = references.width, references.height
    if parameters(context).pdpc not in ("inter", "both") or height < 4:
        return
    top, left = choose_lines(references, True)
    edges = local(Sample, 2 * 64)
    copy(edges, top + 1, 64)
    copy(edges + 64, left + 1, 64)
    if unmapped and references.luma and context.slice.lmcs_used:
        unmap_luma(context.pps.lmcs, edges, 32, 32, 4)
    apply_planar_pdpc(edges, edges + 64, target, stride, width, height)


@kernel
def blend_part(
    context: Context, cu: CodingUnit, component: int, target: Ptr[Sample], stride: int, intra: Ptr[Sample]
) -> None:
    """Blend `intra`, which is as wide as the block, into the inter part at `target` by the unit's weights."""
    width, height = cu.width >> context.sps.shift_x[component], cu.height >> context.sps.shift_y[component]
    weights = local(Weights)
    rounded = parameters(context).rounding
    derive_weights(context, cu, component, weights)
    blend_by_position(
        target, stride, intra, width, height, weights.columns, weights.rows, rounded, context.sps.bit_depth
    )
