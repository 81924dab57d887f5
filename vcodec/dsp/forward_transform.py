"""The encoder's separable transforms, which `vcodec.dsp.transform` undoes."""

from vcodec.dsp.transform import PAIRED_STRIDE, paired_matrices, product_tile, transform_columns
from vcodec.jit import Const, Int16, Int32, Ptr, floor_log2, inline, kernel, local
from vcodec.jit.simd import interleave, load, store, store_rows

_MATRICES, _STARTS = paired_matrices(forward=True)


@inline
def _to_paired_layout(residual: Ptr[Int16], paired: Ptr[Int16], width: int, height: int, lanes: Const) -> None:
    for y in range(0, height, 2):
        for x in range(0, width, lanes):
            rows = interleave(load(residual, y * width + x, lanes), load(residual, (y + 1) * width + x, lanes))
            store(paired, (y >> 1) * PAIRED_STRIDE + 2 * x, rows)


@inline
def _thin_to_paired_layout(residual: Ptr[Int16], paired: Ptr[Int16], width: int, height: int) -> None:
    for y in range(max(height, 2)):
        for x in range(max(width, 4)):
            inside = x < width and y < height
            paired[(y >> 1) * PAIRED_STRIDE + 2 * x + (y & 1)] = residual[y * width + x] if inside else 0


@inline
def _second_pass(
    block: Ptr[Int16], matrix: Ptr[Int16], target: Ptr[Int32], stride: int, inputs: int, columns: int, rows: int,
    shift: int, lanes: Const,
) -> None:  # fmt: skip
    for y in range(0, rows, 4):
        for x in range(0, columns, lanes):
            values = product_tile(block + 2 * y, PAIRED_STRIDE, matrix + 2 * x, stride, inputs, shift, lanes)
            store_rows(target + (y * stride + x), stride, values, 4)


@kernel
def forward_transform(
    residual: Ptr[Int16], width: int, height: int, coefficients: Ptr[Int32], columns: int, rows: int,
    horizontal: int, vertical: int, bit_depth: int,
) -> None:  # fmt: skip
    """Write the first `columns` x `rows` coefficients, powers of two up to 32, with `min(width, 32)` to a row."""
    paired, intermediate = local(Int16, 32 * PAIRED_STRIDE), local(Int16, 32 * PAIRED_STRIDE)
    if width < 4 or height == 1:
        _thin_to_paired_layout(residual, paired, width, height)
    elif width == 4:
        _to_paired_layout(residual, paired, 4, height, 4)
    elif width == 8:
        _to_paired_layout(residual, paired, 8, height, 8)
    else:
        _to_paired_layout(residual, paired, width, height, 16)
    log2_width, log2_height = floor_log2(width), floor_log2(height)
    matrix = _MATRICES + _STARTS[vertical][log2_height]
    outputs = min(max(height, 4), 32)
    transform_columns(paired, matrix, outputs, intermediate, height, width, rows, max(log2_height, 1) + bit_depth - 9)

    thin = width < 4 or height < 4
    target = local(Int32, 4 * 32) if thin else coefficients
    stride = min(max(width, 4), 32)
    matrix = _MATRICES + _STARTS[horizontal][log2_width]
    shift = max(log2_width, 1) + 6
    if columns <= 4:
        _second_pass(intermediate, matrix, target, stride, width, 4, rows, shift, 4)
    elif columns == 8:
        _second_pass(intermediate, matrix, target, stride, width, 8, rows, shift, 8)
    elif columns == 16:
        _second_pass(intermediate, matrix, target, stride, width, 16, rows, shift, 16)
    else:
        _second_pass(intermediate, matrix, target, stride, width, 32, rows, shift, 32)
    if thin:
        for y in range(rows):
            for x in range(columns):
                coefficients[y * min(width, 32) + x] = target[y * stride + x]
