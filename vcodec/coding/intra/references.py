"""The reference samples of an intra block: availability (8.4.5.2.8), substitution (8.4.5.2.9) and filtering."""

from vcodec.coding.neighbours import ABOVE_CTU, LEFT_CTU, neighbour
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Y, sample_at
from vcodec.jit import Int16, Ptr, Sample, Struct, array, floor_log2, inline, kernel
from vcodec.jit.simd import load, load_rows, splat, store

TOP, LEFT, SMOOTH_TOP, SMOOTH_LEFT = 0, 1, 2, 3
"""The rows of `References.lines`. The SMOOTH ones hold the filtered reference samples."""

_MARGIN = 64  # before a line, for the samples that negative angles project from the other one


class References(Struct):
    """The reference samples of an intra block, and what the choice of filters needs to know of the block.

    Each line starts at the top left corner and ends in copies of its last sample.
    """

    lines: Ptr[Ptr[Sample]] = array(4, _MARGIN + 256)  # read them through `line_of`
    width: int  # width and height of the block, in its component's samples
    height: int
    aspect: int  # log2 of width / height; with ISP, of the coding unit
    ref_line: int  # refIdx: 0 is the nearest line
    bit_depth: int
    luma: bool  # whether the block is luma
    plain_luma: bool  # luma from the nearest line and without ISP, whose reference samples may be filtered
    pdpc: bool  # whether PDPC applies, if the mode has it
    smoothed: bool  # whether the SMOOTH lines have been made


@inline
def line_of(references: References, which: int) -> Ptr[Sample]:
    """Return the corner sample of the line TOP, LEFT, SMOOTH_TOP or SMOOTH_LEFT."""
    return references.lines[which] + _MARGIN


@inline
def _precedes(cu: CodingUnit, size: int, x: int, y: int, later_x: int, later_y: int) -> bool:
    """Tell whether (x, y) is coded before the other position, in a unit cut into transform units of `size`.

    These come in Z order.
    """
    columns, rows = ((x - cu.x) ^ (later_x - cu.x)) & -size, ((y - cu.y) ^ (later_y - cu.y)) & -size
    return x < later_x if floor_log2(columns) > floor_log2(rows) else y < later_y


@kernel
def available_above(context: Context, cu: CodingUnit, x: int, y: int, width: int, wanted: int, chroma: bool) -> int:
    """Return how many of the `wanted` samples above a block are available. All counts are in luma samples."""
    if y == context.ctu.y and not context.ctu.available & ABOVE_CTU:
        return 0
    if y > cu.y and x + width < cu.x + cu.width:
        return min(wanted, 2 * width) if _precedes(cu, width, x + width, y - 1, x, y) else width
    count = width if y > cu.y else cu.x + cu.width - x
    while count < wanted:
        unit = neighbour(context, cu, x + count, y - 1, chroma)
        if not unit:
            return count
        count = unit.x + unit.width - x
    return wanted


@kernel
def available_left(context: Context, cu: CodingUnit, x: int, y: int, height: int, wanted: int, chroma: bool) -> int:
    """Return how many of the `wanted` samples left of a block are available. All counts are in luma samples."""
    if x == context.ctu.x and not context.ctu.available & LEFT_CTU:
        return 0
    if x > cu.x and y + height < cu.y + cu.height:
        return min(wanted, 2 * height) if _precedes(cu, height, x - 1, y + height, x, y) else height
    count = height if x > cu.x else cu.y + cu.height - y
    while count < wanted:
        unit = neighbour(context, cu, x - 1, y + count, chroma)
        if not unit:
            return count
        count = unit.y + unit.height - y
    return wanted


@inline
def _repeat(line: Ptr[Sample], start: int, end: int, value: int) -> None:
    for i in range(start, end, 16):
        store(line, i, splat(value, Int16, 16))


