"""Tries one transform block: transforms and quantises it, and returns its distortion and estimated bits."""

from vcodec.coding.residual.forward import transform_residual
from vcodec.coding.residual.inverse import decode_residual
from vcodec.coding.residual.mts import kept_frequencies, transform_kinds
from vcodec.coding.state.blocks import MAX_CODED_SIZE, MODE_INTRA, CodingUnit, TransformBlock, TransformUnit
from vcodec.coding.state.picture import CB, CR, Y
from vcodec.dsp.distortion import energy, sse
from vcodec.encoder.search.residual.joint_cbcr import joint_error, mix_chroma
from vcodec.encoder.search.residual.level_costs import RATE_BITS, TO_BIN_COST
from vcodec.encoder.search.residual.rdoq import ROUNDING_THRESHOLD, quantise_scalar
from vcodec.encoder.search.residual.scan_block import (
    ScanBlock,
    measure,
    peak_magnitude,
    set_up,
)
from vcodec.encoder.search.residual.skip_quantiser import quantise_skipped
from vcodec.encoder.search.residual.trellis import START_THRESHOLD, quantise_dependent
from vcodec.encoder.search.state import FRACTION_BITS, NO_COST, Search, rd_cost
from vcodec.encoder.search.trial import level_count
from vcodec.entropy.cabac import bin_cost
from vcodec.entropy.contexts import TRANSFORM_SKIP_FLAG, TU_JOINT_CBCR_RESIDUAL_FLAG
from vcodec.entropy.transform_tree import coded_flag_context, transform_skip_allowed
from vcodec.jit import Int16, Int32, Ptr, assign, clear, copy, inline, kernel, local

BLOCK_AREA = 64 * 64


@inline
def _loses_frequencies(search: Search, cu: CodingUnit, component: int, block: TransformBlock) -> bool:
    """Tell whether zero-out or LFNST drops coefficients, so that distortion must be measured on the samples."""
    horizontal, vertical = transform_kinds(search.coder.context.sps, cu, component, block)
    kept = kept_frequencies(horizontal, block.width) * kept_frequencies(vertical, block.height)
    return kept < block.width * block.height or cu.lfnst_idx != 0


@kernel
def _quantise(
    search: Search,
    cu: CodingUnit,
    tu: TransformUnit,
    component: int,
    residual: Ptr[Int16],
    coefficients: Ptr[Int32],
    weight: int,
) -> tuple[int, int]:
    """Return the weighted error and the bits of a block's best levels; the error is NO_COST if all are zero."""
    context = search.coder.context
    block = tu.blocks[component]
    scan = local(ScanBlock)
    if block.transform_skip:
        return quantise_skipped(search, cu, tu, component, residual, weight)
    set_up(scan, search, cu, tu, component, weight)
    scan.coefficients = coefficients
    dependent = context.slice.dep_quant
    threshold = START_THRESHOLD if dependent else ROUNDING_THRESHOLD
    if peak_magnitude(scan, level_count(block)) < threshold:
        return NO_COST, 0
    last_subblock, zero_cost = measure(scan, threshold)
    if last_subblock < 0:
        return NO_COST, 0
    clear(block.levels, level_count(block))
    block.columns = block.rows = 0
    if dependent:
        gain, rate = quantise_dependent(scan, last_subblock, block)
    else:
        gain, rate = quantise_scalar(scan, last_subblock, context.slice.sign_data_hiding, block)
    if not block.columns:
        return NO_COST, 0
    bits = rate << TO_BIN_COST
    if not _loses_frequencies(search, cu, component, block):
        return (zero_cost - gain) * search.lambda_ >> (RATE_BITS + FRACTION_BITS), bits
    decoded = local(Int16, BLOCK_AREA)
    decode_residual(context, cu, tu, component, decoded)
    return sse(residual, block.width, decoded, block.width, block.width, block.height) * weight >> FRACTION_BITS, bits


@inline
def _skip_flag_bits(search: Search, cu: CodingUnit, component: int, block: TransformBlock) -> int:
    if not transform_skip_allowed(search.coder.context, cu, component, block) or cu.bdpcm[min(component, 1)]:
        return 0
    return bin_cost(search.coder.cabac.models, TRANSFORM_SKIP_FLAG + (component != Y), block.transform_skip)


@inline
def coded_flag_bits(search: Search, cu: CodingUnit, tu_index: int, component: int, coded: bool) -> int:
    """Return the bits of a block's coded block flag (CBF)."""
    return bin_cost(search.coder.cabac.models, coded_flag_context(cu, tu_index, component), coded)


@kernel
def try_coefficients(
    search: Search, cu: CodingUnit, tu_index: int, component: int, residual: Ptr[Int16], coefficients: Ptr[Int32]
) -> tuple[int, int]:
    """Quantise a block, or leave it uncoded if that has a lower RD cost. Return its distortion and bits, with flags."""
    tu = cu.transforms[tu_index]
    weight = search.weights[component]
    block = tu.blocks[component]
    distortion, bits = _quantise(search, cu, tu, component, residual, coefficients, weight)
    empty_distortion = energy(residual, block.width, block.width, block.height) * weight >> FRACTION_BITS
    empty_bits = coded_flag_bits(search, cu, tu_index, component, False)
    bits += coded_flag_bits(search, cu, tu_index, component, True) + _skip_flag_bits(search, cu, component, block)
    empty_cost = NO_COST if search.settings.lossless else rd_cost(search, empty_distortion, empty_bits)
    block.coded = distortion < NO_COST and rd_cost(search, distortion, bits) < empty_cost
    if block.coded:
        return distortion, bits
    block.transform_skip = False
    return empty_distortion, empty_bits


