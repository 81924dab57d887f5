"""The RD check of an inter or IBC prediction: without a residual, with one over the whole unit, with MTS and SBT."""

from vcodec.coding.hooks import expect_residual
from vcodec.coding.motion.derive import derive_motion
from vcodec.coding.reconstruct import ALL_COMPONENTS, predict_unit
from vcodec.coding.state.blocks import (
    LUMA_TREE,
    MERGE_CIIP,
    MODE_INTER,
    NO_MERGE,
    NO_RESIDUAL,
    CodingUnit,
    TransformBlock,
)
from vcodec.coding.state.picture import CB, CR, Planes, Y, sample_at
from vcodec.dsp.block import copy_block, subtract_block
from vcodec.dsp.distortion import sse
from vcodec.encoder.search.residual.block import BLOCK_AREA, try_block_or_skip, try_chroma
from vcodec.encoder.search.state import NO_COST, Search, Trial, rd_cost, weighted
from vcodec.encoder.search.trial import lay_out_trial, offer, prediction_bits
from vcodec.entropy.cabac import ONE_BIT
from vcodec.entropy.transform_tree import mts_allowed, sbt_allowed
from vcodec.jit import Int16, Ptr, Sample, Struct, array, clear, inline, kernel, local

_SBT_SHAPES = 8


class _Attempt(Struct):
    """One prediction while its residuals are tried."""

    prediction: Planes  # with its origin at the unit's top left
    prediction_bits: int  # of the syntax before the residual
    distortion: int  # weighted SSE without a residual
    kept: bool  # a candidate with this prediction has become the leaf's best
    sbt_errors: Ptr[int] = array(_SBT_SHAPES)  # outside the coded part, at 4 * quad + 2 * horizontal + position
    trial: Trial  # the candidate being built


@inline
def _predicted(search: Search, attempt: _Attempt, component: int, x: int, y: int) -> Ptr[Sample]:
    """Return the prediction at a position in a component of the picture."""
    sps = search.coder.context.sps
    cu = attempt.trial.cu
    return sample_at(
        attempt.prediction, component, x - (cu.x >> sps.shift_x[component]), y - (cu.y >> sps.shift_y[component])
    )


@kernel
def _error_in(search: Search, attempt: _Attempt, x: int, y: int, width: int, height: int) -> int:
    """Return the prediction's weighted error in an area given in luma samples."""
    sps = search.coder.context.sps
    error = 0
    for component in range(1 if attempt.trial.cu.tree == LUMA_TREE else sps.component_count):
        shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
        source = sample_at(search.source, component, x >> shift_x, y >> shift_y)
        predicted = _predicted(search, attempt, component, x >> shift_x, y >> shift_y)
        source_stride, stride = search.source.stride[component], attempt.prediction.stride[component]
        error += weighted(
            search, component, sse(source, source_stride, predicted, stride, width >> shift_x, height >> shift_y)
        )
    return error


@inline
def _subtract(search: Search, attempt: _Attempt, component: int, block: TransformBlock, residual: Ptr[Int16]) -> None:
    source = sample_at(search.source, component, block.x, block.y)
    predicted = _predicted(search, attempt, component, block.x, block.y)
    source_stride, stride = search.source.stride[component], attempt.prediction.stride[component]
    subtract_block(residual, block.width, source, source_stride, predicted, stride, block.width, block.height)


@kernel
def _try_luma(search: Search, attempt: _Attempt, index: int) -> tuple[int, int]:
    residual = local(Int16, BLOCK_AREA)
    _subtract(search, attempt, Y, attempt.trial.transforms[index].blocks[Y], residual)
    return try_block_or_skip(search, attempt.trial.cu, index, Y, residual)


@kernel
def _try_chroma(search: Search, attempt: _Attempt, index: int) -> tuple[int, int]:
    blocks = attempt.trial.transforms[index].blocks
    cb = local(Int16, BLOCK_AREA)
    cr = local(Int16, BLOCK_AREA)
    if not blocks[CB].width:
        return 0, 0
    _subtract(search, attempt, CB, blocks[CB], cb)
    _subtract(search, attempt, CR, blocks[CR], cr)
    return try_chroma(search, attempt.trial.cu, index, cb, cr)


