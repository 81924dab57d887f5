"""The rules of a refinement, and the window of a reference picture that they allow a block to read."""

from typing import Any

from vcodec.coding.state.context import Context
from vcodec.coding.state.extensions import parameter_struct
from vcodec.coding.state.motion import Mv
from vcodec.coding.state.picture import Y
from vcodec.coding.tool_parameters import parameter_reader
from vcodec.config.registry import NAMES
from vcodec.extensions.windowed_refinement import Padding, Parameters
from vcodec.jit import Ptr, Struct, array, assign, inline, kernel, local

MOST_RANGE = 7  # the largest value of `range`

TOOL_INDEX = NAMES.index("windowed_refinement")
_parameters = parameter_reader("windowed_refinement", Parameters)

Rules: Any = parameter_struct("windowed_refinement")
"""The tool's parameters. Template matching sets its own when the tool is off."""


class Refinement(Struct):
    """A block of luma samples whose vectors are refined."""

    rules: Rules
    x: int  # in the picture
    y: int
    width: int
    height: int
    template_left: int  # columns of template left of the block; 0 without one
    template_top: int  # rows of template above it
    anchors: Ptr[Mv] = array(2)  # each list's unrefined vector
    refined: Ptr[Mv] = array(2)  # each list's refined vector


class Window(Struct):
    """The samples of one component of a reference picture that a block may read. Right and bottom are exclusive."""

    left: int
    top: int
    right: int
    bottom: int
    padding: Padding  # what stands in for the samples outside


@kernel
def read_rules(context: Context, rules: Rules) -> None:
    rules_in_force: Rules = _parameters(context)
    assign(rules, rules_in_force)


@inline
def _span(
    rules: Rules, axis: int, start: int, size: int, template: int, mv: int, shift: int, chroma: bool
) -> tuple[int, int]:
    """Return the window along one axis, for a block and a template given in luma samples."""
    before, after = (1, 2) if chroma else (3, 4)
    if rules.window == "strict" and mv & ((16 << shift) - 1) == 0:
        before = after = 0
    elif rules.window == "margin":
        before = after = (rules.margin_y if axis else rules.margin_x) >> shift
    elif rules.window == "reach":
        before = after = rules.range >> shift
    elif rules.window == "point":
        before = (rules.point_y if axis else rules.point_x) >> shift
        after = before + 1 - (size >> shift)
    elif rules.window == "unbounded":
        reach = (rules.range + (rules.rounding != "off") + shift) >> shift
        before, after = before + reach, after + reach
    first = (start >> shift) + (mv >> (4 + shift))
    return first - before - (0 if chroma else template), first + (size >> shift) + after


@kernel
def find_window(context: Context, block: Refinement, lx: int, component: int, window: Window) -> None:
    """Set `window` to what one list of a block may read of a component."""
    rules = block.rules
    anchor = block.anchors[lx]
    chroma = component != Y
    shift_x, shift_y = context.sps.shift_x[component], context.sps.shift_y[component]
    window.left, window.right = _span(rules, 0, block.x, block.width, block.template_left, anchor.x, shift_x, chroma)
    window.top, window.bottom = _span(rules, 1, block.y, block.height, block.template_top, anchor.y, shift_y, chroma)
    window.padding = rules.padding


@kernel
def luma_fetches(context: Context, block: Refinement, lx: int) -> int:
    """Return the luma samples in one list's window."""
    window = local(Window)
    find_window(context, block, lx, Y, window)
    return (window.right - window.left) * (window.bottom - window.top)
