"""Decoder-side motion vector refinement (DMVR, 8.5.3).

Each sub-block of up to 16x16 samples moves its two vectors in opposite directions, to where the predictions agree best.
It reads only the samples that the unrefined vectors need, and repeats their edge for the rest.
"""

from vcodec.coding.inter.bdof import (
    BLOCK_WINDOW,
    Source,
    allows_bdof_and_dmvr,
    luma_source,
    predict_luma_pair,
    uses_bdof,
)
from vcodec.coding.inter.block import CHROMA, LUMA, chroma_vector, component_area
from vcodec.coding.inter.window import reference_window
from vcodec.coding.motion.vectors import clip_mv
from vcodec.coding.state.blocks import MERGE_REGULAR, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Mv
from vcodec.coding.state.picture import Area, Picture, Planes, Y, sample_at
from vcodec.dsp.blend import average
from vcodec.dsp.dmvr import (
    SEARCH_AREA,
    SEARCH_RANGE,
    SEARCH_SIDE,
    centre_cost,
    interpolate_bilinear,
    mirrored_costs,
)
from vcodec.dsp.edges import COLUMNS, copy_clamped
from vcodec.dsp.interpolate import interpolate_chroma
from vcodec.jit import Int16, Int32, Ptr, Sample, inline, kernel, local

BLOCK = 16
_PADDED = COLUMNS * (BLOCK + 8)
_OFFSETS = SEARCH_SIDE * SEARCH_SIDE
_CENTRE = _OFFSETS // 2


@inline
def uses_dmvr(context: Context, cu: CodingUnit) -> bool:
    """Return dmvrFlag (8.5.1): whether an inter unit's vectors are refined."""
    return context.pps.dmvr and cu.merge == MERGE_REGULAR and allows_bdof_and_dmvr(context, cu)


@inline
def parabola_minimum(before: int, best: int, after: int) -> int:
    """Return where the parabola through three costs is lowest, in sixteenths of a sample (8.5.3.5)."""
    curvature = before + after - 2 * best
    if curvature == 0:
        return 0
    distance = 8 * abs(before - after) // curvature
    return distance if before > after else -distance


@inline
def _search(first: Source, second: Source, width: int, height: int, bit_depth: int) -> tuple[int, int, int]:
    """Return x and y of list 0's offset, in 1/16 samples, and the SAD at the best whole offset (8.5.3.1)."""
    pred_l0, pred_l1 = local(Int16, SEARCH_AREA), local(Int16, SEARCH_AREA)
    costs = local(Int32, _OFFSETS)
    rows = height + 2 * SEARCH_RANGE
    interpolate_bilinear(first[0] + (first[1] + 1), first[1], pred_l0, rows, first[2] & 15, first[3] & 15, bit_depth)
    interpolate_bilinear(
        second[0] + (second[1] + 1), second[1], pred_l1, rows, second[2] & 15, second[3] & 15, bit_depth
    )
    cost = centre_cost(pred_l0, pred_l1, width, height)
    cost -= cost >> 2  # the standard favours the unrefined vectors
    if cost < width * height:
        return 0, 0, cost

    mirrored_costs(pred_l0, pred_l1, width, height, costs)
    costs[_CENTRE] = cost
    ranked = cost << 5  # the low bits break ties: the centre wins, and then the earliest offset
    for index in range(_OFFSETS):
        ranked = min(ranked, costs[index] << 5 | (index + 1))
    cost = ranked >> 5
    best = (ranked & 31) - 1 if ranked & 31 else _CENTRE
    x, y = best % SEARCH_SIDE - SEARCH_RANGE, best // SEARCH_SIDE - SEARCH_RANGE
    if max(abs(x), abs(y)) == SEARCH_RANGE:
        return 16 * x, 16 * y, cost
    fraction_x = parabola_minimum(costs[best - 1], cost, costs[best + 1])
    fraction_y = parabola_minimum(costs[best - SEARCH_SIDE], cost, costs[best + SEARCH_SIDE])
    return 16 * x + fraction_x, 16 * y + fraction_y, cost


