"""The affine model: from control points to sub-block vectors, and from a neighbour's model to control points.

Gradients are the change of a vector for one luma sample, with MODEL_SHIFT extra bits.
"""

from vcodec.coding.motion.vectors import MV_LIMIT, clip_mv, is_bi, round_shift
from vcodec.coding.neighbours import map_index
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, Mv
from vcodec.jit import Int32, Ptr, assign, clip, floor_log2, inline, kernel, local
from vcodec.jit.simd import load, store

FOUR_PARAMETERS, SIX_PARAMETERS = 1, 2
"""The affine values of MotionModelIdc."""

MODEL_SHIFT = 7


@inline
def _gradient(start: Mv, end: Mv, length: int) -> tuple[int, int]:
    shift = MODEL_SHIFT - floor_log2(length)
    return (end.x - start.x) << shift, (end.y - start.y) << shift


@kernel
def affine_gradients(cu: CodingUnit, lx: int) -> tuple[int, int, int, int]:
    """Return dHorX, dVerX, dHorY and dVerY: how x and y of a list's vector change rightward, and then downward."""
    points = cu.control_points[lx]
    d_hor_x, d_ver_x = _gradient(points[0], points[1], cu.width)
    if cu.affine != SIX_PARAMETERS:
        return d_hor_x, d_ver_x, -d_ver_x, d_hor_x
    d_hor_y, d_ver_y = _gradient(points[0], points[2], cu.height)
    return d_hor_x, d_ver_x, d_hor_y, d_ver_y


@inline
def _fetched(first: int, second: int) -> int:
    """Return the reference samples along one axis that sub-blocks with two such spreads need together."""
    return ((abs(first) + abs(second)) >> 9) + 9


@kernel
def uses_fallback(cu: CodingUnit, lx: int) -> bool:
    """Return fallbackModeTriggered (8.5.5.9).

    It is set if a list's sub-blocks would fetch too large an area, and then all take the vector of the unit's centre.
    """
    d_hor_x, d_ver_x, d_hor_y, d_ver_y = affine_gradients(cu, lx)
    across, down = d_hor_x + 2048, d_ver_y + 2048
    if is_bi(cu.motion):
        return _fetched(across, d_hor_y) * _fetched(d_ver_x, down) > 225
    return _fetched(across, 0) * _fetched(d_ver_x, 0) > 165 or _fetched(d_hor_y, 0) * _fetched(down, 0) > 165


@inline
def _set_from_model(mv: Mv, x: int, y: int) -> None:
    """Round and clip a vector that has MODEL_SHIFT extra bits into `mv`."""
    mv.x, mv.y = clip_mv(round_shift(x, MODEL_SHIFT)), clip_mv(round_shift(y, MODEL_SHIFT))


@kernel
def fill_affine_motion(context: Context, cu: CodingUnit) -> None:
    """Write the motion of each 4x4 sub-block to the map (8.5.5.9)."""
    # Four lanes hold x and y of both lists.
    first, across, down = local(Int32, 4), local(Int32, 4), local(Int32, 4)
    for lx in range(2):
        x = y = d_hor_x = d_ver_x = d_hor_y = d_ver_y = 0
        if cu.motion.ref_idx[lx] >= 0:
            d_hor_x, d_ver_x, d_hor_y, d_ver_y = affine_gradients(cu, lx)
            fallback = uses_fallback(cu, lx)
            at_x, at_y = (cu.width >> 1, cu.height >> 1) if fallback else (2, 2)
            x = (cu.control_points[lx][0].x << MODEL_SHIFT) + d_hor_x * at_x + d_hor_y * at_y
            y = (cu.control_points[lx][0].y << MODEL_SHIFT) + d_ver_x * at_x + d_ver_y * at_y
            if fallback:
                d_hor_x = d_ver_x = d_hor_y = d_ver_y = 0
        first[2 * lx], across[2 * lx], down[2 * lx] = x, 4 * d_hor_x, 4 * d_hor_y
        first[2 * lx + 1], across[2 * lx + 1], down[2 * lx + 1] = y, 4 * d_ver_x, 4 * d_ver_y
    _fill_linear(context, cu, first, across, down)


@inline
def _fill_linear(context: Context, cu: CodingUnit, first: Ptr[Int32], across: Ptr[Int32], down: Ptr[Int32]) -> None:
    """Fill the map from the first sub-block's vectors and their steps to the next column and the next row."""
    motion = local(Motion)
    rounded = local(Int32, 4)
    assign(motion, cu.motion)
    row = context.coded.motion + map_index(context.coded, cu.x, cu.y)
    columns = cu.width >> 2
    row_start = load(first, 0, 4)
    for _ in range(cu.height >> 2):
        exact = row_start
        for i in range(columns):
            half = (1 << (MODEL_SHIFT - 1)) - 1 - (exact >> 31)
            store(rounded, 0, clip((exact + half) >> MODEL_SHIFT, -MV_LIMIT, MV_LIMIT - 1))
            motion.mv[0].x, motion.mv[0].y = rounded[0], rounded[1]
            motion.mv[1].x, motion.mv[1].y = rounded[2], rounded[3]
            row[i] = motion
            exact += load(across, 0, 4)
        row_start += load(down, 0, 4)
        row += context.coded.map_stride


@kernel
def inherit_control_points(context: Context, cu: CodingUnit, source: CodingUnit, lx: int, points: Ptr[Mv]) -> None:
    """Derive the three control points of `cu` from one list of the affine neighbour `source` (8.5.5.5)."""
    origin, origin_y = source.control_points[lx][0], source.y
    d_hor_x, d_ver_x, d_hor_y, d_ver_y = affine_gradients(source, lx)
    if source.y < context.ctu.y == cu.y:
        # Of the CTU row above, only the vectors along the bottom edge may be used.
        edge = context.coded.motion + map_index(context.coded, source.x, cu.y - 1)
        origin, origin_y = edge[0].mv[lx], cu.y
        d_hor_x, d_ver_x = _gradient(origin, edge[(source.width >> 2) - 1].mv[lx], source.width)
        d_hor_y, d_ver_y = -d_ver_x, d_hor_x
    x = (origin.x << MODEL_SHIFT) + d_hor_x * (cu.x - source.x) + d_hor_y * (cu.y - origin_y)
    y = (origin.y << MODEL_SHIFT) + d_ver_x * (cu.x - source.x) + d_ver_y * (cu.y - origin_y)
    _set_from_model(points[0], x, y)
    _set_from_model(points[1], x + d_hor_x * cu.width, y + d_ver_x * cu.width)
    _set_from_model(points[2], x + d_hor_y * cu.height, y + d_ver_y * cu.height)


@kernel
def top_right_from_left_edge(cu: CodingUnit, top: Mv, bottom: Mv, top_right: Mv) -> None:
    """Complete a four-parameter model from its two left control points."""
    d_hor_y, d_ver_y = _gradient(top, bottom, cu.height)
    x, y = (top.x << MODEL_SHIFT) + d_ver_y * cu.width, (top.y << MODEL_SHIFT) - d_hor_y * cu.width
    _set_from_model(top_right, x, y)
