"""The sample processes of IPS. Blocks are at least 4 wide."""

from vcodec.extensions.ips import TOOL
from vcodec.extensions.ips.filters import GROUPS
from vcodec.jit import Const, Int16, Int32, Ptr, Sample, Struct, array, clip, inline, kernel, table
from vcodec.jit.simd import Vec, load, madd, narrow, ramp, select, splat, store, widen

REACH = 2
"""The furthest that the refinement looks past the ends of an edge."""
_SUM_BITS = 10
_TAPS = table(Int16, [[[(tap << _SUM_BITS) // sum(taps) for tap in taps] for taps in group] for group in GROUPS])

# Distance and weight in the border, then inside it. At distance 0 each of the two samples counts twice.
_PRESETS = table(Int16, TOOL.rows_by_word("weights", {"a": (1, 10, 2, 13), "b": (1, 7, 1, 7), "c": (0, 7, 0, 7)}))


class Refinement(Struct):
    """What the refinement reads: a block's padded reference samples, and how they are weighted."""

    top: Ptr[Sample] = array(64 + 2 * REACH)  # index REACH lies above the first column
    left: Ptr[Sample] = array(64 + 2 * REACH)  # index REACH lies beside the first row
    preset: int  # the position of the parameter `weights`
    border: int  # rows and columns that take the preset's first distance and weight


class Slope(Struct):
    """The direction of an angular prediction, and its groups of 8-tap filters."""

    angle: int  # intraPredAngle
    first_group: int  # for the first row
    group: int  # for the others


@inline
def _pair_sum(edge: Ptr[Sample], at: int, distance: int, lanes: Const) -> Vec:
    return load(edge, REACH + at - distance, lanes) + load(edge, REACH + at + distance, lanes)


@inline
def _edge_terms(refinement: Refinement, x: int, y: int, lanes: Const) -> tuple[Vec, Vec]:
    """Return the sum of the four edge samples for part of a row, and the weight of each in 256ths."""
    preset = _PRESETS[refinement.preset]
    top, left = refinement.top, refinement.left
    in_border = ramp(Int16, lanes) < (refinement.border - x if y >= refinement.border else lanes)
    near = _pair_sum(top, x, preset[0], lanes) + _pair_sum(left, y, preset[0], 1)[0]
    far = _pair_sum(top, x, preset[2], lanes) + _pair_sum(left, y, preset[2], 1)[0]
    return select(in_border, near, far), select(in_border, splat(preset[1], Int16, lanes), preset[3])


@inline
def _refine(refinement: Refinement, target: Ptr[Sample], stride: int, width: int, height: int, lanes: Const) -> None:
    for y in range(height):
        for x in range(0, width, lanes):
            edges, weights = _edge_terms(refinement, x, y, lanes)
            sums = madd(edges, weights, load(target, y * stride + x, lanes), 256 - 4 * weights)
            store(target, y * stride + x, narrow((sums + 128) >> 8))


@kernel
def refine(refinement: Refinement, target: Ptr[Sample], stride: int, width: int, height: int) -> None:
    """Replace each predicted sample by its weighted sum with the edges."""
    if width == 4:
        _refine(refinement, target, stride, 4, height, 4)
    elif width == 8:
        _refine(refinement, target, stride, 8, height, 8)
    else:
        _refine(refinement, target, stride, width, height, 16)


@inline
def _project(
    line: Ptr[Sample],
    slope: Slope,
    fused: Refinement,
    target: Ptr[Sample],
    stride: int,
    size: tuple[int, int],
    highest: int,
    lanes: Const,
) -> None:
    for y in range(size[1]):
        position = (y + 1) * slope.angle
        taps = _TAPS[slope.group if y else slope.first_group][position & 31]
        start = line + ((position >> 5) - 3)
        for x in range(0, size[0], lanes):
            sums = splat(0, Int32, lanes)
            for tap in range(0, 8, 2):
                sums += madd(load(start, x + tap, lanes), taps[tap], load(start, x + tap + 1, lanes), taps[tap + 1])
            if fused:
                edges, weights = _edge_terms(fused, x, y, lanes)
                sums = (sums * widen(256 - 4 * weights) + (widen(edges) * widen(weights) << _SUM_BITS)) >> 8
            store(target, y * stride + x, clip(narrow((sums + (1 << (_SUM_BITS - 1))) >> _SUM_BITS), 0, highest))


@kernel
def predict_angular_8tap(
    line: Ptr[Sample],
    slope: Slope,
    fused: Refinement,
    target: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
    bit_depth: int,
) -> None:
    """Predict rows from `line`, which starts above the first column. Unless `fused` is null, refine before rounding."""
    highest = (1 << bit_depth) - 1
    if width <= 4:
        _project(line, slope, fused, target, stride, (4, height), highest, 4)
    elif width == 8:
        _project(line, slope, fused, target, stride, (8, height), highest, 8)
    else:
        _project(line, slope, fused, target, stride, (width, height), highest, 16)
