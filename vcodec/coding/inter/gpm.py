"""The geometric partitioning mode (GPM, 8.5.7): two predictions that blend along a straight line."""

from vcodec.coding.inter.block import component_area, component_range, predict_list
from vcodec.coding.motion.gpm import line_offset
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Planes
from vcodec.dsp.blend import blend_masked, slope_mask
from vcodec.jit import Int16, Ptr, Sample, kernel, local
from vcodec.tables.gpm import ANGLE_IDX, DIS_LUT

MAX_GPM_AREA = 64 * 64


@kernel
def gpm_weights(partition: int, width: int, height: int, shift_x: int, shift_y: int, weights: Ptr[Int16]) -> None:
    """Write the first part's weights, in eighths, for a subsampled component of a unit of this luma size."""
    angle = ANGLE_IDX[partition]
    sign = -1 if 13 <= angle <= 27 else 1
    step_x, step_y = sign * DIS_LUT[angle], sign * DIS_LUT[(angle + 8) & 31]
    offset_x, offset_y = line_offset(partition, width, height)
    start = 36 + (2 * offset_x + 1) * step_x + (2 * offset_y + 1) * step_y
    slope_mask(start, 2 * step_x << shift_x, 2 * step_y << shift_y, weights, width >> shift_x, height >> shift_y)


@kernel
def blend_gpm(
    partition: int,
    width: int,
    height: int,
    shift_x: int,
    shift_y: int,
    first: Ptr[Int16],
    second: Ptr[Int16],
    target: Ptr[Sample],
    stride: int,
    bit_depth: int,
) -> None:
    """Write the final samples of one component from the intermediates of both parts (8.5.7.2)."""
    weights = local(Int16, MAX_GPM_AREA)
    gpm_weights(partition, width, height, shift_x, shift_y, weights)
    columns = width >> shift_x
    blend_masked(first, second, weights, columns, target, stride, columns, height >> shift_y, bit_depth)


@kernel
def predict_gpm(context: Context, cu: CodingUnit, target: Planes, components: int) -> None:
    """Predict `cu`. Neither the slice's weights nor BCW apply."""
    sps = context.sps
    first, second = local(Int16, MAX_GPM_AREA), local(Int16, MAX_GPM_AREA)
    start, end = component_range(sps, components)
    for component in range(start, end):
        area = component_area(sps, component, (cu.x, cu.y, cu.width, cu.height))
        predict_list(context, cu.motion, int(cu.motion.ref_idx[0] < 0), component, area, first, area[2], False)
        other = cu.second_motion
        predict_list(context, other, int(other.ref_idx[0] < 0), component, area, second, area[2], False)
        shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
        samples, stride = target.samples[component], target.stride[component]
        blend_gpm(
            cu.gpm_partition, cu.width, cu.height, shift_x, shift_y, first, second, samples, stride, sps.bit_depth
        )
