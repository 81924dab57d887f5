"""The prediction of units with graded weights."""

from vcodec.coding.inter.affine import predict_affine_list
from vcodec.coding.inter.block import LUMA, component_area, component_range, predict_list
from vcodec.coding.inter.predict import predict_inter, predict_standard_inter
from vcodec.coding.inter.translation import MAX_BLOCK_AREA
from vcodec.coding.intra.predict import predict_mode
from vcodec.coding.intra.references import References, gather_references
from vcodec.coding.motion.storage import has_subblock_motion
from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.state.blocks import MERGE_CIIP, MERGE_GPM, PLANAR, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Planes, Y
from vcodec.dsp.interpolate import INTERMEDIATE_DEPTH, INTERMEDIATE_OFFSET
from vcodec.entropy.cabac import Cabac
from vcodec.extensions.graded_weights.blend import Blend, apply_gains, blend_graded
from vcodec.extensions.graded_weights.offsets import offset_edges, offset_fetches
from vcodec.extensions.graded_weights.overlap import overlap_borders, overlap_fetches
from vcodec.extensions.graded_weights.shapes import Shape, block_weights
from vcodec.extensions.graded_weights.syntax import (
    MODE,
    NARROW,
    OFF,
    PAIR_SHIFT,
    SIGNALLED,
    SINGLE_SHIFT,
    code_graded_weights,
    parameters,
    signalled_shape,
)
from vcodec.extensions.graded_weights.template import choose_line, fit_gains, gain_plane
from vcodec.jit import Int16, Ptr, Sample, assign, inline, kernel, local


@kernel
def code_inter(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    code_graded_weights(cabac, context, cu)


@kernel
def predict_one_list(
    context: Context, cu: CodingUnit, lx: int, component: int, target: Ptr[Int16], final: bool
) -> None:
    """Write a component's prediction from one list, as wide as the block."""
    area = component_area(context.sps, component, (cu.x, cu.y, cu.width, cu.height))
    if cu.affine:
        predict_affine_list(context, cu, lx, component, target, area[2], final)
    else:
        predict_list(context, cu.motion, lx, component, area, target, area[2], final)


@kernel
def predict_planar(context: Context, cu: CodingUnit, component: int, target: Ptr[Sample]) -> None:
    """Write the intra part of CIIP, as wide as the block."""
    references = local(References)
    x, y, width, height = component_area(context.sps, component, (cu.x, cu.y, cu.width, cu.height))
    gather_references(context, cu, component, x, y, width, height, references)
    predict_mode(references, PLANAR, target, width)


@kernel
def _blend_by(context: Context, shape: Shape, component: int, blend: Blend, target: Ptr[Sample], stride: int) -> None:
    shift_x, shift_y = context.sps.shift_x[component], context.sps.shift_y[component]
    blend.weights = local(Int16, MAX_BLOCK_AREA)
    blend.bit_depth = context.sps.bit_depth
    block_weights(shape, shift_x, shift_y, parameters(context).grid, blend.weights)
    blend_graded(blend, target, stride, shape.width >> shift_x, shape.height >> shift_y)


@inline
def _predict_with_field(context: Context, cu: CodingUnit, shape: Shape, target: Planes, components: int) -> None:
    """Blend two lists' predictions by the field. With one list, only luma takes the field, as a gain."""
    blend = local(Blend)
    both = is_bi(cu.motion)
    lx = int(cu.motion.ref_idx[0] < 0)
    blend.first = local(Int16, MAX_BLOCK_AREA)
    blend.bias = INTERMEDIATE_OFFSET
    blend.second, blend.total = (local(Int16, MAX_BLOCK_AREA), 1 << PAIR_SHIFT) if both else (blend.first, 0)
    blend.shift = INTERMEDIATE_DEPTH - context.sps.bit_depth + (PAIR_SHIFT if both else SINGLE_SHIFT)
    start, end = component_range(context.sps, components if both else components & LUMA)
    for component in range(start, end):
        predict_one_list(context, cu, lx, component, blend.first, False)
        if both:
            predict_one_list(context, cu, 1, component, blend.second, False)
        blend.second_stride = cu.width >> context.sps.shift_x[component]
        _blend_by(context, shape, component, blend, target.samples[component], target.stride[component])


@kernel
def _predict_ungraded(context: Context, cu: CodingUnit, target: Planes, components: int, trial: bool) -> None:
    plain = local(CodingUnit)
    assign(plain, cu)
    plain.extension[MODE] = OFF
    predict_inter(context, plain, target, components, trial)


@kernel
def replace_inter(context: Context, cu: CodingUnit, target: Planes, components: int, trial: bool) -> bool:
    mode = cu.extension[MODE]
    shape = local(Shape)
    if mode == OFF or cu.merge == MERGE_CIIP:
        return False
    if mode != SIGNALLED and parameters(context).template == "fit":
        _predict_ungraded(context, cu, target, components, trial)
        if components & LUMA:
            mean, rise_x, rise_y = fit_gains(context, cu)
            sloped = 1 - cu.extension[NARROW]
            start, step_x, step_y = gain_plane(cu, mean, sloped * rise_x, sloped * rise_y)
            bit_depth = context.sps.bit_depth
            apply_gains(target.samples[Y], target.stride[Y], cu.width, cu.height, start, step_x, step_y, bit_depth)
        return True
    if mode == SIGNALLED:
        signalled_shape(context, cu, shape)
    else:
        choose_line(context, cu, shape)
    _predict_with_field(context, cu, shape, target, components)
    if not is_bi(cu.motion) and components & ~LUMA:
        predict_standard_inter(context, cu, target, components & ~LUMA, trial)
    return True


@kernel
def blend_intra(
    context: Context, cu: CodingUnit, component: int, target: Ptr[Sample], stride: int, intra: Ptr[Sample]
) -> None:
    """Mix the intra part of CIIP into the inter part at `target`."""
    shape = local(Shape)
    blend = local(Blend)
    signalled_shape(context, cu, shape)
    blend.first = intra
    blend.second, blend.second_stride = target, stride
    blend.total = 1 << PAIR_SHIFT
    blend.bias = 0
    blend.shift = PAIR_SHIFT
    _blend_by(context, shape, component, blend, target, stride)


@kernel
def replace_ciip(context: Context, cu: CodingUnit, component: int, target: Ptr[Sample], stride: int) -> bool:
    if cu.extension[MODE] == OFF:
        return False
    intra = local(Sample, 64 * 64)
    predict_planar(context, cu, component, intra)
    blend_intra(context, cu, component, target, stride, intra)
    return True


@inline
def _takes_offsets(context: Context, cu: CodingUnit) -> bool:
    """Tell whether `offsets` acts. The error beside a unit is its own only if motion alone predicts it."""
    return parameters(context).offsets and cu.merge not in (MERGE_CIIP, MERGE_GPM) and cu.extension[MODE] == OFF


@kernel
def finish_inter(context: Context, cu: CodingUnit, target: Planes, components: int) -> None:
    if parameters(context).overlap:
        overlap_borders(context, cu, target, components)


@kernel
def expect_residual(context: Context, cu: CodingUnit, target: Planes) -> None:
    if _takes_offsets(context, cu):
        offset_edges(context, cu, target)


@kernel
def count_fetches(context: Context, cu: CodingUnit, fetched: Ptr[int]) -> None:
    if parameters(context).overlap and cu.merge != MERGE_CIIP:
        fetched[1] += overlap_fetches(context, cu)
    if cu.has_residual and _takes_offsets(context, cu):
        fetched[1] += offset_fetches(context, cu) * (1 + (has_subblock_motion(cu) or is_bi(cu.motion)))
