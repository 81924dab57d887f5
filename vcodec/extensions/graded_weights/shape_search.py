"""Finds the shape of weights that lowers a block's squared error most, from sums over a grid of 4x4 cells."""

from vcodec.extensions.graded_weights.shapes import (
    ANGLE_COUNT,
    CENTRE_COUNT,
    CURVED_ENDS,
    LANES,
    LINE,
    MATRIX,
    MATRIX_COUNT,
    PLANE,
    PLANE_COUNT,
    RADIAL,
    RECURSIVE,
    Shape,
    weights_at,
)
from vcodec.extensions.graded_weights.syntax import steepest_slope
from vcodec.jit import Int16, Int32, Ptr, Sample, Struct, array, assign, clear, inline, kernel, local
from vcodec.jit.simd import dot_pairs, load, narrow, splat, store, widen

_GRID = 4
_HALF_RANGE = 32  # of a field, which runs from 0 to 64


class ShapeSearch(Struct):
    """The sums by which shapes are compared, for each cell, and the best shape so far.

    Here d is the difference of the two predictions, and r the error at the middle weight.
    """

    xs: Ptr[Int16] = array(LANES)  # each cell's centre
    ys: Ptr[Int16] = array(LANES)
    squares: Ptr[int] = array(LANES)  # the sum of d * d
    products: Ptr[int] = array(LANES)  # the sum of d * r
    reach: float  # how far the wide range moves the real weight for each step of the field
    best: Shape
    narrow: bool  # whether `best` takes the narrow range of weights
    saving: float  # the squared error that `best` saves


@kernel
def measure_cells(
    search: ShapeSearch, limits: Shape, shift: int, source: Ptr[Sample], stride: int, parts: Ptr[Sample]
) -> float:
    """Begin the search, and return the most that any shape could save. The two `parts` lie end to end."""
    width, height = limits.width, limits.height
    middle = limits.low + limits.span // 2
    sums = local(Int32, 8)
    clear(search)
    search.best = limits
    search.reach = limits.span / (2 * _HALF_RANGE << shift)
    for band in range(_GRID):
        for x in range(0, width, 8):
            squares = products = splat(0, Int32, 4)
            for y in range(band * height // _GRID, (band + 1) * height // _GRID):
                second = load(parts, (height + y) * width + x, 8)
                difference = load(parts, y * width + x, 8) - second
                error = (
                    load(source, y * stride + x, 8)
                    - second
                    - narrow((widen(difference) * middle + (1 << shift >> 1)) >> shift)
                )
                squares, products = squares + dot_pairs(difference, difference), products + dot_pairs(difference, error)
            store(sums, 0, squares)
            store(sums, 4, products)
            for pair in range(4):
                cell = band * _GRID + (x + 2 * pair) * _GRID // width
                search.squares[cell] += sums[pair]
                search.products[cell] += sums[4 + pair]
    most = 0.0
    for cell in range(LANES):
        search.xs[cell], search.ys[cell] = (
            (2 * (cell % _GRID) + 1) * width // 8,
            (2 * (cell // _GRID) + 1) * height // 8,
        )
        product, square = float(abs(search.products[cell])), float(search.squares[cell])
        step = min(product / (square + 1.0), search.reach * _HALF_RANGE)
        most += step * (2.0 * product - step * square)
    return most


@kernel
def _try_shape(search: ShapeSearch, shape: Shape) -> None:
    """Try a shape in its better direction, with both ranges."""
    field = local(Int16, LANES)
    square = 0
    product = 0
    shape.low, shape.span = -_HALF_RANGE, 2 * _HALF_RANGE
    shape.reverse = 0
    weights_at(shape, search.xs, search.ys, LANES, field)
    for cell in range(LANES):
        square += field[cell] * field[cell] * search.squares[cell]
        product += field[cell] * search.products[cell]
    for halvings in range(2):
        reach = search.reach / (1 << halvings)
        saving = reach * (2.0 * abs(product) - reach * square)
        if saving > search.saving:
            search.best = shape
            search.narrow = halvings != 0
            search.saving = saving
            if product < 0 and shape.kind == PLANE:
                search.best.place = PLANE_COUNT - 1 - shape.place
            elif product < 0:
                search.best.reverse = 1


@kernel
def _try_places(search: ShapeSearch, kind: int, count: int) -> None:
    shape = local(Shape)
    clear(shape)
    shape.width, shape.height = search.best.width, search.best.height
    shape.kind = kind
    for place in range(count):
        shape.place = place
        _try_shape(search, shape)


@inline
def _refine_ramp(search: ShapeSearch, has_profiles: bool) -> None:
    """Try the slopes and positions of the best line or circle, and then its profiles."""
    shape = local(Shape)
    assign(shape, search.best)
    for slope in range(steepest_slope(shape.kind, shape.place, shape.width, shape.height) + 1):
        for position in range(3 if shape.kind == LINE else 1):
            shape.slope, shape.position = slope, position
            _try_shape(search, shape)
    assign(shape, search.best)
    for profile in range(1, CURVED_ENDS + 1 if has_profiles else 0):
        shape.profile = profile
        _try_shape(search, shape)


@kernel
def search_shapes(search: ShapeSearch, all_kinds: bool) -> None:
    """Leave the best shape in `search`, if its `saving` is above zero."""
    _try_places(search, LINE, ANGLE_COUNT)
    if all_kinds:
        _try_places(search, RADIAL, CENTRE_COUNT)
    if search.saving > 0.0:
        _refine_ramp(search, all_kinds)
    if all_kinds:
        _try_places(search, MATRIX, MATRIX_COUNT)
        _try_places(search, PLANE, PLANE_COUNT // 2)
        _try_places(search, RECURSIVE, 1)
