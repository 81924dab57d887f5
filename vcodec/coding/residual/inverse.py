"""The scaling and transformation process (8.7.2): from the levels of a transform block to residual samples."""

from vcodec.coding.residual.lfnst import choose_lfnst_matrix, lfnst_size, uses_lfnst
from vcodec.coding.residual.mts import kept_frequencies, transform_kinds
from vcodec.coding.residual.scaling import FLAT_FACTOR, block_qp, scaling_factors, step_size, uses_scaling_list
from vcodec.coding.state.blocks import BDPCM_VERTICAL, MAX_CODED_SIZE, CodingUnit, TransformBlock, TransformUnit
from vcodec.coding.state.context import Context
from vcodec.dsp.dequantize import accumulate_levels, dequantize, dequantize_in_place, expand_levels
from vcodec.dsp.lfnst import inverse_lfnst
from vcodec.dsp.transform import PAIRED_STRIDE, inverse_transform
from vcodec.jit import Int16, Ptr, clip, inline, kernel, local, null


@inline
def _without_transform(block: TransformBlock, bdpcm: int, scale: int, shift: int, residual: Ptr[Int16]) -> None:
    """Write the residual of a transform skip block, with BDPCM if it has a direction."""
    expand_levels(block.levels, block.columns, block.rows, residual, block.width, block.height)
    if bdpcm:
        accumulate_levels(residual, block.width, block.height, bdpcm == BDPCM_VERTICAL)
    dequantize_in_place(residual, block.width * block.height, FLAT_FACTOR * scale, shift)


@kernel
def decode_residual(context: Context, cu: CodingUnit, tu: TransformUnit, component: int, residual: Ptr[Int16]) -> None:
    """Write the residual of a coded block, `width` to a row."""
    block = tu.blocks[component]
    sps = context.sps
    scale, shift = step_size(context, block, block_qp(context, cu, tu, component))
    if block.transform_skip:
        _without_transform(block, cu.bdpcm[min(component, 1)], scale, shift, residual)
        return

    horizontal, vertical = transform_kinds(sps, cu, component, block)
    columns = clip(block.columns, 1, kept_frequencies(horizontal, block.width))
    rows = clip(block.rows, 1, kept_frequencies(vertical, block.height))
    coefficients = local(Int16, 16 * PAIRED_STRIDE)
    stride = min(block.width, MAX_CODED_SIZE)
    if uses_scaling_list(context, cu, component):
        factors = local(Int16, MAX_CODED_SIZE * MAX_CODED_SIZE)
        scaling_factors(context, cu, component, block, factors)
        dequantize(block.levels, factors, stride, columns, rows, scale, shift, coefficients)
    else:
        dequantize(block.levels, null(Int16), stride, columns, rows, FLAT_FACTOR * scale, shift, coefficients)
    if uses_lfnst(cu, component):
        columns = rows = lfnst_size(block)
        inverse_lfnst(coefficients, choose_lfnst_matrix(context, cu, component, block), columns)
    width, height = block.width, block.height
    inverse_transform(coefficients, columns, rows, residual, width, height, horizontal, vertical, sps.bit_depth)
