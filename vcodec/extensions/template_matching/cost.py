"""The template cost: how well some motion predicts the template's inner lines. No window limits what it reads."""

from vcodec.coding.inter.window import reference_window, window_size
from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, Mv
from vcodec.coding.state.picture import Area, Y
from vcodec.dsp.distortion import sad
from vcodec.extensions.template_matching.template import (
    STRIP_SIZE,
    THICKNESS,
    Strip,
    Template,
    has_left,
    has_top,
)
from vcodec.extensions.windowed_refinement.kernels import LANES, TILE, interpolate_for_matching
from vcodec.jit import Int16, Ptr, Sample, inline, kernel, local
from vcodec.jit.simd import load, store

_LINES = 2
_SCRATCH = window_size(TILE + 1)


@inline
def vector_distance(first: Mv, second: Mv) -> int:
    return max(abs(first.x - second.x), abs(first.y - second.y))


@inline
def _inner_part(strip: Strip, cu: CodingUnit) -> Area:
    """Return the lines next to the unit, counted from the strip's corner."""
    if strip.y < cu.y:
        return 0, THICKNESS - _LINES, strip.width, _LINES
    return THICKNESS - _LINES, 0, _LINES, strip.height


@inline
def _predict(context: Context, motion: Motion, lx: int, area: Area, target: Ptr[Int16], stride: int) -> None:
    reference = context.slice.references[lx][motion.ref_idx[lx]]
    mv = motion.mv[lx]
    x, y, width, height = area
    left, top = x + (mv.x >> 4), y + (mv.y >> 4)
    scratch = local(Sample, _SCRATCH)
    source, step = reference_window(context, reference, Y, left, top, width + 1, height + 1, scratch)
    interpolate_for_matching(source, step, target, stride, width, height, mv.x & 15, mv.y & 15, context.sps.bit_depth)


@kernel
def template_cost(context: Context, cu: CodingUnit, template: Template, motion: Motion) -> int:
    """Return the SAD of the template's inner lines and their bilinear prediction by `motion`."""
    first, second = local(Int16, STRIP_SIZE), local(Int16, STRIP_SIZE)
    cost = 0
    for index in range(template.count):
        strip = template.strips[index]
        x, y, width, height = _inner_part(strip, cu)
        area = strip.x + x, strip.y + y, width, height
        _predict(context, motion, int(motion.ref_idx[0] < 0), area, first, strip.stride)
        if is_bi(motion):
            _predict(context, motion, 1, area, second, strip.stride)
            for at in range(0, height * strip.stride, LANES):
                store(first, at, (load(first, at, LANES) + load(second, at, LANES) + 1) >> 1)
        cost += sad(first, strip.stride, strip.samples + (y * strip.stride + x), strip.stride, width, height)
    return cost


@kernel
def cost_fetches(context: Context, cu: CodingUnit) -> int:
    """Return the luma samples that one cost reads for each list."""
    top, left = has_top(context, cu) * (min(cu.width, TILE) + 1), has_left(context, cu) * (min(cu.height, TILE) + 1)
    return (top + left) * (_LINES + 1)
