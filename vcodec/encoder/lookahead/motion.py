"""Block motion between two source pictures: matched coarse to fine, then refined along the picture's gradients."""

from vcodec.coding.state.motion import Mv
from vcodec.dsp.distortion import sad, sse
from vcodec.dsp.interpolate import interpolate_luma
from vcodec.encoder.lookahead.pyramid import BIT_DEPTH, Plane
from vcodec.jit import Int16, Int32, Ptr, Sample, Struct, allocate, clip, inline, kernel, local
from vcodec.jit.simd import dot_pairs, load_rows, splat, total
from vcodec.tables.interpolation import REGULAR

MAX_BLOCK_SIZE = 16
_COARSE_BLOCK_SIZE = 8
_LARGE_PICTURE_SIDE = 720
_MOST_OUTSIDE = 24
"""How far outside the picture a block may start. With its size and the filter taps this stays within the margin."""
_COARSEST_RANGE = 8  # of the full search at the top of the pyramid
_MOST_STEPS = 8
_GRADIENT_STEPS = 3


class MotionField(Struct):
    """A vector in 1/16 samples for each block of a plane."""

    vectors: Ptr[Mv]
    columns: Int32
    rows: Int32
    block_size: Int32


class _Match(Struct):
    """The search for one block, and the best vector so far."""

    source: Ptr[Sample]
    reference: Ptr[Sample]  # at the block's own position
    stride: int
    side: int  # the block's width and height
    lowest: Mv  # this and `highest` bound the vector, in whole samples
    highest: Mv
    expected: Mv  # the predictor from the coarser level, in whole samples
    best: Mv  # in whole samples during the integer search, then in 1/16
    cost: int  # of `best`: SAD plus a penalty during the integer search, then squared error


@inline
def _try_integer(match: _Match, x: int, y: int) -> None:
    x, y = clip(x, match.lowest.x, match.highest.x), clip(y, match.lowest.y, match.highest.y)
    # Flat areas match anywhere, so a vector pays for straying from its neighbours'.
    cost = min(abs(x - match.expected.x) + abs(y - match.expected.y), 8) * match.side
    stride = match.stride
    cost += sad(match.source, stride, match.reference + (y * stride + x), stride, match.side, match.side)
    if cost < match.cost:
        match.best.x, match.best.y = x, y
        match.cost = cost


@kernel
def _try_neighbour(match: _Match, field: MotionField, column: int, row: int, scale: int) -> None:
    vector = field.vectors[clip(row, 0, field.rows - 1) * field.columns + clip(column, 0, field.columns - 1)]
    x, y = (vector.x * scale + 8) >> 4, (vector.y * scale + 8) >> 4
    if x != match.best.x or y != match.best.y:
        _try_integer(match, x, y)


@kernel
def _try_square(match: _Match, radius: int) -> None:
    centre_x, centre_y = match.best.x, match.best.y
    for y in range(-radius, radius + 1):
        for x in range(-radius, radius + 1):
            if x or y:
                _try_integer(match, centre_x + x, centre_y + y)


@kernel
def _search_integer(match: _Match, field: MotionField, column: int, row: int, coarser: MotionField) -> None:
    """Start from the best of the coarser level's and the neighbours' vectors, and descend by square steps."""
    match.expected.x = match.expected.y = 0
    parent_column, parent_row = (
        column * match.side // (2 * _COARSE_BLOCK_SIZE),
        row * match.side // (2 * _COARSE_BLOCK_SIZE),
    )
    if coarser.columns:
        parent = coarser.vectors[parent_row * coarser.columns + parent_column]
        match.expected.x, match.expected.y = parent.x >> 3, parent.y >> 3
    match.cost = 1 << 30
    _try_integer(match, match.expected.x, match.expected.y)
    if coarser.columns:
        _try_integer(match, 0, 0)
        _try_neighbour(match, coarser, parent_column + 1, parent_row, 2)
        _try_neighbour(match, coarser, parent_column, parent_row + 1, 2)
    else:
        _try_square(match, _COARSEST_RANGE)
    _try_neighbour(match, field, column - 1, row, 1)
    _try_neighbour(match, field, column, row - 1, 1)
    _try_neighbour(match, field, column + 1, row - 1, 1)
    for _ in range(_MOST_STEPS):
        cost = match.cost
        _try_square(match, 1)
        if match.cost == cost:
            break
    match.best.x <<= 4
    match.best.y <<= 4


@kernel
def compensate_source_block(
    reference: Ptr[Sample], stride: int, x: int, y: int, size: int, target: Ptr[Sample]
) -> None:
    """Write, row after row, the luma block that lies (x, y) sixteenths of a sample from `reference`."""
    start = reference + ((y >> 4) * stride + (x >> 4))
    interpolate_luma(start, stride, target, size, size, size, x & 15, y & 15, REGULAR, BIT_DEPTH, True)