@kernel
def _offer_residual(search: Search, attempt: _Attempt, distortion: int, bits: int) -> int:
    """Offer the trial unless it is empty or its estimate is clearly too high. Return the estimate."""
    cu = attempt.trial.cu
    coded = False
    for index in range(cu.transform_count):
        blocks = cu.transforms[index].blocks
        coded |= blocks[Y].coded or blocks[CB].coded or blocks[CR].coded
    if not coded:
        return NO_COST
    if rd_cost(search, distortion, attempt.prediction_bits + bits - (bits >> 4) - ONE_BIT) < search.leaf.cost:
        attempt.kept |= offer(search, cu, distortion)
    return rd_cost(search, distortion, attempt.prediction_bits + bits)


@inline
def _is_close(search: Search, cost: int) -> bool:
    """Tell whether another transform could still make a prediction of this cost the best."""
    return cost - (cost >> 5) <= search.leaf.cost


@kernel
def _try_whole(search: Search, attempt: _Attempt) -> int:
    """Try a residual over the whole unit, with each luma transform that may pay. Return the lowest cost."""
    cu = attempt.trial.cu
    context = search.coder.context
    luma_distortion = luma_bits = chroma_distortion = chroma_bits = 0
    for index in range(cu.transform_count):
        distortion, bits = _try_luma(search, attempt, index)
        luma_distortion, luma_bits = luma_distortion + distortion, luma_bits + bits
        if not _is_close(search, rd_cost(search, luma_distortion, attempt.prediction_bits + luma_bits)):
            return NO_COST
        distortion, bits = _try_chroma(search, attempt, index)
        chroma_distortion, chroma_bits = chroma_distortion + distortion, chroma_bits + bits
    cost = _offer_residual(search, attempt, luma_distortion + chroma_distortion, luma_bits + chroma_bits)
    luma = cu.transforms[0].blocks[Y]
    if not luma.coded or not _is_close(search, cost):
        return cost
    for mts_idx in range(1, 5 if search.settings.transform.inter_mts and mts_allowed(context, cu) else 0):
        cu.mts_idx = mts_idx
        distortion, bits = _try_luma(search, attempt, 0)
        cost = min(cost, _offer_residual(search, attempt, distortion + chroma_distortion, bits + chroma_bits))
    cu.mts_idx = 0
    return cost


