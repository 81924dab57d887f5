"""Translational prediction: of an area that has one motion, and of a unit whose 8x8 sub-blocks each do (SbTMVP)."""

from vcodec.coding.inter.block import component_area, component_range, has_scaled_reference, predict_list
from vcodec.coding.inter.weights import combine_area, has_explicit_weights
from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.neighbours import map_index
from vcodec.coding.state.blocks import MERGE_CIIP, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.parameters import Slice
from vcodec.coding.state.picture import Planes, sample_at
from vcodec.jit import Int16, inline, kernel, local, same

MAX_BLOCK_AREA = 128 * 128
_SUBBLOCK = 8


@inline
def _lists_agree(header: Slice, motion: Motion) -> bool:
    """Tell whether both lists have the same picture and vector, so that one prediction serves for their mean."""
    first, second = header.references[0][motion.ref_idx[0]], header.references[1][motion.ref_idx[1]]
    return first.picture is second.picture and same(motion.mv[0], motion.mv[1])


@kernel
def predict_translation(
    context: Context,
    cu: CodingUnit,
    motion: Motion,
    x: int,
    y: int,
    width: int,
    height: int,
    target: Planes,
    components: int,
) -> None:
    """Predict the area at (x, y) within `cu`, given in luma samples."""
    sps = context.sps
    first, second = local(Int16, MAX_BLOCK_AREA), local(Int16, MAX_BLOCK_AREA)
    lx = int(motion.ref_idx[0] < 0)
    both = is_bi(motion)
    single = not both or _lists_agree(context.slice, motion)
    start, end = component_range(sps, components)
    for component in range(start, end):
        area = component_area(sps, component, (cu.x + x, cu.y + y, width, height))
        samples = sample_at(target, component, x >> sps.shift_x[component], y >> sps.shift_y[component])
        stride = target.stride[component]
        if single and not has_explicit_weights(context.slice, motion, component):
            predict_list(context, motion, lx, component, area, samples, stride, True)
            continue
        predict_list(context, motion, lx, component, area, first, area[2], False)
        if both:
            predict_list(context, motion, 1, component, area, second, area[2], False)
        combine_area(context, motion, component, area, first, second, samples, stride, cu.merge != MERGE_CIIP)


@inline
def _has_uniform_motion(context: Context, x: int, y: int, width: int, height: int) -> bool:
    """Tell whether the sub-blocks of an area can be predicted as one block."""
    coded = context.coded
    motion = coded.motion[map_index(coded, x, y)]
    if has_scaled_reference(context, motion):  # positions there are rounded at each block's corner
        return False
    for row in range(y, y + height, _SUBBLOCK):
        for column in range(x, x + width, _SUBBLOCK):
            if not same(coded.motion[map_index(coded, column, row)], motion):
                return False
    return True


@kernel
def predict_subblock_motion(
    context: Context, cu: CodingUnit, x: int, y: int, width: int, height: int, target: Planes, components: int
) -> None:
    """Predict the area at (x, y) within an SbTMVP unit, halving it until each part has one motion."""
    if max(width, height) <= _SUBBLOCK or _has_uniform_motion(context, cu.x + x, cu.y + y, width, height):
        motion = context.coded.motion[map_index(context.coded, cu.x + x, cu.y + y)]
        predict_translation(context, cu, motion, x, y, width, height, target, components)
    elif width > 2 * height or height == _SUBBLOCK:
        predict_subblock_motion(context, cu, x, y, width >> 1, height, target, components)
        predict_subblock_motion(context, cu, x + (width >> 1), y, width >> 1, height, target, components)
    else:
        predict_subblock_motion(context, cu, x, y, width, height >> 1, target, components)
        predict_subblock_motion(context, cu, x, y + (height >> 1), width, height >> 1, target, components)