@inline
def _read_lines(
    references: References, block: Ptr[Sample], stride: int, above: int, beside: int, top_size: int, left_size: int
) -> None:
    """Copy the available samples, `above` the block and `beside` it on the left, and substitute the rest.

    A slice's part of a tile is a rectangle, so the available samples of a line have no gaps.
    """
    top, left = line_of(references, TOP), line_of(references, LEFT)
    reach = 1 + references.ref_line
    row, column = block - reach * stride, block - reach
    if above and beside:
        store(top, 0, load(row, -reach, 4))
        store(left, 0, load_rows(column - reach * stride, stride, 1, 4))
        last_above, last_beside = row[above - 1], column[(beside - 1) * stride]
    else:
        first = row[0] if above else column[0] if beside else 1 << (references.bit_depth - 1)
        store(top, 0, splat(first, Int16, 4))
        store(left, 0, splat(first, Int16, 4))
        last_above = row[above - 1] if above else first
        last_beside = column[(beside - 1) * stride] if beside else first
    for i in range(0, above, 16):
        store(top, reach + i, load(row, i, 16))
    for i in range(0, beside, 4):
        store(left, reach + i, load_rows(column + i * stride, stride, 1, 4))
    slack = 4 + 17 * references.ref_line  # the flattest angles reach 16 samples further for each line
    _repeat(top, reach + above, top_size + slack, last_above)
    _repeat(left, reach + beside, left_size + slack, last_beside)


@kernel
def gather_references(
    context: Context, cu: CodingUnit, component: int, x: int, y: int, width: int, height: int, references: References
) -> None:
    """Collect the samples around a block of `cu`, given in the component's own coordinates."""
    luma = component == Y
    planes = context.picture.planes
    isp = luma and cu.isp != 0
    shape_width, shape_height = (cu.width, cu.height) if isp else (width, height)
    references.width, references.height = width, height
    references.aspect = floor_log2(shape_width) - floor_log2(shape_height)
    references.ref_line = cu.ref_line if luma else 0
    references.bit_depth = context.sps.bit_depth
    references.luma = luma
    references.plain_luma = luma and not isp and cu.ref_line == 0
    references.pdpc = height >= 4 and references.ref_line == 0
    references.smoothed = False

    top_size, left_size = width + shape_width, height + shape_height
    shift_x, shift_y = context.sps.shift_x[component], context.sps.shift_y[component]
    luma_x, luma_y = x << shift_x, y << shift_y
    above = available_above(context, cu, luma_x, luma_y, width << shift_x, top_size << shift_x, not luma) >> shift_x
    beside = available_left(context, cu, luma_x, luma_y, height << shift_y, left_size << shift_y, not luma) >> shift_y
    block = sample_at(planes, component, x, y)
    _read_lines(references, block, planes.stride[component], above, beside, top_size, left_size)


@inline
def _smooth_line(line: Ptr[Sample], smooth: Ptr[Sample], size: int, corner: int) -> None:
    for i in range(0, size, 16):
        store(smooth, i + 1, (load(line, i, 16) + (load(line, i + 1, 16) << 1) + load(line, i + 2, 16) + 2) >> 2)
    smooth[0] = corner
    store(smooth, size, splat(line[size], Int16, 4))


@kernel
def smooth_references(references: References) -> None:
    """Filter the reference samples with [1 2 1] into the SMOOTH lines (8.4.5.2.10)."""
    top, left = line_of(references, TOP), line_of(references, LEFT)
    corner = (left[1] + 2 * top[0] + top[1] + 2) >> 2
    _smooth_line(top, line_of(references, SMOOTH_TOP), 2 * references.width, corner)
    _smooth_line(left, line_of(references, SMOOTH_LEFT), 2 * references.height, corner)
    references.smoothed = True


@inline
def choose_lines(references: References, smooth: bool) -> tuple[Ptr[Sample], Ptr[Sample]]:
    """Return the top and the left line: filtered if `smooth` (refFilterFlag) is set and the block allows it."""
    if smooth and references.plain_luma and references.width * references.height > 32:
        if not references.smoothed:
            smooth_references(references)
        return line_of(references, SMOOTH_TOP), line_of(references, SMOOTH_LEFT)
    return line_of(references, TOP), line_of(references, LEFT)