@inline
def _measure_sbt(search: Search, attempt: _Attempt) -> None:
    """Fill `attempt.sbt_errors`, with NO_COST for the shapes that the unit is too small for."""
    cu = attempt.trial.cu
    errors = attempt.sbt_errors
    strips = local(int, 4)
    for horizontal in range(2):
        length = cu.height if horizontal else cu.width
        count = 4 if length >= 16 else 2 if length >= 8 else 0
        clear(strips, 4)
        for index in range(count):
            start, size = index * length // count, length // count
            x, y, width, height = (
                (cu.x, cu.y + start, cu.width, size) if horizontal else (cu.x + start, cu.y, size, cu.height)
            )
            strips[index * 4 // count] = _error_in(search, attempt, x, y, width, height)
        halves, quads = errors + 2 * horizontal, errors + 4 + 2 * horizontal
        halves[0], halves[1] = (strips[2] + strips[3], strips[0] + strips[1]) if count else (NO_COST, NO_COST)
        quads[0], quads[1] = (halves[0] + strips[1], halves[1] + strips[2]) if count == 4 else (NO_COST, NO_COST)


@kernel
def _try_sbt(search: Search, attempt: _Attempt) -> None:
    """Try the subblock transform (SBT) on the parts that hold most of the error."""
    cu = attempt.trial.cu
    errors = attempt.sbt_errors
    _measure_sbt(search, attempt)
    for _ in range(search.settings.transform.sbt_trials):
        shape, best_share = -1, 0
        for other in range(_SBT_SHAPES):
            # The part's error beyond its share by area.
            share = (3 if other & 4 else 2) * attempt.distortion - 4 * min(errors[other], attempt.distortion)
            if share > best_share:
                shape, best_share = other, share
        if shape < 0:
            return
        outside = errors[shape]
        errors[shape] = NO_COST
        least = outside + ((attempt.distortion - outside) >> 3)
        if rd_cost(search, least, attempt.prediction_bits + 12 * ONE_BIT) < search.leaf.cost:
            cu.sbt = True
            cu.sbt_quad = shape & 4 != 0
            cu.sbt_horizontal = shape & 2 != 0
            cu.sbt_position = shape & 1
            lay_out_trial(search, attempt.trial)
            luma_distortion, luma_bits = _try_luma(search, attempt, shape & 1)
            distortion, bits = _try_chroma(search, attempt, shape & 1)
            _offer_residual(search, attempt, outside + luma_distortion + distortion, luma_bits + bits)


@inline
def _keep_prediction(search: Search, prediction: Planes) -> None:
    sps = search.coder.context.sps
    kept = search.leaf.prediction
    cu = search.leaf.undecided
    for component in range(sps.component_count):
        width, height = cu.width >> sps.shift_x[component], cu.height >> sps.shift_y[component]
        source, stride = prediction.samples[component], prediction.stride[component]
        copy_block(kept.samples[component], kept.stride[component], source, stride, width, height)


@inline
def needs_residual(cu: CodingUnit) -> bool:
    """Tell whether a unit cannot be coded without a residual, as holds for standard CIIP."""
    return cu.merge == MERGE_CIIP and not cu.bypass & NO_RESIDUAL


@inline
def _expect_residual(search: Search, attempt: _Attempt) -> None:
    """Let extended tools change the prediction for a residual. Save it first if it has won without one."""
    cu = attempt.trial.cu
    if attempt.kept:
        _keep_prediction(search, attempt.prediction)
    expect_residual(search.coder.context, cu, attempt.prediction)
    attempt.kept = False
    attempt.distortion = _error_in(search, attempt, cu.x, cu.y, cu.width, cu.height)


@kernel
def try_inter(search: Search, predicted: CodingUnit, prediction: Planes, with_residual: bool) -> None:
    """Offer a unit whose motion is derived and whose `prediction` is made, which extended tools may change."""
    attempt = local(_Attempt)
    attempt.trial.cu = predicted
    attempt.prediction = prediction
    attempt.kept = False
    cu = attempt.trial.cu
    if search.settings.lossless and cu.pred_mode == MODE_INTER:  # the search's own prediction may be approximate
        derive_motion(search.coder.context, cu)
        predict_unit(search.coder.context, cu, prediction, ALL_COMPONENTS, True)
    lay_out_trial(search, attempt.trial)
    attempt.distortion = _error_in(search, attempt, cu.x, cu.y, cu.width, cu.height)
    if not needs_residual(cu):
        cu.skip, cu.has_residual = cu.merge not in (NO_MERGE, MERGE_CIIP), False
        attempt.kept = offer(search, cu, attempt.distortion)
    if (with_residual or search.settings.lossless) and not cu.bypass & NO_RESIDUAL:
        cu.skip, cu.has_residual = False, True
        attempt.prediction_bits = prediction_bits(search, cu)
        if rd_cost(search, 0, attempt.prediction_bits + 6 * ONE_BIT) < search.leaf.cost:
            if search.coder.context.sps.extensions and cu.pred_mode == MODE_INTER:
                _expect_residual(search, attempt)
            cost = _try_whole(search, attempt)
            if cost < NO_COST and _is_close(search, cost - (cost >> 5)) and sbt_allowed(search.coder.context, cu):
                _try_sbt(search, attempt)
    if attempt.kept and cu.pred_mode == MODE_INTER:
        _keep_prediction(search, prediction)
