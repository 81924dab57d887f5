"""Affine prediction: 4x4 sub-blocks that each have a vector, with luma refined by optical flow (PROF, 8.5.6.4)."""

from vcodec.coding.inter.block import chroma_vector, component_area, component_range, predict_from_reference
from vcodec.coding.inter.translation import MAX_BLOCK_AREA
from vcodec.coding.inter.weights import combine_area, has_explicit_weights
from vcodec.coding.inter.window import reference_window, window_size
from vcodec.coding.motion.affine import affine_gradients, uses_fallback
from vcodec.coding.motion.vectors import is_bi, round_shift
from vcodec.coding.neighbours import map_index
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, Mv
from vcodec.coding.state.picture import Planes, Y
from vcodec.dsp.affine import SubBlock, interpolate_chroma_subblocks, interpolate_luma_subblocks
from vcodec.jit import Int16, Int32, Ptr, Sample, clip, inline, kernel, local, null
from vcodec.jit.simd import Vec, interleave, ramp, spread, store, tile
from vcodec.tables.interpolation import AFFINE

_WINDOW = window_size(9)
_MAX_OFFSET = 31


@inline
def _diff_mv(across: int, down: int) -> Vec:
    """Return x or y of diffMvLX (8.5.5.9): each sample's vector less its sub-block's, in 1/32 samples."""
    from_centre = ramp(Int32, 4) * 4 - 6
    exact = tile(from_centre, 4) * across + spread(from_centre, 4) * down
    return clip((exact + 127 - (exact >> 31)) >> 8, -_MAX_OFFSET, _MAX_OFFSET)


@inline
def _prof_flow(context: Context, cu: CodingUnit, lx: int, flow: Ptr[Int16]) -> Ptr[Int16]:
    """Fill `flow` with diffMvLX and return it, or return null if the list takes no PROF (cbProfFlagLX is 0)."""
    d_hor_x, d_ver_x, d_hor_y, d_ver_y = affine_gradients(cu, lx)
    if not context.pps.prof or not d_hor_x | d_ver_x | d_hor_y | d_ver_y or uses_fallback(cu, lx):
        return null(Int16)
    store(flow, 0, interleave(_diff_mv(d_hor_x, d_hor_y), _diff_mv(d_ver_x, d_ver_y)))
    return flow


@inline
def _block_vector(context: Context, motion: Ptr[Motion], lx: int, component: int, x: int, y: int) -> tuple[int, int]:
    """Return the vector of a component's block: the mean of the first and the last luma block that it covers."""
    shift_x, shift_y = context.sps.shift_x[component], context.sps.shift_y[component]
    stride = context.coded.map_stride
    at = (y << shift_y >> 2) * stride + (x << shift_x >> 2)
    first, last = motion[at].mv[lx], motion[at + shift_y * stride + shift_x].mv[lx]
    return round_shift(first.x + last.x, 1), round_shift(first.y + last.y, 1)


@kernel
def predict_affine_luma(
    context: Context, cu: CodingUnit, lx: int, target: Ptr[Int16], stride: int, final: bool
) -> None:
    """Write final or intermediate luma samples from one list."""
    reference = context.slice.references[lx][cu.motion.ref_idx[lx]]
    coded = context.coded
    if reference.scaled:
        _predict_scaled(context, cu, lx, Y, target, stride, final)
        return
    blocks = local(SubBlock, 4)
    scratch = local(Sample, 4 * _WINDOW)
    flow = _prof_flow(context, cu, lx, local(Int16, 32))
    motion = coded.motion + map_index(coded, cu.x, cu.y)
    for top in range(0, cu.height, 8):
        for left in range(0, cu.width, 8):
            for index in range(4):
                x, y = left + 4 * (index & 1), top + 4 * (index >> 1)
                block = blocks[index]
                mv = motion[(y >> 2) * coded.map_stride + (x >> 2)].mv[lx]
                column, row = cu.x + x + (mv.x >> 4) - 2, cu.y + y + (mv.y >> 4) - 2
                window, step = reference_window(context, reference, Y, column, row, 9, 9, scratch + index * _WINDOW)
                block.source, block.source_stride = window + 2 * (step + 1), step
                block.fraction_x, block.fraction_y = mv.x & 15, mv.y & 15
                block.target = target + (y * stride + x)
            interpolate_luma_subblocks(blocks, flow, stride, context.sps.bit_depth, final)