@kernel
def try_block(search: Search, cu: CodingUnit, tu_index: int, component: int, residual: Ptr[Int16]) -> tuple[int, int]:
    """Transform a residual as the unit says, and go on as `try_coefficients`."""
    coefficients = local(Int32, MAX_CODED_SIZE * MAX_CODED_SIZE)
    block = cu.transforms[tu_index].blocks[component]
    block.transform_skip |= search.settings.lossless or cu.bdpcm[min(component, 1)] != 0
    if not block.transform_skip:
        transform_residual(search.coder.context, cu, component, block, residual, coefficients)
    return try_coefficients(search, cu, tu_index, component, residual, coefficients)


@kernel
def try_block_or_skip(
    search: Search, cu: CodingUnit, tu_index: int, component: int, residual: Ptr[Int16]
) -> tuple[int, int]:
    """Like `try_block`, but also try transform skip where it is allowed, and keep the lower RD cost."""
    block = cu.transforms[tu_index].blocks[component]
    block.transform_skip = False
    distortion, bits = try_block(search, cu, tu_index, component, residual)
    is_usual = not (block.transform_skip or cu.lfnst_idx or (cu.mts_idx and component == Y))
    if not (block.coded and is_usual and transform_skip_allowed(search.coder.context, cu, component, block)):
        return distortion, bits
    kept = local(TransformBlock)
    assign(kept, block)
    block.transform_skip = True
    block.levels = local(Int16, MAX_CODED_SIZE * MAX_CODED_SIZE)
    skipped_distortion, skipped_bits = try_block(search, cu, tu_index, component, residual)
    if rd_cost(search, skipped_distortion, skipped_bits) >= rd_cost(search, distortion, bits):
        assign(block, kept)
        return distortion, bits
    copy(kept.levels, block.levels, level_count(block))
    block.levels = kept.levels
    return skipped_distortion, skipped_bits


@inline
def _joint_flag_bits(search: Search, cu: CodingUnit, tu: TransformUnit) -> int:
    pattern = 2 * tu.blocks[CB].coded + tu.blocks[CR].coded
    if not search.coder.context.sps.joint_cbcr or pattern < (1 if cu.pred_mode == MODE_INTRA else 3):
        return 0
    return bin_cost(search.coder.cabac.models, TU_JOINT_CBCR_RESIDUAL_FLAG + pattern - 1, tu.joint_cbcr != 0)


@kernel
def _try_joint(
    search: Search, cu: CodingUnit, tu_index: int, cb: Ptr[Int16], cr: Ptr[Int16], to_beat: int
) -> tuple[int, int]:
    """Use joint Cb-Cr coding (JCCR) if its RD cost is below `to_beat`: return distortion and bits, or else NO_COST."""
    context = search.coder.context
    tu = cu.transforms[tu_index]
    kept = local(TransformUnit)
    count = tu.blocks[CB].width * tu.blocks[CB].height
    mixed = local(Int16, BLOCK_AREA)
    mode, lost = joint_error(cb, cr, count, context.pps.joint_cbcr_sign, cu.pred_mode == MODE_INTRA)
    lost = lost * search.weights[CB] >> FRACTION_BITS
    if rd_cost(search, lost, 0) >= to_beat:
        return NO_COST, 0
    mix_chroma(cb, cr, count, context.pps.joint_cbcr_sign, mode, mixed)
    assign(kept, tu)
    component = CR if mode == 3 else CB
    coefficients = local(Int32, MAX_CODED_SIZE * MAX_CODED_SIZE)
    block = tu.blocks[component]
    tu.joint_cbcr = mode
    tu.blocks[CB].coded, tu.blocks[CR].coded = mode != 3, mode != 1
    tu.blocks[CB].transform_skip = tu.blocks[CR].transform_skip = False
    block.levels = local(Int16, MAX_CODED_SIZE * MAX_CODED_SIZE)
    transform_residual(context, cu, component, block, mixed, coefficients)
    weight = search.weights[CB] * (8 if mode == 2 else 5) >> 2  # an error shows in both components
    distortion, bits = _quantise(search, cu, tu, component, mixed, coefficients, weight)
    bits += coded_flag_bits(search, cu, tu_index, CB, mode != 3) + coded_flag_bits(search, cu, tu_index, CR, mode != 1)
    bits += _joint_flag_bits(search, cu, tu) + _skip_flag_bits(search, cu, component, block)
    if distortion == NO_COST or rd_cost(search, distortion + lost, bits) >= to_beat:
        assign(tu, kept)
        return NO_COST, 0
    copy(kept.blocks[component].levels, block.levels, level_count(block))
    block.levels = kept.blocks[component].levels
    return distortion + lost, bits


@kernel
def try_chroma(search: Search, cu: CodingUnit, tu_index: int, cb: Ptr[Int16], cr: Ptr[Int16]) -> tuple[int, int]:
    """Code the two chroma residuals of a transform unit, apart or jointly. Return their weighted error and bits."""
    tu = cu.transforms[tu_index]
    tu.joint_cbcr = 0
    cb_distortion, cb_bits = try_block_or_skip(search, cu, tu_index, CB, cb)
    cr_distortion, cr_bits = try_block_or_skip(search, cu, tu_index, CR, cr)
    distortion, bits = cb_distortion + cr_distortion, cb_bits + cr_bits + _joint_flag_bits(search, cu, tu)
    if search.coder.context.sps.joint_cbcr and (tu.blocks[CB].coded or tu.blocks[CR].coded) and not cu.bdpcm[1]:
        joint_distortion, joint_bits = _try_joint(search, cu, tu_index, cb, cr, rd_cost(search, distortion, bits))
        if joint_distortion < NO_COST:
            return joint_distortion, joint_bits
    return distortion, bits
