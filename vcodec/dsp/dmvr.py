"""The kernels of decoder-side motion vector refinement, DMVR (8.5.3): bilinear predictions and their matching costs."""

from vcodec.dsp.interpolate import LOOK_AHEAD
from vcodec.jit import Const, Int16, Int32, Ptr, Sample, inline, kernel, prefetch
from vcodec.jit.simd import Vec, dot_pairs, load, load_rows, splat, store, total

SEARCH_RANGE = 2
SEARCH_SIDE = 2 * SEARCH_RANGE + 1
SEARCH_STRIDE = 32
SEARCH_AREA = SEARCH_STRIDE * (16 + 2 * SEARCH_RANGE)
_CENTRE = SEARCH_RANGE * (SEARCH_STRIDE + 1)


@inline
def _bilinear_row(source: Ptr[Sample], fraction: int, bit_depth: int, lanes: Const) -> Vec:
    prefetch(source + LOOK_AHEAD)
    sums = load(source, 0, lanes) * (16 - fraction) + load(source, 1, lanes) * fraction
    return (sums + (1 << (bit_depth - 7))) >> (bit_depth - 6)


@inline
def bilinear_strip(
    source: Ptr[Sample],
    source_stride: int,
    target: Ptr[Int16],
    stride: int,
    height: int,
    fractions: tuple[int, int],
    bit_depth: int,
    lanes: Const,
) -> None:
    """Write `lanes` columns at 10 bits, for a position in sixteenths past `source`."""
    upper = _bilinear_row(source, fractions[0], bit_depth, lanes)
    for y in range(height):
        lower = _bilinear_row(source + (y + 1) * source_stride, fractions[0], bit_depth, lanes)
        store(target, y * stride, upper + (((lower - upper) * fractions[1] + 8) >> 4))
        upper = lower


@kernel
def interpolate_bilinear(
    source: Ptr[Sample], stride: int, target: Ptr[Int16], height: int, fraction_x: int, fraction_y: int, bit_depth: int
) -> None:
    """Write `height` rows of SEARCH_STRIDE samples at 10 bits, by bilinear interpolation (8.5.3.2.2)."""
    bilinear_strip(source, stride, target, SEARCH_STRIDE, height, (fraction_x, fraction_y), bit_depth, SEARCH_STRIDE)


@inline
def _cost(first: Ptr[Int16], second: Ptr[Int16], offset: int, height: int, width: Const) -> int:
    first, second = first + (_CENTRE + offset), second + (_CENTRE - offset)
    sums = splat(0, Int16, 2 * width)
    for at in range(0, height * SEARCH_STRIDE, 4 * SEARCH_STRIDE):
        sums += abs(
            load_rows(first + at, 2 * SEARCH_STRIDE, width, 2) - load_rows(second + at, 2 * SEARCH_STRIDE, width, 2)
        )
    return total(dot_pairs(sums, splat(1, Int16, 2 * width)))


@kernel
def centre_cost(first: Ptr[Int16], second: Ptr[Int16], width: int, height: int) -> int:
    """Return the SAD, over every other row, of the blocks at the centres of two search areas (8.5.3.3)."""
    return _cost(first, second, 0, height, 16) if width == 16 else _cost(first, second, 0, height, 8)


@inline
def _all_costs(first: Ptr[Int16], second: Ptr[Int16], costs: Ptr[Int32], height: int, width: Const) -> None:
    for row in range(SEARCH_SIDE):
        for column in range(SEARCH_SIDE):
            offset = (row - SEARCH_RANGE) * SEARCH_STRIDE + column - SEARCH_RANGE
            costs[row * SEARCH_SIDE + column] = _cost(first, second, offset, height, width)


@kernel
def mirrored_costs(first: Ptr[Int16], second: Ptr[Int16], width: int, height: int, costs: Ptr[Int32]) -> None:
    """Write sadArray: the cost of each of the 5x5 offsets, added to the first block and taken from the second."""
    if width == 16 and height == 16:
        _all_costs(first, second, costs, 16, 16)
    elif width == 16:
        _all_costs(first, second, costs, height, 16)
    else:
        _all_costs(first, second, costs, height, 8)
