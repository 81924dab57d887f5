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
from vcodec.extensions.ciip_variants.names import ANGLE, MODE, MODES, PLANAR_FIRST, SHAPED_LIST, parameter, word
from vcodec.jit import Int8, Ptr, inline, kernel, table

MOST_MODES = 6
_THREE, _SIX, _ANGLE = word("modes", "three"), word("modes", "six"), word("modes", "angle")
_NAMED_SETS = {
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
_SETS = [_NAMED_SETS.get(name, ()) for name in TOOL.parameter_values()["modes"]]
_SET_SIZES: Ptr[int] = table(Int8, [len(modes) for modes in _SETS])
_SET_MODES = table(Int8, [(*modes, *[0] * (4 - len(modes))) for modes in _SETS])
_FALLBACKS = table(Int8, (PLANAR, DC, VERTICAL, HORIZONTAL, VERTICAL - 4, VERTICAL + 4))


@inline
def _mode_of(unit: CodingUnit) -> int:
    if unit and unit.pred_mode == MODE_INTER:
        return unit.extension[MODE]
    return unit.intra_mode if unit and unit.pred_mode == MODE_INTRA and not unit.mip else PLANAR


@inline
def _straightened(mode: int) -> int:
    return mode if mode <= DC else VERTICAL if mode > DIAGONAL else HORIZONTAL


@inline
def _turned(mode: int, steps: int) -> int:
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
def _list_of_three(cu: CodingUnit, left: int, above: int, shaped: int, modes: Ptr[Int8], fixed: int) -> int:
    """The one of the four straight modes that the list lacks comes last."""
    count = fixed
    if left != above or left > DC:
        count = _append(modes, _append(modes, count, _straightened(left)), _straightened(above))
    for index in range(4):
        count = _append(modes, count, _FALLBACKS[index])
    lengthwise = VERTICAL if cu.height > cu.width else HORIZONTAL
    for index in range(3 if shaped and cu.width != cu.height else 0):
        if modes[index] == lengthwise:
            modes[index], modes[3] = modes[3], lengthwise
    return count


@inline
def _list_of_six(left: int, above: int, modes: Ptr[Int8], fixed: int) -> int:
    high, low = max(left, above), min(left, above)
    count = _append(modes, _append(modes, fixed, left), above)
    count = _append(modes, _append(modes, count, PLANAR), DC)
    if high > DC:
        step = 2 if low > DC and (high - low == 1 or high - low > 62) else 1
        count = _append(modes, _append(modes, count, _turned(high, -step)), _turned(high, step))
        count = _append(modes, count, _turned(high, -2))
    for index in range(6):
        count = _append(modes, count, _FALLBACKS[index])
    return count


@kernel
def list_modes(context: Context, cu: CodingUnit, modes: Ptr[Int8]) -> int:
    """Write up to MOST_MODES modes and return how many."""
    kind = parameter(context, MODES)
    if kind == _ANGLE:
        modes[0] = parameter(context, ANGLE)
        return 1
    if kind not in (_THREE, _SIX):
        for index in range(_SET_SIZES[kind]):
            modes[index] = _SET_MODES[kind][index]
        return _SET_SIZES[kind]
    left = _mode_of(unit_left_of(context, cu.x, cu.y + cu.height - 1))
    above = _mode_of(unit_above(context, cu.x + cu.width - 1, cu.y))
    modes[0], fixed = PLANAR, parameter(context, PLANAR_FIRST)  # planar wins most often by far
    if kind == _SIX:
        return _list_of_six(left, above, modes, fixed)
    return _list_of_three(cu, left, above, parameter(context, SHAPED_LIST), modes, fixed)
