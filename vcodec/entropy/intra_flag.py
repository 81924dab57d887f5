"""The syntax and conditions of a flag that turns an extended tool on for an intra block, by its `FlagParameters`."""

from collections.abc import Callable

from vcodec.coding.intra.mip import uses_mip
from vcodec.coding.neighbours import unit_above, unit_at, unit_left_of
from vcodec.coding.state.blocks import CCLM_BOTH, CHROMA_TREE, DC, PLANAR, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import CB, CR, Y
from vcodec.coding.tool_parameters import parameter_reader
from vcodec.config.intra_flag import FlagParameters
from vcodec.config.registry import TOOLS, field_index
from vcodec.entropy.cabac import Cabac, code_flag_if
from vcodec.entropy.contexts import context_index
from vcodec.jit import inline

_LUMA_CONTEXTS = 3

Flag = tuple[Callable[[Context], FlagParameters], int, int]
"""A tool's `parameter_reader`, and its first unit field and context."""


def flag_of(tool: str) -> Flag:
    """Return what the functions here need to know of a tool whose parameters extend `FlagParameters`."""
    return parameter_reader(tool, TOOLS[tool].parameters), field_index(tool, "luma"), context_index(tool, "luma 0")


@inline
def _parameters(context: Context, flag: Flag) -> FlagParameters:
    return flag[0](context)


@inline
def _applies_to(context: Context, cu: CodingUnit, component: int, flag: Flag) -> bool:
    """Tell whether a component's size and intra mode allow the tool."""
    if component == Y:
        mode = cu.intra_mode
        regular = not (cu.ref_line or cu.isp)
    else:
        mode = cu.chroma_mode
        regular = not (cu.chroma_mode >= CCLM_BOTH or cu.bdpcm[1] or uses_mip(context.sps, cu, CB))
    fits = _parameters(context, flag).min_area <= cu.width * cu.height <= _parameters(context, flag).max_area
    modes = _parameters(context, flag).modes
    excluded = modes == "non-angular" if mode > DC else modes == "angular"
    return regular and fits and not excluded and max(cu.width, cu.height) <= context.sps.max_tb_size


@inline
def _is_set(unit: CodingUnit, field: int) -> int:
    return int(bool(unit) and unit.extension[field] != 0)


@inline
def _luma_context(context: Context, cu: CodingUnit, flag: Flag) -> int:
    if _parameters(context, flag).contexts == "mode":
        return min(cu.intra_mode - PLANAR, 2)
    if _parameters(context, flag).contexts == "neighbours":
        return _is_set(unit_left_of(context, cu.x, cu.y), flag[1]) + _is_set(unit_above(context, cu.x, cu.y), flag[1])
    return 0


@inline
def code_flag_of(cabac: Cabac, context: Context, cu: CodingUnit, component: int, flag: Flag, allowed: bool) -> None:
    """Code a component's flag if it has its own, and both the parameters and `allowed` let it be set."""
    field = flag[1] + component
    channels = _parameters(context, flag).channels
    own = component == Y or channels == "each" or (component == CB and channels == "luma-chroma")
    present = allowed and own and _applies_to(context, cu, component, flag)
    increment = _luma_context(context, cu, flag) if component == Y else _LUMA_CONTEXTS + component - CB
    cu.extension[field] = code_flag_if(cabac, present, flag[2] + increment, cu.extension[field] != 0)


@inline
def is_on(context: Context, cu: CodingUnit, component: int, flag: Flag) -> bool:
    """Tell whether the tool acts on a component of `cu`, whose flags up to that component's are known."""
    channels = _parameters(context, flag).channels
    if component == Y or channels != "shared":
        return cu.extension[flag[1] + (CB if component == CR and channels == "luma-chroma" else component)] != 0
    luma = unit_at(context.coded, cu.x + (cu.width >> 1), cu.y + (cu.height >> 1)) if cu.tree == CHROMA_TREE else cu
    return luma.extension[flag[1]] != 0 and _applies_to(context, cu, component, flag)


@inline
def keeps_pdpc(context: Context, flag: Flag) -> bool:
    """Tell whether PDPC still applies to a block that uses the tool."""
    return _parameters(context, flag).pdpc
