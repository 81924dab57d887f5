"""Block matching for one vector in one reference picture, counting the vector's bits.

The integer search goes by SAD and resembles TZ search: diamonds of doubling radius, and a raster scan. The fractional
search goes by SATD, from the minimum of a parabola through the integer errors. "Whole" means integer-sample.
"""

from vcodec.coding.inter.block import predict_from_reference
from vcodec.coding.motion.amvp import HALF_SAMPLE_SHIFT
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Mv
from vcodec.coding.state.parameters import Reference
from vcodec.coding.state.picture import Y, sample_at
from vcodec.dsp.distortion import sad_even_rows, satd, sse
from vcodec.encoder.search.inter.predictors import find_predictors
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.inter.weighting import matching_target
from vcodec.encoder.search.state import LARGEST_AREA, NO_COST
from vcodec.entropy.cabac import BIT_SHIFT
from vcodec.jit import Int8, Ptr, Ref, Sample, Struct, array, clip, floor_log2, inline, kernel, local, table
from vcodec.tables.interpolation import HALF_SAMPLE, REGULAR

_DIAMOND = table(Int8, [(2, 0), (-2, 0), (0, 2), (0, -2), (1, 1), (-1, -1), (1, -1), (-1, 1)])
_LARGE_AREA = 32 * 32
_MAX_STEPS = 16


class Match(Struct):
    """The search for one motion vector in one reference picture."""

    context: Ref[Context]
    cu: Ref[CodingUnit]  # gives the block and the AMVR resolution
    reference: Ref[Reference]
    target: Ptr[Sample]  # the luma to match: the source, or in bi-prediction what the other list leaves
    target_stride: int
    bit_cost: int  # the SATD cost of one whole bit
    predictors: Ptr[Mv] = array(2)  # the AMVP candidates
    samples: Ptr[Sample]  # the reference at the block's own place
    stride: int
    low: Mv  # the least whole-sample vector that stays within the reference's padding
    high: Mv  # the greatest
    best: Mv  # in 1/16 samples, whichever kind of step found it
    cost: int  # of `best` with the vector's bits, by SAD or by SATD; NO_COST until there is one


@inline
def difference_bits(x: int, y: int) -> int:
    """Estimate the whole bits of a motion vector difference (MVD), given in the units in which it is coded."""
    return 2 * (floor_log2(abs(x)) + floor_log2(abs(y))) + 6


@inline
def bits_from(predictor: Mv, x: int, y: int, shift: int) -> int:
    """Estimate the whole bits of a vector's difference from a predictor, at an AMVR shift."""
    return difference_bits((x - predictor.x) >> shift, (y - predictor.y) >> shift)


@kernel
def vector_cost(match: Match, x: int, y: int) -> int:
    """Return the cost of coding a vector with the better predictor."""
    shift = match.cu.amvr_shift
    return match.bit_cost * min(
        bits_from(match.predictors[0], x, y, shift), bits_from(match.predictors[1], x, y, shift)
    )


@kernel
def begin_match(match: Match, inter: InterSearch, cu: CodingUnit, lx: int, ref_idx: int) -> None:
    """Prepare to match the source with a reference, at the resolution of `cu`."""
    context = inter.context
    match.context = context
    match.cu = cu
    match.reference = context.slice.references[lx][ref_idx]
    match.target, match.target_stride = matching_target(inter, lx, ref_idx)
    match.bit_cost = inter.bit_cost
    find_predictors(inter, cu, lx, ref_idx, match.predictors)
    picture = match.reference.picture
    match.samples, match.stride = sample_at(picture.planes, Y, cu.x, cu.y), picture.planes.stride[Y]
    margin = picture.padding - 8
    match.low.x, match.high.x = -cu.x - margin, picture.width + margin - cu.x - cu.width
    match.low.y, match.high.y = -cu.y - margin, picture.height + margin - cu.y - cu.height
    match.cost = NO_COST


@inline
def _keep_if_better(match: Match, x: int, y: int, cost: int) -> bool:
    if cost >= match.cost:
        return False
    match.best.x, match.best.y = x, y
    match.cost = cost
    return True


@kernel
def try_whole(match: Match, x: int, y: int) -> bool:
    """Judge a vector of whole samples by SAD; tell whether it is the new best."""
    x, y = clip(x, match.low.x, match.high.x), clip(y, match.low.y, match.high.y)
    cost = vector_cost(match, x << 4, y << 4)
    if cost >= match.cost or (match.cost < NO_COST and x << 4 == match.best.x and y << 4 == match.best.y):
        return False
    block = match.samples + (y * match.stride + x)
    cu = match.cu
    cost += sad_even_rows(match.target, match.target_stride, block, match.stride, cu.width, cu.height) << BIT_SHIFT
    return _keep_if_better(match, x << 4, y << 4, cost)


