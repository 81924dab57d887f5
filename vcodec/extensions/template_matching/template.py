"""The template of a coding unit: a strip of reconstructed luma above it and one to its left."""

from vcodec.coding.filters.lmcs import unmap_luma
from vcodec.coding.neighbours import unit_above, unit_left_of
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Y, sample_at
from vcodec.dsp.block import copy_block
from vcodec.extensions.windowed_refinement.kernels import LANES, TILE
from vcodec.jit import Int16, Ptr, Struct, array, inline, kernel
from vcodec.jit.simd import load, store

THICKNESS = 4  # of a strip, in luma lines
STRIP_SIZE = TILE * 2 * LANES


class Strip(Struct):
    """A rectangle of the current picture, with its samples at 10 bits and not luma-mapped."""

    x: int
    y: int
    width: int
    height: int
    stride: int
    samples: Ptr[Int16] = array(STRIP_SIZE)


class Template(Struct):
    """A unit's template: the strips that are available, the upper one first."""

    count: int
    strips: Ptr[Strip] = array(2)


@inline
def has_top(context: Context, cu: CodingUnit) -> bool:
    return bool(unit_above(context, cu.x, cu.y))


@inline
def has_left(context: Context, cu: CodingUnit) -> bool:
    return bool(unit_left_of(context, cu.x, cu.y))


@kernel
def _add_strip(context: Context, template: Template, x: int, y: int, width: int, height: int, slack: int) -> None:
    strip = template.strips[template.count]
    planes = context.picture.planes
    stride = (width + slack + LANES - 1) & -LANES
    strip.x, strip.y, strip.width, strip.height = x, y, width, height
    strip.stride = stride
    template.count += 1
    copy_block(strip.samples, stride, sample_at(planes, Y, x, y), planes.stride[Y], width, height)
    if context.slice.lmcs_used:
        unmap_luma(context.pps.lmcs, strip.samples, stride, width, height)
    if context.sps.bit_depth < 10:
        for at in range(0, height * stride, LANES):
            store(strip.samples, at, load(strip.samples, at, LANES) << (10 - context.sps.bit_depth))


@kernel
def gather_template(context: Context, cu: CodingUnit, slack: int, template: Template) -> None:
    """Read a unit's template. A strip is at most TILE long; its stride has room for `slack` more samples."""
    template.count = 0
    if has_top(context, cu):
        _add_strip(context, template, cu.x, cu.y - THICKNESS, min(cu.width, TILE), THICKNESS, slack)
    if has_left(context, cu):
        _add_strip(context, template, cu.x - THICKNESS, cu.y, THICKNESS, min(cu.height, TILE), slack)
