"""Where the filters stop: at the picture's edge, and at slice, tile, subpicture and virtual boundaries."""

from vcodec.coding.neighbours import ABOVE_CTU, LEFT_CTU
from vcodec.coding.state.blocks import Ctu
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.coding.state.filters import PictureFilters
from vcodec.jit import inline, kernel, null

VERTICAL, HORIZONTAL = 0, 1
"""The direction of an edge or a boundary: EDGE_VER and EDGE_HOR."""


@inline
def ctu_left(context: Context) -> Ctu:
    """Return the CTU on the left if it is available, else null."""
    ctu = context.ctu
    return ctu_at(context.coded, ctu.x - 1, ctu.y) if ctu.available & LEFT_CTU else null(Ctu)


@inline
def ctu_above(context: Context) -> Ctu:
    """Return the CTU above if it is available, else null."""
    ctu = context.ctu
    return ctu_at(context.coded, ctu.x, ctu.y - 1) if ctu.available & ABOVE_CTU else null(Ctu)


@inline
def ctu_at(coded: CodedPicture, x: int, y: int) -> Ctu:
    """Return the CTU that holds a luma position inside the picture."""
    log2_size = coded.sps.log2_ctb_size
    return coded.ctus[(y >> log2_size) * coded.pps.width_in_ctbs + (x >> log2_size)]


@kernel
def may_filter_across(coded: CodedPicture, ctu: Ctu, dx: int, dy: int) -> bool:
    """Tell whether filtering `ctu` may use the samples of the CTU `dx` columns and `dy` rows away."""
    size = 1 << coded.sps.log2_ctb_size
    x, y = ctu.x + dx * size, ctu.y + dy * size
    if x < 0 or y < 0 or x >= coded.pps.width or y >= coded.pps.height:
        return False
    other = ctu_at(coded, x, y)
    if other.tile != ctu.tile and not coded.filters.across_tiles:
        return False
    if other.slice is ctu.slice:
        return True
    if not other.slice or not coded.filters.across_slices:
        return False
    return other.slice.subpicture == ctu.slice.subpicture or ctu.slice.filters.across_subpictures


@inline
def is_virtual_boundary(filters: PictureFilters, direction: int, position: int) -> bool:
    """Tell whether the SPS or the picture header puts a virtual boundary at a luma column or row."""
    for i in range(filters.virtual_boundary_count[direction]):
        if filters.virtual_boundaries[direction][i] == position:
            return True
    return False


@inline
def next_virtual_boundary(filters: PictureFilters, direction: int, start: int, end: int) -> int:
    """Return the first virtual boundary past `start`, or `end` if that comes sooner."""
    for i in range(filters.virtual_boundary_count[direction]):
        if filters.virtual_boundaries[direction][i] > start:
            return min(filters.virtual_boundaries[direction][i], end)
    return end