@inline
def try_nearest_whole(match: Match, mv: Mv) -> None:
    try_whole(match, (mv.x + 8) >> 4, (mv.y + 8) >> 4)


@kernel
def _search_diamonds(match: Match, reach: int) -> int:
    """Try diamonds of doubling radius around the best vector; return the radius that held a better one, or 0."""
    x, y = match.best.x >> 4, match.best.y >> 4
    found = 0
    radius = 1
    misses = 0
    most_misses = 3 if match.cu.width * match.cu.height >= _LARGE_AREA else 2
    while radius <= reach and misses < most_misses:
        misses += 1
        for i in range(4 if radius == 1 else 8):
            if try_whole(match, x + (_DIAMOND[i][0] * radius >> 1), y + (_DIAMOND[i][1] * radius >> 1)):
                found = radius
                misses = 0
        radius *= 2
    return found


@kernel
def search_whole(match: Match, reach: int) -> None:
    """Improve on the best whole vector so far, looking up to `reach` samples away in each step."""
    for _ in range(_MAX_STEPS):
        radius = _search_diamonds(match, reach)
        if radius == 0:
            return
        reach = radius


@kernel
def scan_whole(match: Match, reach: int, step: int) -> None:
    """Try a coarse raster around the best vector, for motion that no candidate leads to."""
    centre_x, centre_y = match.best.x >> 4, match.best.y >> 4
    for y in range(max(centre_y - reach, match.low.y), min(centre_y + reach, match.high.y) + 1, step):
        for x in range(max(centre_x - reach, match.low.x), min(centre_x + reach, match.high.x) + 1, step):
            try_whole(match, x, y)


@kernel
def scan_axes(match: Match, reach: int) -> None:
    """Try every purely vertical or horizontal vector. Scrolled text matches at one, and gives no slope to follow."""
    for y in range(max(-reach, match.low.y), min(reach, match.high.y) + 1):
        try_whole(match, 0, y)
    for x in range(max(-reach, match.low.x), min(reach, match.high.x) + 1):
        try_whole(match, x, 0)


@kernel
def try_vector(match: Match, x: int, y: int) -> bool:
    """Judge any vector by SATD; tell whether it is the new best."""
    cost = vector_cost(match, x, y)
    cu = match.cu
    if cost >= match.cost or (match.cost < NO_COST and x == match.best.x and y == match.best.y):
        return False
    luma = local(Sample, LARGEST_AREA)
    mv = local(Mv)
    area = (cu.x, cu.y, cu.width, cu.height)
    mv.x, mv.y = x, y
    filter_set = HALF_SAMPLE if cu.amvr_shift == HALF_SAMPLE_SHIFT else REGULAR
    predict_from_reference(match.context, match.reference, Y, area, mv, filter_set, luma, cu.width, True)
    cost += satd(match.target, match.target_stride, luma, cu.width, cu.width, cu.height) << BIT_SHIFT
    return _keep_if_better(match, x, y, cost)


@kernel
def descend(match: Match, step: int, turns: int) -> None:
    """Walk by `step` along one axis while the cost falls, then along the other, for at most `turns` axes."""
    for turn in range(turns):
        x, y = (0, step) if turn & 1 else (step, 0)
        if not try_vector(match, match.best.x + x, match.best.y + y):
            x, y = -x, -y
            if not try_vector(match, match.best.x + x, match.best.y + y):
                if turn:
                    return
                continue
        steps = 1
        while steps < _MAX_STEPS and try_vector(match, match.best.x + x, match.best.y + y):
            steps += 1


@inline
def _squared_error(match: Match, block: Ptr[Sample]) -> int:
    return sse(match.target, match.target_stride, block, match.stride, match.cu.width, match.cu.height)


@inline
def _lowest_quarter(before: int, centre: int, after: int) -> int:
    """Return the quarter sample nearest to the minimum of a parabola through three errors."""
    curvature = before + after - 2 * centre
    return clip((4 * (before - after) + curvature) // (2 * curvature), -3, 3) if curvature > 0 else 0


@kernel
def refine_to_quarters(match: Match) -> None:
    """Go from the best whole vector to the best in quarter samples. Costs are by SATD from here on."""
    x, y = match.best.x, match.best.y
    stride = match.stride
    block = match.samples + ((y >> 4) * stride + (x >> 4))
    centre = _squared_error(match, block)
    x += 4 * _lowest_quarter(_squared_error(match, block + -1), centre, _squared_error(match, block + 1))
    y += 4 * _lowest_quarter(_squared_error(match, block + -stride), centre, _squared_error(match, block + stride))
    match.cost = NO_COST
    try_vector(match, x, y)
    for i in range(2):
        predictor = match.predictors[i]
        if i == 0 or max(abs(predictor.x - x), abs(predictor.y - y)) <= 32:
            try_vector(match, predictor.x, predictor.y)
    descend(match, 4, 3)
