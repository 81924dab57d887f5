"""The rules of a refinement, and the window of a reference picture that they allow a block to read."""

from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Mv
from vcodec.coding.state.picture import Y
from vcodec.config.registry import NAMES, parameter_index
from vcodec.jit import Ptr, Struct, array, inline, kernel, local

FOOTPRINT, STRICT, MARGIN, REACH, UNBOUNDED, POINT = range(6)
NEAREST, MIRROR, BLEND, DEPTH, BORDER = range(5)
SQUARE, DIAMOND, CROSS = range(3)
PARABOLA, NO_FRACTION, HALF, QUARTER, EIGHTH = range(5)
NOT_ROUNDED, UNDO, KEEP, CONDITIONAL = range(4)
BILINEAR, EIGHT_TAPS, SIX_TAPS = range(3)
MOST_RANGE = 7

TOOL_INDEX = NAMES.index("windowed_refinement")
_FIRST = parameter_index("windowed_refinement", "window")


class Rules(Struct):
    """The tool's parameters."""

    window: int
    margin: Ptr[int] = array(2)  # across and down
    point: Ptr[int] = array(2)
    padding: int
    shape: int
    range: int
    fractions: int
    rounding: int
    match_filter: int


class Refinement(Struct):
    """A block of luma samples whose vectors are refined. `anchors` are the unrefined ones."""

    rules: Rules
    x: int
    y: int
    width: int
    height: int
    template_left: int  # columns of a template beside the block
    template_top: int
    anchors: Ptr[Mv] = array(2)
    refined: Ptr[Mv] = array(2)


class Window(Struct):
    """Samples of one component of a reference picture; right and bottom are exclusive."""

    left: int
    top: int
    right: int
    bottom: int
    padding: int


@kernel
def read_rules(context: Context, rules: Rules) -> None:
    values = context.sps.extensions.parameters + _FIRST
    rules.window, rules.margin[0], rules.margin[1] = values[0], values[1], values[2]
    rules.point[0], rules.point[1], rules.padding, rules.shape = values[3], values[4], values[5], values[6]
    rules.range, rules.fractions, rules.rounding, rules.match_filter = values[7], values[8], values[9], values[10]


@inline
def _span(
    rules: Rules, axis: int, start: int, size: int, template: int, mv: int, shift: int, chroma: bool
) -> tuple[int, int]:
    """Return the window along one axis, for a block and a template given in luma samples."""
    before, after = (1, 2) if chroma else (3, 4)
    if rules.window == STRICT and mv & ((16 << shift) - 1) == 0:
        before = after = 0
    elif rules.window in (MARGIN, REACH):
        before = after = (rules.margin[axis] if rules.window == MARGIN else rules.range) >> shift
    elif rules.window == POINT:
        before = rules.point[axis] >> shift
        after = before + 1 - (size >> shift)
    elif rules.window == UNBOUNDED:
        reach = (rules.range + (rules.rounding != NOT_ROUNDED) + shift) >> shift
        before, after = before + reach, after + reach
    first = (start >> shift) + (mv >> (4 + shift))
    return first - before - (0 if chroma else template), first + (size >> shift) + after


@kernel
def find_window(context: Context, block: Refinement, lx: int, component: int, window: Window) -> None:
    rules, anchor, chroma = block.rules, block.anchors[lx], component != Y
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
