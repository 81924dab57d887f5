"""The blend that serves every CIIP variant, and PDPC for an inter part."""

from vcodec.dsp.planar import PDPC_WEIGHTS, add_sixty_fourths, pdpc_scale
from vcodec.jit import Const, Int16, Ptr, Sample, clip, inline, kernel
from vcodec.jit.simd import load, store


@inline
def _blend(
    target: Ptr[Sample], stride: int, intra: Ptr[Sample], width: int, height: int, columns: Ptr[Int16],
    rows: Ptr[Int16], rounding: int, largest: int, lanes: Const,
) -> None:  # fmt: skip
    for x in range(0, width, lanes):
        weights = load(columns, x, lanes)
        for y in range(height):
            inter = load(target, y * stride + x, lanes)
            change = (load(intra, y * width + x, lanes) - inter) * (weights + rows[y])
            store(target, y * stride + x, clip(inter + ((change + rounding) >> 4), 0, largest))


@kernel
def blend_by_position(
    target: Ptr[Sample], stride: int, intra: Ptr[Sample], width: int, height: int, columns: Ptr[Int16],
    rows: Ptr[Int16], rounded: bool, bit_depth: int,
) -> None:  # fmt: skip
    """Mix `columns[x] + rows[y]` sixteenths of the dense block `intra`, at least 4 wide, into `target`."""
    rounding = 8 if rounded else 0
    largest = (1 << bit_depth) - 1
    if width == 4:
        _blend(target, stride, intra, 4, height, columns, rows, rounding, largest, 4)
    elif width == 8:
        _blend(target, stride, intra, 8, height, columns, rows, rounding, largest, 8)
    else:
        _blend(target, stride, intra, width, height, columns, rows, rounding, largest, 16)


@kernel
def apply_planar_pdpc(
    top: Ptr[Sample], left: Ptr[Sample], target: Ptr[Sample], stride: int, width: int, height: int
) -> None:
    """Apply planar's PDPC to any prediction. `top[0]` lies above its first column, `left[0]` beside its first row."""
    weights = PDPC_WEIGHTS[pdpc_scale(width, height, True)]
    for x in range(0, width, 4):
        above = load(top, x, 4)
        left_weights = load(weights, x, 4)
        for y in range(height):
            value = load(target, y * stride + x, 4)
            change = (left[y] - value) * left_weights + (above - value) * weights[y]
            store(target, y * stride + x, add_sixty_fourths(value, change))