@kernel
def _predict_chroma(
    context: Context, cu: CodingUnit, lx: int, component: int, target: Ptr[Int16], stride: int, final: bool
) -> None:
    """Write final or intermediate samples of a chroma component from one list, four sub-blocks at a time."""
    sps = context.sps
    reference = context.slice.references[lx][cu.motion.ref_idx[lx]]
    if reference.scaled:
        _predict_scaled(context, cu, lx, component, target, stride, final)
        return
    blocks = local(SubBlock, 4)
    scratch = local(Sample, 4 * _WINDOW)
    count = 0
    motion = context.coded.motion + map_index(context.coded, cu.x, cu.y)
    shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
    for y in range(0, cu.height >> shift_y, 4):
        for x in range(0, cu.width >> shift_x, 4):
            mv_x, mv_y = _block_vector(context, motion, lx, component, x, y)
            mv_x, mv_y = chroma_vector(sps, mv_x, mv_y)
            column, row = (cu.x >> shift_x) + x + (mv_x >> 5) - 1, (cu.y >> shift_y) + y + (mv_y >> 5) - 1
            window, step = reference_window(context, reference, component, column, row, 7, 7, scratch + count * _WINDOW)
            block = blocks[count]
            count = (count + 1) & 3
            block.source, block.source_stride = window + (step + 1), step
            block.fraction_x, block.fraction_y = mv_x & 31, mv_y & 31
            block.target = target + (y * stride + x)
            if count == 0:
                interpolate_chroma_subblocks(blocks, stride, sps.bit_depth, final)
    if count:
        for spare in range(count, 4):
            blocks[spare] = blocks[0]
        interpolate_chroma_subblocks(blocks, stride, sps.bit_depth, final)


@kernel
def _predict_scaled(
    context: Context, cu: CodingUnit, lx: int, component: int, target: Ptr[Int16], stride: int, final: bool
) -> None:
    """Write final or intermediate samples from a list whose reference is resampled, without PROF."""
    reference = context.slice.references[lx][cu.motion.ref_idx[lx]]
    motion = context.coded.motion + map_index(context.coded, cu.x, cu.y)
    mv = local(Mv)
    left, top, width, height = component_area(context.sps, component, (cu.x, cu.y, cu.width, cu.height))
    for y in range(0, height, 4):
        for x in range(0, width, 4):
            mv.x, mv.y = _block_vector(context, motion, lx, component, x, y)
            area = (left + x, top + y, 4, 4)
            corner = target + (y * stride + x)
            predict_from_reference(context, reference, component, area, mv, AFFINE, corner, stride, final)


@inline
def predict_affine_list(
    context: Context, cu: CodingUnit, lx: int, component: int, target: Ptr[Int16], stride: int, final: bool
) -> None:
    """Write final or intermediate samples of one component from one list."""
    if component == Y:
        predict_affine_luma(context, cu, lx, target, stride, final)
    else:
        _predict_chroma(context, cu, lx, component, target, stride, final)


@kernel
def predict_affine(context: Context, cu: CodingUnit, target: Planes, components: int) -> None:
    """Predict `cu`, whose block vectors are in the picture's motion map."""
    sps = context.sps
    first, second = local(Int16, MAX_BLOCK_AREA), local(Int16, MAX_BLOCK_AREA)
    lx = int(cu.motion.ref_idx[0] < 0)
    both = is_bi(cu.motion)
    start, end = component_range(sps, components)
    for component in range(start, end):
        samples, stride = target.samples[component], target.stride[component]
        if not both and not has_explicit_weights(context.slice, cu.motion, component):
            predict_affine_list(context, cu, lx, component, samples, stride, True)
            continue
        area = component_area(sps, component, (cu.x, cu.y, cu.width, cu.height))
        predict_affine_list(context, cu, lx, component, first, area[2], False)
        if both:
            predict_affine_list(context, cu, 1, component, second, area[2], False)
        combine_area(context, cu.motion, component, area, first, second, samples, stride, True)
