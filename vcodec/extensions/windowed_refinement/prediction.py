"""The final prediction at refined vectors, from the samples in the anchors' windows."""

from vcodec.coding.inter.block import chroma_vector, component_area, component_range, luma_filter_set
from vcodec.coding.inter.weights import combine_area
from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Area, Planes, Y, sample_at
from vcodec.dsp.bdof import FLOW_BLOCK, average_with_flow
from vcodec.dsp.interpolate import interpolate_chroma, interpolate_luma
from vcodec.extensions.windowed_refinement.kernels import TILE, interpolate_mirrored
from vcodec.extensions.windowed_refinement.padding import PADDED_SIZE, holds, read_padded, seen_from
from vcodec.extensions.windowed_refinement.window import Refinement, Window, find_window
from vcodec.jit import Int16, Ptr, Sample, inline, kernel, local
from vcodec.tables.interpolation import CHROMA, TAPS


@kernel
def _interpolate(
    context: Context,
    cu: CodingUnit,
    block: Refinement,
    lx: int,
    component: int,
    tile: Area,
    target: Ptr[Int16],
    scratch: Ptr[Sample],
) -> tuple[Ptr[Sample], int]:
    """Write a tile's intermediate samples. Return the nearest whole samples, for BDOF's border, and their stride."""
    x, y, width, height = tile
    reference = context.slice.references[lx][cu.motion.ref_idx[lx]]
    window = local(Window)
    bit_depth = context.sps.bit_depth
    find_window(context, block, lx, component, window)
    mv_x, mv_y = block.refined[lx].x, block.refined[lx].y
    bits = 4
    filter_set = luma_filter_set(cu.motion)
    if component != Y:
        mv_x, mv_y = chroma_vector(context.sps, mv_x, mv_y)
        bits = 5
        filter_set = CHROMA
    x, y = x + (mv_x >> bits), y + (mv_y >> bits)
    fraction_x, fraction_y = mv_x & ((1 << bits) - 1), mv_y & ((1 << bits) - 1)
    before = 3 if component == Y or window.padding in ("mirror", "blend") else 1
    left, top = x - before, y - before
    columns, rows = width + 2 * before + 1, height + 2 * before + 1
    first, step = read_padded(context, reference, component, window, left, top, columns, rows, scratch)
    source = first + before * (step + 1)
    if window.padding in ("mirror", "blend") and not holds(window, (left, top, columns, rows)):
        taps = TAPS[filter_set]
        moved = seen_from(window, left, top, local(Window))
        interpolate_mirrored(first, step, moved, taps[fraction_x], taps[fraction_y], target, width, height, bit_depth)
    elif component == Y:
        interpolate_luma(
            source, step, target, width, width, height, fraction_x, fraction_y, filter_set, bit_depth, False
        )
    else:
        interpolate_chroma(source, step, target, width, width, height, fraction_x, fraction_y, bit_depth, False)
    return source + ((fraction_y >> (bits - 1)) * step + (fraction_x >> (bits - 1))), step


@inline
def _predict_tile(
    context: Context,
    cu: CodingUnit,
    block: Refinement,
    component: int,
    tile: Area,
    target: Ptr[Sample],
    stride: int,
    with_flow: bool,
) -> None:
    first = local(Int16, TILE * TILE)
    second = local(Int16, TILE * TILE)
    scratch = local(Sample, 2 * PADDED_SIZE)
    _, _, width, height = tile
    whole0 = whole1 = _interpolate(context, cu, block, int(cu.motion.ref_idx[0] < 0), component, tile, first, scratch)
    if is_bi(cu.motion):
        whole1 = _interpolate(context, cu, block, 1, component, tile, second, scratch + PADDED_SIZE)
    if with_flow:
        bit_depth = context.sps.bit_depth
        average_with_flow(
            first, whole0[0], whole0[1], second, whole1[0], whole1[1], target, stride, width, height, bit_depth
        )
    else:
        combine_area(context, cu.motion, component, tile, first, second, target, stride, True)


@kernel
def predict_refined(
    context: Context, cu: CodingUnit, block: Refinement, target: Planes, components: int, with_flow: bool
) -> None:
    """Predict a block of `cu`, with BDOF if `with_flow`. `target` lies at the top left of `cu`."""
    start, end = component_range(context.sps, components)
    for component in range(start, end):
        left, top, width, height = component_area(context.sps, component, (block.x, block.y, block.width, block.height))
        origin = component_area(context.sps, component, (cu.x, cu.y, 0, 0))
        has_bdof = with_flow and component == Y
        side = FLOW_BLOCK if has_bdof else TILE
        for y in range(top, top + height, side):
            for x in range(left, left + width, side):
                samples = sample_at(target, component, x - origin[0], y - origin[1])
                tile = (x, y, min(width, side), min(height, side))
                _predict_tile(context, cu, block, component, tile, samples, target.stride[component], has_bdof)
