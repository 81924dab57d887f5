"""The syntax and the conditions of a flag that turns a tool on for an intra block, by its `FlagParameters`."""

from vcodec.coding.intra.mip import uses_mip
from vcodec.coding.neighbours import unit_above, unit_at, unit_left_of
from vcodec.coding.state.blocks import CCLM_BOTH, CHROMA_TREE, DC, PLANAR, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import CB, CR, Y
from vcodec.config.registry import field_index, parameter_index
from vcodec.entropy.cabac import Cabac, code_flag_if
from vcodec.entropy.contexts import context_index
from vcodec.jit import inline

_MIN_AREA, _MAX_AREA, _MODES, _CHANNELS, _CONTEXTS, _PDPC = range(6)
_ALL_MODES, _ANGULAR, _NON_ANGULAR = range(3)
_LUMA_ONLY, _SHARED, _LUMA_CHROMA, _EACH = range(4)
_ONE_CONTEXT, _BY_MODE, _BY_NEIGHBOURS = range(3)
_LUMA_CONTEXTS = 3

Flag = tuple[int, int, int]
"""A tool's first parameter, unit field and context."""


def flag_of(tool: str) -> Flag:
    return parameter_index(tool, "min_area"), field_index(tool, "luma"), context_index(tool, "luma 0")


@inline
def _parameter(context: Context, flag: Flag, which: int) -> int:
    return context.sps.extensions.parameters[flag[0] + which]


@inline
def _serves(context: Context, cu: CodingUnit, component: int, flag: Flag) -> bool:
    if component == Y:
        mode, regular = cu.intra_mode, not (cu.ref_line or cu.isp)
    else:
        mode, regular = (
            cu.chroma_mode,
            not (cu.chroma_mode >= CCLM_BOTH or cu.bdpcm[1] or uses_mip(context.sps, cu, CB)),
        )
    fits = _parameter(context, flag, _MIN_AREA) <= cu.width * cu.height <= _parameter(context, flag, _MAX_AREA)
    excluded = _parameter(context, flag, _MODES) == (_NON_ANGULAR if mode > DC else _ANGULAR)
    return regular and fits and not excluded and max(cu.width, cu.height) <= context.sps.max_tb_size


@inline
def _is_set(unit: CodingUnit, field: int) -> int:
    return int(bool(unit) and unit.extension[field] != 0)


@inline
def _luma_context(context: Context, cu: CodingUnit, flag: Flag) -> int:
    if _parameter(context, flag, _CONTEXTS) == _BY_MODE:
        return min(cu.intra_mode - PLANAR, 2)
    if _parameter(context, flag, _CONTEXTS) == _BY_NEIGHBOURS:
        return _is_set(unit_left_of(context, cu.x, cu.y), flag[1]) + _is_set(unit_above(context, cu.x, cu.y), flag[1])
    return 0


@inline
def code_flag_of(cabac: Cabac, context: Context, cu: CodingUnit, component: int, flag: Flag, allowed: bool) -> None:
    """Code a component's flag if it has its own, and both the parameters and `allowed` let it be set."""
    field, own = flag[1] + component, component == Y or _parameter(context, flag, _CHANNELS) > component
    present = allowed and own and _serves(context, cu, component, flag)
    increment = _luma_context(context, cu, flag) if component == Y else _LUMA_CONTEXTS + component - CB
    cu.extension[field] = code_flag_if(cabac, present, flag[2] + increment, cu.extension[field] != 0)


@inline
def is_on(context: Context, cu: CodingUnit, component: int, flag: Flag) -> bool:
    """Tell whether the tool acts on a component of `cu`, whose flags up to that component's are known."""
    channels = _parameter(context, flag, _CHANNELS)
    if component == Y or channels != _SHARED:
        return cu.extension[flag[1] + (CB if component == CR and channels == _LUMA_CHROMA else component)] != 0
    luma = unit_at(context.coded, cu.x + (cu.width >> 1), cu.y + (cu.height >> 1)) if cu.tree == CHROMA_TREE else cu
    return luma.extension[flag[1]] != 0 and _serves(context, cu, component, flag)


@inline
def keeps_pdpc(context: Context, flag: Flag) -> bool:
    return _parameter(context, flag, _PDPC) != 0
