"""The neighbouring positions that spatial candidates come from, and the motion there.

B2 B3 .. B1 B0
A2 +------+
.. |      |
A1 +------+
A0
"""

from vcodec.coding.neighbours import map_index, neighbour
from vcodec.coding.state.blocks import MODE_INTER, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, Mv
from vcodec.coding.state.parameters import Slice
from vcodec.jit import Int8, Ptr, inline, kernel, null, table

A0, A1, A2, B0, B1, B2, B3 = 0, 1, 2, 3, 4, 5, 6

# For each position: whether x counts from the right edge, the step from there, and the same for y and the bottom edge.
_PLACES = table(
    Int8, [(0, -1, 1, 0), (0, -1, 1, -1), (0, -1, 0, 0), (1, 0, 0, -1), (1, -1, 0, -1), (0, -1, 0, -1), (0, 0, 0, -1)]
)

CORNER_PLACES = table(Int8, [(B2, B3, A2), (B1, B0, -1), (A1, A0, -1)])
"""Where the top left, top right and bottom left control points look for motion, in order; -1 ends a row."""

SIDE_PLACES = table(Int8, [(A0, A1, -1), (B0, B1, B2)])
"""Where the left and the above candidate look, in order; -1 ends a row."""


@inline
def position_of(cu: CodingUnit, place: int) -> tuple[int, int]:
    """Return the luma position of one of the neighbours A0 to B3."""
    row = _PLACES[place]
    return cu.x + row[0] * cu.width + row[1], cu.y + row[2] * cu.height + row[3]


@inline
def _inter_unit_at(context: Context, cu: CodingUnit, x: int, y: int, merging: bool) -> CodingUnit:
    if merging and ((x ^ cu.x) | (y ^ cu.y)) >> context.sps.log2_parallel_merge_level == 0:
        return null(CodingUnit)
    unit = neighbour(context, cu, x, y)
    return unit if unit and unit.pred_mode == MODE_INTER else null(CodingUnit)


@kernel
def inter_neighbour(context: Context, cu: CodingUnit, place: int, merging: bool) -> CodingUnit:
    """Return the inter unit at a place, or null. A merging unit does not see its own merge estimation region."""
    x, y = position_of(cu, place)
    return _inter_unit_at(context, cu, x, y, merging)


@kernel
def neighbour_motion(context: Context, cu: CodingUnit, place: int, merging: bool) -> Motion:
    """Return the motion at a place, or null where `inter_neighbour` finds no unit."""
    x, y = position_of(cu, place)
    if not _inter_unit_at(context, cu, x, y, merging):
        return null(Motion)
    return context.coded.motion[map_index(context.coded, x, y)]


@inline
def refers_to(slice_: Slice, motion: Motion, lx: int, poc: int) -> bool:
    """Tell whether one list of `motion` points into the picture with `poc`."""
    return motion.ref_idx[lx] >= 0 and slice_.references[lx][motion.ref_idx[lx]].poc == poc


@inline
def list_toward(slice_: Slice, motion: Motion, lx: int, poc: int) -> int:
    """Return the list of `motion` that points into the picture with `poc`, `lx` before the other; -1 for neither."""
    if refers_to(slice_, motion, lx, poc):
        return lx
    return 1 - lx if refers_to(slice_, motion, 1 - lx, poc) else -1


@kernel
def first_vector_toward(context: Context, cu: CodingUnit, places: Ptr[Int8], lx: int, poc: int) -> Mv:
    """Return the first vector into the picture with `poc` along a row of places, or null (as in 8.5.2.10)."""
    for i in range(3):
        if places[i] < 0:
            break
        motion = neighbour_motion(context, cu, places[i], False)
        if motion:
            found = list_toward(context.slice, motion, lx, poc)
            if found >= 0:
                return motion.mv[found]
    return null(Mv)
