"""Finds the coding unit at a position, and derives the availability of neighbouring blocks (6.4.4)."""

from vcodec.coding.state.blocks import CHROMA_TREE, LUMA_TREE, CodingUnit
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.jit import fill, inline, kernel, null

ABOVE_LEFT_CTU, ABOVE_CTU, ABOVE_RIGHT_CTU, LEFT_CTU, OWN_CTU = 1, 2, 4, 8, 16
"""The bits of `Ctu.available`."""


@inline
def map_index(coded: CodedPicture, x: int, y: int) -> int:
    """Return where the luma position lies in the picture's maps."""
    return (y >> 2) * coded.map_stride + (x >> 2)


@inline
def unit_at(coded: CodedPicture, x: int, y: int, chroma: bool = False) -> CodingUnit:
    """Return the unit that holds the luma, or the chroma, at a luma position inside the picture."""
    index = map_index(coded, x, y)
    unit = coded.unit_maps[0][index]
    if chroma and unit and unit.tree == LUMA_TREE:
        return coded.unit_maps[1][index]
    return unit


@inline
def neighbour(context: Context, cu: CodingUnit, x: int, y: int, chroma: bool = False) -> CodingUnit:
    """Return the unit at a luma position outside `cu` if it is available to `cu`, else null."""
    ctu = context.ctu
    log2_size = context.sps.log2_ctb_size
    place = 1 << (3 * ((y - ctu.y) >> log2_size) + ((x - ctu.x) >> log2_size) + 4)
    if not ctu.available & place or x >= context.pps.width or y >= context.pps.height:
        return null(CodingUnit)
    unit = unit_at(context.coded, x, y, chroma)
    if place == OWN_CTU and unit and unit.index >= cu.index:
        return null(CodingUnit)
    return unit


@inline
def unit_left_of(context: Context, x: int, y: int, chroma: bool = False) -> CodingUnit:
    """Return the unit left of a position in the current CTU, or null. Such a unit is always coded earlier."""
    if x == context.ctu.x and not context.ctu.available & LEFT_CTU:
        return null(CodingUnit)
    return unit_at(context.coded, x - 1, y, chroma)


@inline
def unit_above(context: Context, x: int, y: int, chroma: bool = False) -> CodingUnit:
    """Return the unit above a position in the current CTU, or null."""
    if y == context.ctu.y and not context.ctu.available & ABOVE_CTU:
        return null(CodingUnit)
    return unit_at(context.coded, x, y - 1, chroma)


@kernel
def mark_area(coded: CodedPicture, tree: int, x: int, y: int, width: int, height: int, cu: CodingUnit) -> None:
    """Enter `cu`, which may be null, over a luma area in the unit map of a tree."""
    row = coded.unit_maps[tree == CHROMA_TREE] + map_index(coded, x, y)
    for _ in range(height >> 2):
        fill(row, cu, width >> 2)
        row += coded.map_stride


@kernel
def enter_ctu(context: Context, coded: CodedPicture, address: int) -> None:
    """Move `context` to the CTU with a raster address."""
    context.coded = coded
    context.sps = coded.sps
    context.pps = coded.pps
    context.picture = coded.picture
    context.ctu = coded.ctus[address]
    context.slice = context.ctu.slice


@kernel
def begin_ctu(coded: CodedPicture, address: int) -> None:
    """Empty a CTU whose slice is set, and work out which CTUs around it are available."""
    ctu = coded.ctus[address]
    stride = coded.pps.width_in_ctbs
    ctu.unit_count = ctu.transform_count = ctu.level_count = 0
    ctu.available = OWN_CTU
    for place in range(4):
        column, row = address % stride + place % 3 - 1, address // stride + place // 3 - 1
        if 0 <= column < stride and row >= 0:
            other = coded.ctus[row * stride + column]
            if other.slice is ctu.slice and other.tile == ctu.tile:
                ctu.available |= 1 << place
    if coded.sps.entropy_coding_sync:
        ctu.available &= ~ABOVE_RIGHT_CTU
