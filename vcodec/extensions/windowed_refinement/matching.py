"""The search for the offset at which patches of the references match each other, or their templates."""

from vcodec.coding.inter.dmvr import parabola_minimum
from vcodec.coding.motion.vectors import clip_mv
from vcodec.coding.state.context import Context
from vcodec.coding.state.parameters import Reference
from vcodec.coding.state.picture import Y
from vcodec.dsp.distortion import sad
from vcodec.dsp.interpolate import interpolate_luma
from vcodec.extensions.windowed_refinement import TOOL
from vcodec.extensions.windowed_refinement.kernels import (
    LANES,
    MOST_ROWS,
    TILE,
    interpolate_for_matching,
    interpolate_mirrored,
    round_for_matching,
)
from vcodec.extensions.windowed_refinement.padding import PADDED_SIZE, holds, read_padded, seen_from
from vcodec.extensions.windowed_refinement.window import MOST_RANGE, Refinement, Rules, Window, find_window
from vcodec.jit import (
    Int8,
    Int16,
    Int32,
    Ptr,
    Ref,
    Sample,
    Struct,
    array,
    fill,
    inline,
    kernel,
    local,
    position_of,
    table,
)
from vcodec.tables.interpolation import AFFINE, REGULAR, TAPS

_SIDE = 2 * MOST_RANGE + 3  # of the square of whole offsets, with a border that stays untried
PLANE_SIZE = (TILE + 2 * MOST_RANGE + 2) * 2 * LANES
_UNTRIED = -1
_HALVINGS = table(
    Int8, TOOL.rows_by_word("fractions", {"parabola": 0, "none": 0, "half": 1, "quarter": 2, "eighth": 3})
)
"""How many times the search halves its step below one sample."""
_STEPS = table(Int8, [(0, -1), (-1, 0), (1, 0), (0, 1), (-1, -1), (1, -1), (-1, 1), (1, 1)])


class Patch(Struct):
    """A rectangle of one reference that the search moves over its range. At least one side is at most 16."""

    width: int
    height: int
    source: Ptr[Sample]  # at the first tap of the range's corner
    source_stride: int
    window: Window  # counted from `source`; only for the 8-tap and 6-tap filters
    fraction_x: int  # of the search's start, in sixteenths
    fraction_y: int
    stride: int  # of `plane` and `template`
    plane: Ptr[Int16] = array(PLANE_SIZE)  # its predictions at all whole offsets
    template: Ptr[Int16]  # what its prediction should equal; not for bilateral matching
    scratch: Ptr[Sample] = array(PADDED_SIZE)  # holds `source` where that is padded


class Match(Struct):
    """The state of one search for an offset, by bilateral matching or by template matching."""

    rules: Ref[Rules]
    bilateral: bool  # the second patch moves against the first and is compared with it; else each has a template
    bit_depth: int
    count: int  # of patches
    patches: Ptr[Patch] = array(2)
    x: int  # the best offset so far, in sixteenths
    y: int
    cost: int  # at that offset
    costs: Ptr[Int32] = array(_SIDE * _SIDE)  # at each whole offset, or _UNTRIED


@inline
def _start_of(rules: Rules, mv: int) -> int:
    """Return a component of the vector at which the search starts: the anchor's, rounded unless `rounding` is off."""
    return mv if rules.rounding == "off" else (mv + 8) & -16


@inline
def patch_stride(rules: Rules, width: int) -> int:
    stride: int = (width + 2 * rules.range + LANES - 1) & -LANES
    return stride


@kernel
def _interpolate_long_taps(
    match: Match, patch: Patch, mv_x: int, mv_y: int, target: Ptr[Int16], width: int, height: int
) -> None:
    filter_set = REGULAR if match.rules.match_filter == "8-tap" else AFFINE
    bit_depth = match.bit_depth
    strip = local(Int16, MOST_ROWS * LANES)
    step = patch.source_stride
    fraction_x, fraction_y = mv_x & 15, mv_y & 15
    for x in range(0, width, LANES):
        left, top = x + (mv_x >> 4), mv_y >> 4
        first = patch.source + (top * step + left)
        window = seen_from(patch.window, left, top, local(Window))
        if window.padding in ("mirror", "blend") and not holds(window, (0, 0, min(width - x, LANES) + 7, height + 7)):
            across, down = TAPS[filter_set][fraction_x], TAPS[filter_set][fraction_y]
            interpolate_mirrored(first, step, window, across, down, strip, LANES, height, bit_depth)
        else:
            source = first + 3 * (step + 1)
            interpolate_luma(
                source, step, strip, LANES, LANES, height, fraction_x, fraction_y, filter_set, bit_depth, False
            )
        round_for_matching(strip, target + x, patch.stride, height)


@inline
def _interpolate(match: Match, patch: Patch, x: int, y: int, target: Ptr[Int16], width: int, height: int) -> None:
    """Write 10-bit samples from (x, y) sixteenths past the range's corner."""
    mv_x, mv_y = x + patch.fraction_x, y + patch.fraction_y
    if match.rules.match_filter == "bilinear":
        interpolate_for_matching(
            patch.source, patch.source_stride, target, patch.stride, width, height, mv_x, mv_y, match.bit_depth
        )
    else:
        _interpolate_long_taps(match, patch, mv_x, mv_y, target, width, height)


