"""The intra modes that a combined block may have, most probable first."""

from vcodec.coding.neighbours import unit_above, unit_left_of
from vcodec.coding.state.blocks import DC, DIAGONAL, HORIZONTAL, MODE_INTER, MODE_INTRA, PLANAR, VERTICAL, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.extensions.ciip_variants.names import MODE, MODES, SHAPED_LIST, parameter, word
from vcodec.jit import Int8, Ptr, inline, kernel, table

MOST_MODES = 6
_THREE, _SIX = word("modes", "three"), word("modes", "six")
_FIXED_MODES = table(Int8, (PLANAR, PLANAR, DC, HORIZONTAL, VERTICAL))
_FALLBACKS = table(Int8, (DC, VERTICAL, HORIZONTAL, VERTICAL - 4, VERTICAL + 4))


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
def _list_of_three(cu: CodingUnit, left: int, above: int, shaped: int, modes: Ptr[Int8]) -> int:
    """The one of the four straight modes that the list lacks comes last."""
    count = _append(modes, _append(modes, 1, _straightened(left)), _straightened(above))
    for index in range(3):
        count = _append(modes, count, _FALLBACKS[index])
    lengthwise = VERTICAL if cu.height > cu.width else HORIZONTAL
    for index in range(1, 3 if shaped and cu.width != cu.height else 1):
        if modes[index] == lengthwise:
            modes[index], modes[3] = modes[3], lengthwise
    return count


@inline
def _list_of_six(left: int, above: int, modes: Ptr[Int8]) -> int:
    high, low = max(left, above), min(left, above)
    count = _append(modes, _append(modes, _append(modes, 1, left), above), DC)
    if high > DC:
        step = 2 if low > DC and (high - low == 1 or high - low > 62) else 1
        count = _append(modes, _append(modes, count, _turned(high, -step)), _turned(high, step))
        count = _append(modes, count, _turned(high, -2))
    for index in range(5):
        count = _append(modes, count, _FALLBACKS[index])
    return count


@kernel
def list_modes(context: Context, cu: CodingUnit, modes: Ptr[Int8]) -> int:
    """Write up to MOST_MODES modes and return how many. A list starts with planar, which wins most often by far."""
    kind = parameter(context, MODES)
    if kind not in (_THREE, _SIX):
        modes[0] = _FIXED_MODES[kind]
        return 1
    left = _mode_of(unit_left_of(context, cu.x, cu.y + cu.height - 1))
    above = _mode_of(unit_above(context, cu.x + cu.width - 1, cu.y))
    modes[0] = PLANAR
    if kind == _SIX:
        return _list_of_six(left, above, modes)
    return _list_of_three(cu, left, above, parameter(context, SHAPED_LIST), modes)