@kernel
def _try_fraction(match: _Match, x: int, y: int, prediction: Ptr[Sample]) -> bool:
    x, y = clip(x, match.lowest.x << 4, match.highest.x << 4), clip(y, match.lowest.y << 4, match.highest.y << 4)
    compensate_source_block(match.reference, match.stride, x, y, match.side, prediction)
    cost = sse(match.source, match.stride, prediction, match.side, match.side, match.side)
    if cost >= match.cost:
        return False
    match.best.x, match.best.y = x, y
    match.cost = cost
    return True


@kernel
def _gradient_step(match: _Match, prediction: Ptr[Sample]) -> tuple[int, int]:
    """Return the least-squares (Lucas-Kanade) move, in 1/16 samples, that takes `prediction` to the block."""
    stride = match.stride
    xx = xy = yy = xe = ye = splat(0, Int32, 16)
    for y in range(0, match.side, 4):
        for x in range(0, match.side, 8):
            at = match.source + (y * stride + x)
            across = load_rows(at + 1, stride, 8, 4) - load_rows(at - 1, stride, 8, 4)
            down = load_rows(at + stride, stride, 8, 4) - load_rows(at - stride, stride, 8, 4)
            error = load_rows(at, stride, 8, 4) - load_rows(prediction + (y * match.side + x), match.side, 8, 4)
            xx, xy, yy = xx + dot_pairs(across, across), xy + dot_pairs(across, down), yy + dot_pairs(down, down)
            xe, ye = xe + dot_pairs(across, error), ye + dot_pairs(down, error)
    damping = 1 + (total(xx) + total(yy)) // 32
    a, b, c = (total(xx) + damping) >> 2, total(xy) >> 2, (total(yy) + damping) >> 2
    p, q = total(xe) >> 2, total(ye) >> 2
    # Central differences span two samples, which makes the factor 32; they understate sharp detail, so take less.
    determinant = max(a * c - b * b, 1)
    step_x, step_y = 28 * (c * p - b * q) + determinant // 2, 28 * (a * q - b * p) + determinant // 2
    return clip(step_x // determinant, -12, 12), clip(step_y // determinant, -12, 12)


@kernel
def _search_fraction(match: _Match) -> None:
    prediction = local(Int16, MAX_BLOCK_SIZE * MAX_BLOCK_SIZE)
    match.cost = 1 << 40
    _try_fraction(match, match.best.x, match.best.y, prediction)
    for _ in range(_GRADIENT_STEPS):
        step_x, step_y = _gradient_step(match, prediction)
        x, y = match.best.x, match.best.y
        if step_x == 0 and step_y == 0:
            break
        if not _try_fraction(match, x + step_x, y + step_y, prediction) and (
            abs(step_x) + abs(step_y) < 3 or not _try_fraction(match, x + step_x // 2, y + step_y // 2, prediction)
        ):
            break


@kernel
def _match_level(current: Plane, reference: Plane, field: MotionField, coarser: MotionField, is_finest: bool) -> None:
    match = local(_Match)
    match.stride = current.stride
    match.side = field.block_size
    for row in range(field.rows):
        for column in range(field.columns):
            x, y = column * match.side, row * match.side
            match.source = current.samples + (y * current.stride + x)
            match.reference = reference.samples + (y * current.stride + x)
            match.lowest.x, match.lowest.y = -_MOST_OUTSIDE - x, -_MOST_OUTSIDE - y
            match.highest.x = current.width + _MOST_OUTSIDE - MAX_BLOCK_SIZE - x
            match.highest.y = current.height + _MOST_OUTSIDE - MAX_BLOCK_SIZE - y
            _search_integer(match, field, column, row, coarser)
            if is_finest:
                _search_fraction(match)
            field.vectors[row * field.columns + column] = match.best


def estimate_source_motion(current: list[Plane], reference: list[Plane], roughly: bool = False) -> MotionField:
    """Return where each block of one pyramid's picture lies in the other's."""
    has_large_blocks = roughly or min(current[0].width, current[0].height) >= _LARGE_PICTURE_SIDE
    field = MotionField()
    for level in reversed(range(len(current))):
        size = MAX_BLOCK_SIZE if has_large_blocks and level == 0 else _COARSE_BLOCK_SIZE
        columns, rows = -(-current[level].width // size), -(-current[level].height // size)
        coarser, field = field, MotionField(vectors=allocate(Mv, columns * rows), columns=columns, rows=rows)
        field.block_size = size
        _match_level(current[level], reference[level], field, coarser, level == 0)
    return field
