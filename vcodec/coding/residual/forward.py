"""The forward transforms, which the standard leaves open: from residual samples to coefficients.

The coefficients are on the scale that dequantised levels have.
"""

from vcodec.coding.residual.lfnst import choose_lfnst_matrix, lfnst_count, lfnst_size, uses_lfnst
from vcodec.coding.residual.mts import kept_frequencies, transform_kinds
from vcodec.coding.state.blocks import MAX_CODED_SIZE, CodingUnit, TransformBlock
from vcodec.coding.state.context import Context
from vcodec.dsp.forward_transform import forward_transform
from vcodec.dsp.lfnst import cut_scan, forward_lfnst
from vcodec.jit import Int16, Int32, Ptr, clear, kernel, local


@kernel
def transform_residual(
    context: Context, cu: CodingUnit, component: int, block: TransformBlock, residual: Ptr[Int16],
    coefficients: Ptr[Int32],
) -> None:  # fmt: skip
    """Write all coefficients of a block, laid out like its levels, with the transforms that `cu` names."""
    width, height = block.width, block.height
    bit_depth = context.sps.bit_depth
    horizontal, vertical = transform_kinds(context.sps, cu, component, block)
    stride = min(width, MAX_CODED_SIZE)
    coded_height = min(height, MAX_CODED_SIZE)
    if uses_lfnst(cu, component):
        size = lfnst_size(block)
        primary = local(Int32, 8 * MAX_CODED_SIZE)
        forward_transform(residual, width, height, primary, size, size, horizontal, vertical, bit_depth)
        clear(coefficients, stride * coded_height)
        matrix = choose_lfnst_matrix(context, cu, component, block)
        forward_lfnst(primary, coefficients, stride, matrix, size, lfnst_count(block))
    elif cu.lfnst_idx and min(width, height) >= 4:  # LFNST's zero-out binds the chroma of a single tree too
        clear(coefficients, stride * coded_height)
        forward_transform(residual, width, height, coefficients, 4, 4, horizontal, vertical, bit_depth)
        cut_scan(coefficients, stride, lfnst_count(block))
    else:
        columns, rows = kept_frequencies(horizontal, width), kept_frequencies(vertical, height)
        if columns < stride or rows < coded_height:
            clear(coefficients, stride * coded_height)
        forward_transform(residual, width, height, coefficients, columns, rows, horizontal, vertical, bit_depth)