@inline
def _refined_source(
    source: Source, width: int, height: int, mv_x: int, mv_y: int, bits: int, padded: Ptr[Sample]
) -> Source:
    """Return the source for a refined vector with `bits` of fraction, from the window of the unrefined one."""
    window, stride, start_x, start_y = source
    x, y = (mv_x >> bits) - (start_x >> bits), (mv_y >> bits) - (start_y >> bits)
    if x == 0 and y == 0:
        return window, stride, mv_x, mv_y
    copy_clamped(window, stride, width, height, x, y, padded, COLUMNS, width, height)
    return padded, COLUMNS, mv_x, mv_y


@inline
def _predict_chroma(context: Context, cu: CodingUnit, area: Area, refined: Ptr[Mv], target: Planes) -> None:
    """Predict the chroma of one sub-block with its refined vectors. `area` is in luma samples within `cu`."""
    sps = context.sps
    scratch = local(Sample, BLOCK_WINDOW)
    padded = local(Sample, _PADDED)
    predictions = local(Int16, 2 * BLOCK * BLOCK)
    x, y, width, height = component_area(sps, 1, area)
    corner_x, corner_y = x + (cu.x >> sps.shift_x[1]) - 1, y + (cu.y >> sps.shift_y[1]) - 1
    for component in range(1, sps.component_count):
        for lx in range(2):
            reference = context.slice.references[lx][cu.motion.ref_idx[lx]]
            start_x, start_y = chroma_vector(sps, cu.motion.mv[lx].x, cu.motion.mv[lx].y)
            mv_x, mv_y = chroma_vector(sps, refined[lx].x, refined[lx].y)
            left, top = corner_x + (start_x >> 5), corner_y + (start_y >> 5)
            window, step = reference_window(context, reference, component, left, top, width + 3, height + 3, scratch)
            window, step, _, _ = _refined_source(
                (window, step, start_x, start_y), width + 3, height + 3, mv_x, mv_y, 5, padded
            )
            source = window + (step + 1)
            prediction = predictions + lx * BLOCK * BLOCK
            interpolate_chroma(
                source, step, prediction, width, width, height, mv_x & 31, mv_y & 31, sps.bit_depth, False
            )
        samples, stride = sample_at(target, component, x, y), target.stride[component]
        average(predictions, predictions + BLOCK * BLOCK, samples, stride, width, height, sps.bit_depth)


@inline
def store_refined(picture: Picture, x: int, y: int, width: int, height: int, refined: Ptr[Mv]) -> None:
    """Keep the vectors for temporal prediction. Neighbours and deblocking go on using the unrefined ones."""
    for row in range((y + 7) >> 3, (y + height + 7) >> 3):
        for column in range((x + 7) >> 3, (x + width + 7) >> 3):
            stored = picture.motion[row * picture.motion_stride + column]
            stored.mv[0], stored.mv[1] = refined[0], refined[1]


@kernel
def predict_dmvr(context: Context, cu: CodingUnit, target: Planes, components: int, trial: bool) -> None:
    """Refine and predict each sub-block of `cu`. A `trial` does not store the refined vectors."""
    scratch = local(Sample, 2 * BLOCK_WINDOW)
    padded = local(Sample, 2 * _PADDED)
    refined = local(Mv, 2)
    width, height = min(cu.width, BLOCK), min(cu.height, BLOCK)
    bdof = uses_bdof(context, cu)
    for y in range(0, cu.height, BLOCK):
        for x in range(0, cu.width, BLOCK):
            first = luma_source(context, cu, 0, x, y, scratch)
            second = luma_source(context, cu, 1, x, y, scratch + BLOCK_WINDOW)
            offset_x, offset_y, cost = _search(first, second, width, height, context.sps.bit_depth)
            refined[0].x, refined[0].y = clip_mv(first[2] + offset_x), clip_mv(first[3] + offset_y)
            refined[1].x, refined[1].y = clip_mv(second[2] - offset_x), clip_mv(second[3] - offset_y)
            if components & LUMA:
                first = _refined_source(first, width + 7, height + 7, refined[0].x, refined[0].y, 4, padded)
                second = _refined_source(second, width + 7, height + 7, refined[1].x, refined[1].y, 4, padded + _PADDED)
                with_flow = bdof and cost >= 2 * width * height
                predict_luma_pair(context, cu, first, second, sample_at(target, Y, x, y), target.stride[Y], with_flow)
            if components & CHROMA:
                _predict_chroma(context, cu, (x, y, width, height), refined, target)
            if not trial:
                store_refined(context.picture, cu.x + x, cu.y + y, width, height, refined)
