"""Reconstructs a palette unit from its indices and escape values (8.4.5.3)."""

from vcodec.coding.residual.scaling import LEVEL_SCALES
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.palette import INDICES, SIZE, colours_of, escapes_of, index_map_size, palette_components
from vcodec.coding.state.parameters import Sequence
from vcodec.coding.state.picture import Y, sample_at
from vcodec.jit import inline, kernel


@inline
def escape_scale(sps: Sequence, cu: CodingUnit, component: int) -> int:
    """Return the step of escape values, in 64ths."""
    qp = max(sps.min_qp_prime_ts, cu.qp + sps.qp_bd_offset if component == Y else cu.chroma_qp[component - 1])
    scale: int = LEVEL_SCALES[0][qp % 6] << qp // 6
    return scale


@inline
def _reconstruct_component(context: Context, cu: CodingUnit, component: int, first: int) -> None:
    """Write one component to the picture. The index map has the resolution of the tree's `first` component."""
    sps = context.sps
    planes = context.picture.planes
    size = cu.palette[SIZE]
    colours, escapes = colours_of(sps, cu, component), escapes_of(sps, cu, component)
    scale = escape_scale(sps, cu, component)
    largest = (1 << sps.bit_depth) - 1
    shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
    log2_step_x, log2_step_y = shift_x - sps.shift_x[first], shift_y - sps.shift_y[first]
    width, height = index_map_size(sps, cu)
    for y in range(height >> log2_step_y):
        row = sample_at(planes, component, cu.x >> shift_x, (cu.y >> shift_y) + y)
        for x in range(width >> log2_step_x):
            at = (y << log2_step_y) * width + (x << log2_step_x)
            index = cu.palette[INDICES + at]
            row[x] = colours[index] if index < size else min((escapes[at] * scale + 32) >> 6, largest)


@kernel
def reconstruct_palette(context: Context, cu: CodingUnit) -> None:
    first, end = palette_components(context.sps, cu)
    for component in range(first, end):
        _reconstruct_component(context, cu, component, first)