@kernel
def add_patch(
    context: Context,
    match: Match,
    block: Refinement,
    lx: int,
    reference: Reference,
    x: int,
    y: int,
    width: int,
    height: int,
) -> Patch:
    """Add the patch that one list's anchor gives a rectangle of the current picture."""
    patch = match.patches[match.count]
    rules = block.rules
    window = local(Window)
    match.count += 1
    match.rules = rules
    match.bit_depth = context.sps.bit_depth
    mv_x, mv_y = _start_of(rules, block.anchors[lx].x), _start_of(rules, block.anchors[lx].y)
    left, top = x + (mv_x >> 4) - rules.range, y + (mv_y >> 4) - rules.range
    columns, rows = width + 2 * rules.range, height + 2 * rules.range
    find_window(context, block, lx, Y, window)
    extra = 1
    if rules.match_filter != "bilinear":
        left, top = left - 3, top - 3
        extra = 7
        seen_from(window, left, top, patch.window)
    source, step = read_padded(context, reference, Y, window, left, top, columns + extra, rows + extra, patch.scratch)
    patch.width, patch.height = width, height
    patch.stride = patch_stride(rules, width)
    patch.source, patch.source_stride = source, step
    patch.fraction_x, patch.fraction_y = mv_x & 15, mv_y & 15
    _interpolate(match, patch, 0, 0, patch.plane, columns, rows)
    return patch


@kernel
def patch_at(match: Match, patch: Patch, x: int, y: int, scratch: Ptr[Int16]) -> Ptr[Int16]:
    """Return a patch's prediction at an offset in sixteenths."""
    x, y = x + 16 * match.rules.range, y + 16 * match.rules.range
    if (x | y) & 15 == 0:
        return patch.plane + ((y >> 4) * patch.stride + (x >> 4))
    _interpolate(match, patch, x, y, scratch, patch.width, patch.height)
    return scratch


@kernel
def cost_at(match: Match, x: int, y: int) -> int:
    """Return the SAD at an offset in sixteenths; for bilateral matching, over the even rows."""
    scratch = local(Int16, 2 * PLANE_SIZE)
    first = match.patches[0]
    if match.bilateral:
        one = patch_at(match, first, x, y, scratch)
        other = patch_at(match, match.patches[1], -x, -y, scratch + PLANE_SIZE)
        return sad(one, 2 * first.stride, other, 2 * first.stride, first.width, first.height >> 1)
    cost = 0
    for index in range(match.count):
        patch = match.patches[index]
        cost += sad(
            patch_at(match, patch, x, y, scratch), patch.stride, patch.template, patch.stride, patch.width, patch.height
        )
    return cost


@inline
def _whole_costs(match: Match, x: int, y: int) -> Ptr[Int32]:
    return match.costs + ((y + _SIDE // 2) * _SIDE + x + _SIDE // 2)


@inline
def _try_offset(match: Match, x: int, y: int) -> int:
    cost = cost_at(match, x, y)
    if cost < match.cost:
        match.x, match.y = x, y
        match.cost = cost
    return cost


@kernel
def _try_whole_offset(match: Match, x: int, y: int) -> None:
    if _whole_costs(match, x, y)[0] == _UNTRIED:
        _whole_costs(match, x, y)[0] = _try_offset(match, 16 * x, 16 * y)


@inline
def _search_whole(match: Match) -> None:
    reach = match.rules.range
    if match.rules.shape == "cross":
        for _ in range(reach):
            x, y = match.x >> 4, match.y >> 4
            for step in range(4):
                _try_whole_offset(match, x + _STEPS[step][0], y + _STEPS[step][1])
            if 16 * x == match.x and 16 * y == match.y:
                return
        return
    for y in range(-reach, reach + 1):
        across = reach - abs(y) if match.rules.shape == "diamond" else reach
        for x in range(-across, across + 1):
            _try_whole_offset(match, x, y)


@inline
def _search_fractions(match: Match) -> None:
    rules = match.rules
    around = _whole_costs(match, match.x >> 4, match.y >> 4)
    if rules.fractions == "parabola" and min(around[-1], around[1], around[-_SIDE], around[_SIDE]) != _UNTRIED:
        match.x += parabola_minimum(around[-1], match.cost, around[1])
        match.y += parabola_minimum(around[-_SIDE], match.cost, around[_SIDE])
    for level in range(_HALVINGS[position_of(rules.fractions)]):
        centre_x, centre_y = match.x, match.y
        for step in range(4 if rules.shape == "cross" else 8):
            x, y = centre_x + _STEPS[step][0] * (8 >> level), centre_y + _STEPS[step][1] * (8 >> level)
            if max(abs(x), abs(y)) <= 16 * rules.range:
                _try_offset(match, x, y)


@kernel
def search_offset(match: Match) -> None:
    """Move from the offset (0, 0), whose cost is set, to the best one. Only a lower cost wins."""
    fill(match.costs, _UNTRIED, _SIDE * _SIDE)
    _whole_costs(match, 0, 0)[0] = match.cost
    _search_whole(match)
    _search_fractions(match)


@kernel
def move_vector(block: Refinement, lx: int, x: int, y: int) -> None:
    """Set one list's refined vector from the offset that the search found."""
    rules = block.rules
    anchor = block.anchors[lx]
    stays_rounded = rules.rounding == "keep" or (rules.rounding == "conditional" and x | y != 0)
    block.refined[lx].x = clip_mv(x + (_start_of(rules, anchor.x) if stays_rounded else anchor.x))
    block.refined[lx].y = clip_mv(y + (_start_of(rules, anchor.y) if stays_rounded else anchor.y))
