"""The intra modes that a combined block may have, most probable first."""

from vcodec.coding.neighbours import unit_above, unit_left_of
from vcodec.coding.state.blocks import (
    DC,
    DIAGONAL,
    HORIZONTAL,
    LAST_ANGLE,
    MODE_INTER,
    MODE_INTRA,
    PLANAR,
    VERTICAL,
    CodingUnit,
)
from vcodec.coding.state.context import Context
from vcodec.extensions.ciip_variants import TOOL
from vcodec.extensions.ciip_variants.names import MODE, parameters
from vcodec.jit import Int8, Ptr, inline, kernel, position_of, table

MOST_MODES = 6
_NAMED_SETS: dict[str, tuple[int, ...]] = {
    "planar": (PLANAR,),
    "dc": (DC,),
    "horizontal": (HORIZONTAL,),
    "vertical": (VERTICAL,),
    "set2_0": (PLANAR, DC),
    "set2_1": (PLANAR, VERTICAL),
    "set2_2": (VERTICAL, HORIZONTAL),
    "set4_2": (PLANAR, DC, VERTICAL, HORIZONTAL),
    "set4_3": (PLANAR, VERTICAL, HORIZONTAL, DIAGONAL),
    "set4_4": (VERTICAL, HORIZONTAL, DIAGONAL, LAST_ANGLE),
}
_SETS = TOOL.rows_by_word("modes", _NAMED_SETS | {"three": (), "six": (), "angle": ()})
_SET_SIZES: Ptr[int] = table(Int8, [len(modes) for modes in _SETS])
_SET_MODES = table(Int8, [(*modes, *[0] * (4 - len(modes))) for modes in _SETS])
_FALLBACKS = table(Int8, (PLANAR, DC, VERTICAL, HORIZONTAL, VERTICAL - 4, VERTICAL + 4))


@inline
def _mode_of(unit: CodingUnit) -> int:
    """Return a neighbour's candidate mode: that of an intra unit without MIP or of a combined unit, else planar."""
    if unit and unit.pred_mode == MODE_INTER:
        return unit.extension[MODE]
    return unit.intra_mode if unit and unit.pred_mode == MODE_INTRA and not unit.mip else PLANAR


@inline
def _horizontal_or_vertical(mode: int) -> int:
    return mode if mode <= DC else VERTICAL if mode > DIAGONAL else HORIZONTAL


@inline
def _adjacent_angle(mode: int, steps: int) -> int:
    return 2 + (mode - 2 + steps) % 64


@kernel
def _append(modes: Ptr[Int8], count: int, mode: int) -> int:
    """Add a mode that is new, if there is room. Return the new count."""
    for index in range(count):
        if modes[index] == mode:
            return count
    if count < MOST_MODES:
        modes[count] = mode
    return min(count + 1, MOST_MODES)


@inline
def _list_of_three(cu: CodingUnit, left: int, above: int, shaped: bool, modes: Ptr[Int8], fixed: int) -> int:
    """Complete the list `three` after its `fixed` entries. Of planar, DC, 50 and 18, the one left over comes last."""
    count = fixed
    if left != above or left > DC:
        count = _append(modes, _append(modes, count, _horizontal_or_vertical(left)), _horizontal_or_vertical(above))
    for index in range(4):
        count = _append(modes, count, _FALLBACKS[index])
    lengthwise = VERTICAL if cu.height > cu.width else HORIZONTAL
    for index in range(3 if shaped and cu.width != cu.height else 0):
        if modes[index] == lengthwise:
            modes[index], modes[3] = modes[3], lengthwise
    return count


@inline
def _list_of_six(left: int, above: int, modes: Ptr[Int8], fixed: int) -> int:
    """Complete the list `six` after its `fixed` entries."""
    high, low = max(left, above), min(left, above)
    count = _append(modes, _append(modes, fixed, left), above)
    count = _append(modes, _append(modes, count, PLANAR), DC)
    if high > DC:
        step = 2 if low > DC and (high - low == 1 or high - low > 62) else 1
        count = _append(modes, _append(modes, count, _adjacent_angle(high, -step)), _adjacent_angle(high, step))
        count = _append(modes, count, _adjacent_angle(high, -2))
    for index in range(6):
        count = _append(modes, count, _FALLBACKS[index])
    return count


@kernel
def list_modes(context: Context, cu: CodingUnit, modes: Ptr[Int8]) -> int:
    """Write the list that `ciip_mode_idx` indexes, of up to MOST_MODES modes, and return its length."""
    kind = parameters(context).modes
    if kind == "angle":
        modes[0] = parameters(context).angle
        return 1
    if kind not in ("three", "six"):
        row = position_of(kind)
        for index in range(_SET_SIZES[row]):
            modes[index] = _SET_MODES[row][index]
        return _SET_SIZES[row]
    left = _mode_of(unit_left_of(context, cu.x, cu.y + cu.height - 1))
    above = _mode_of(unit_above(context, cu.x + cu.width - 1, cu.y))
    modes[0] = PLANAR  # it wins most often by far
    fixed = int(parameters(context).planar_first)
    if kind == "six":
        return _list_of_six(left, above, modes, fixed)
    return _list_of_three(cu, left, above, parameters(context).shaped_list, modes, fixed)
