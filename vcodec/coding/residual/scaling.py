"""The scaling process for transform coefficients (8.7.3): a block's QP, its step size and its scaling list."""

from vcodec.coding.residual.lfnst import uses_lfnst
from vcodec.coding.state.blocks import MAX_CODED_SIZE, MODE_INTRA, CodingUnit, TransformBlock, TransformUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Y
from vcodec.jit import Int8, Int16, Ptr, clip, floor_log2, inline, kernel, table

FLAT_FACTOR = 16
LEVEL_SCALES = table(Int8, ((40, 45, 51, 57, 64, 72), (57, 64, 72, 80, 90, 102)))
_ACT_OFFSETS = table(Int8, (-5, 1, 3, 1))  # Y, Cb, Cr, CbCr


@inline
def block_qp(context: Context, cu: CodingUnit, tu: TransformUnit, component: int) -> int:
    """Return qP, before dependent quantisation adds 1."""
    sps = context.sps
    kind = 3 if component != Y and tu.joint_cbcr == 2 else component
    qp = cu.qp + sps.qp_bd_offset if component == Y else cu.chroma_qp[kind - 1]
    if cu.act:
        qp += _ACT_OFFSETS[kind]
    return clip(qp, sps.min_qp_prime_ts if tu.blocks[component].transform_skip else 0, 63 + sps.qp_bd_offset)


@inline
def step_size(context: Context, block: TransformBlock, qp: int) -> tuple[int, int]:
    """Return levelScale and a shift, which may be negative. A scaling list's factor multiplies the former."""
    if block.transform_skip:
        return LEVEL_SCALES[0][qp % 6], 10 - qp // 6
    dependent = int(context.slice.dep_quant)
    log2_area = floor_log2(block.width * block.height)
    shift = context.sps.bit_depth + ((log2_area + 1) >> 1) - 5 + dependent
    return LEVEL_SCALES[log2_area & 1][(qp + dependent) % 6], shift - (qp + dependent) // 6


@inline
def level_scale(context: Context, block: TransformBlock, qp: int) -> tuple[int, int]:
    """Return the scale, and the shift of at least 1, that make a level a coefficient without a scaling list."""
    scale, shift = step_size(context, block, qp)
    return FLAT_FACTOR * scale << max(1 - shift, 0), max(shift, 1)


@inline
def uses_scaling_list(context: Context, cu: CodingUnit, component: int) -> bool:
    """Tell whether a transformed block has factors other than 16."""
    sps = context.sps
    if not context.slice.explicit_scaling_list_used:
        return False
    if sps.scaling_matrix_for_lfnst_disabled and uses_lfnst(cu, component):
        return False
    other_space = sps.scaling_matrix_designated_colour_space == cu.act
    return not (sps.scaling_matrix_for_alternative_colour_space_disabled and other_space)


@inline
def _matrix_id(intra: bool, component: int, log2_size: int) -> int:
    """Return the id of the scaling matrix for a block whose longer side has `log2_size`."""
    if log2_size == 1:
        return component - 1
    if log2_size == 6 and component == Y:
        return 26 if intra else 27
    return 2 + 6 * (min(log2_size, 5) - 2) + (0 if intra else 3) + component


@kernel
def scaling_factors(
    context: Context, cu: CodingUnit, component: int, block: TransformBlock, factors: Ptr[Int16]
) -> None:
    """Write the factor m for each level that may be non-zero, laid out like the levels."""
    log2_width, log2_height = floor_log2(block.width), floor_log2(block.height)
    log2_size = max(log2_width, log2_height)
    matrix_id = _matrix_id(cu.pred_mode == MODE_INTRA, component, log2_size)
    log2_matrix = min(log2_size, 3)
    matrices = context.pps.scaling_matrices
    stride = min(block.width, MAX_CODED_SIZE)
    for y in range(block.rows):
        row = matrices.values[matrix_id] + (y << log2_matrix >> log2_height << log2_matrix)
        for x in range(block.columns):
            factors[y * stride + x] = row[x << log2_matrix >> log2_width]
    if log2_size > 3:
        factors[0] = matrices.dc[matrix_id]
