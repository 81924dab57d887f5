"""The inter and IBC syntax of coding_unit() (7.3.11.5), with mvd_coding(). `merge` has merge_data()."""

from vcodec.coding.state.blocks import MODE_IBC, NO_MERGE, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import PRED_BI, PRED_L0, PRED_L1, Mv
from vcodec.coding.state.parameters import B_SLICE
from vcodec.entropy.binarization import code_truncated_unary, golomb_rice_in_mode
from vcodec.entropy.cabac import Cabac, code_bin, code_bypass, code_flag_if, fail, infer
from vcodec.entropy.contexts import (
    ABS_MVD_GREATER_FLAG,
    AMVR_FLAG,
    AMVR_PRECISION_IDX,
    BCW_IDX,
    CU_AFFINE_TYPE_FLAG,
    GENERAL_MERGE_FLAG,
    INTER_AFFINE_FLAG,
    INTER_PRED_IDC,
    MVP_FLAG,
    REF_IDX,
    SYM_MVD_FLAG,
)
from vcodec.entropy.faults import BAD_MVD
from vcodec.entropy.hooks import code_inter
from vcodec.entropy.merge import code_merge, subblock_neighbours
from vcodec.jit import floor_log2, inline, kernel

SIXTEENTH_SAMPLE, QUARTER_SAMPLE, HALF_SAMPLE, WHOLE_SAMPLE, FOUR_SAMPLES = 0, 2, 3, 4, 6
"""The values of AmvrShift."""
_MVD_BITS = 17


@kernel
def _code_mvd_rest(cabac: Cabac, magnitude: int, value: int) -> int:
    """Code abs_mvd_minus2 and mvd_sign_flag. `magnitude` is what the flags before them told: 0, 1, or 2 for more."""
    if magnitude == 2:
        magnitude += golomb_rice_in_mode(cabac, cabac.mode, 1, 0, _MVD_BITS, abs(value) - 2)
    value = -magnitude if magnitude and code_bypass(cabac, value < 0) else magnitude
    if not -(1 << _MVD_BITS) <= value < 1 << _MVD_BITS:
        fail(cabac, BAD_MVD)
        return 0
    return value


@kernel
def code_mvd(cabac: Cabac, mvd: Mv) -> bool:
    """Code mvd_coding(), and tell whether the difference is other than zero."""
    magnitude_x = code_bin(cabac, ABS_MVD_GREATER_FLAG, mvd.x)
    magnitude_y = code_bin(cabac, ABS_MVD_GREATER_FLAG, mvd.y)
    if magnitude_x:
        magnitude_x += code_bin(cabac, ABS_MVD_GREATER_FLAG + 1, abs(mvd.x) > 1)
    if magnitude_y:
        magnitude_y += code_bin(cabac, ABS_MVD_GREATER_FLAG + 1, abs(mvd.y) > 1)
    mvd.x = _code_mvd_rest(cabac, magnitude_x, mvd.x)
    mvd.y = _code_mvd_rest(cabac, magnitude_y, mvd.y)
    return magnitude_x + magnitude_y > 0


@inline
def _code_inter_pred_idc(cabac: Cabac, context: Context, cu: CodingUnit) -> int:
    if context.slice.slice_type != B_SLICE:
        return PRED_L0
    size_context = 7 - ((1 + floor_log2(cu.width * cu.height)) >> 1)
    if cu.width + cu.height > 12 and code_bin(cabac, INTER_PRED_IDC + size_context, cu.lists == PRED_BI):
        return PRED_BI
    return PRED_L1 if code_bin(cabac, INTER_PRED_IDC + 5, cu.lists == PRED_L1) else PRED_L0


@inline
def _code_affine(cabac: Cabac, context: Context, cu: CodingUnit) -> int:
    """Code inter_affine_flag and cu_affine_type_flag, and return MotionModelIdc."""
    if not context.sps.affine or min(cu.width, cu.height) < 16:
        return 0
    if not code_bin(cabac, INTER_AFFINE_FLAG + subblock_neighbours(context, cu), cu.affine):
        return 0
    return 2 if context.sps.six_parameter_affine and code_bin(cabac, CU_AFFINE_TYPE_FLAG, cu.affine == 2) else 1


@inline
def symmetric_mvd_allowed(context: Context) -> bool:
    references = context.slice.symmetric_ref_idx
    return context.sps.smvd and not context.pps.mvd_l1_zero and min(references[0], references[1]) >= 0


@inline
def _code_list_motion(cabac: Cabac, context: Context, cu: CodingUnit, list_index: int) -> bool:
    """Code one list's ref_idx, MVDs and mvp_flag; tell whether an MVD is other than zero."""
    ref_idx = cu.motion.ref_idx
    nonzero_mvd = False
    if cu.symmetric_mvd:
        ref_idx[list_index] = context.slice.symmetric_ref_idx[list_index]
    else:
        last = context.slice.reference_count[list_index] - 1
        ref_idx[list_index] = code_truncated_unary(cabac, last, ref_idx[list_index], REF_IDX, 2)
    if list_index == 0 or not (cu.symmetric_mvd or (context.pps.mvd_l1_zero and cu.lists == PRED_BI)):
        for point in range(cu.affine + 1):
            nonzero_mvd |= code_mvd(cabac, cu.mvd[list_index][point])
    cu.mvp_idx[list_index] = code_bin(cabac, MVP_FLAG, cu.mvp_idx[list_index])
    return nonzero_mvd


@inline
def _code_amvr(cabac: Cabac, context: Context, cu: CodingUnit) -> int:
    """Code amvr_flag and amvr_precision_idx, and return AmvrShift."""
    shift = cu.amvr_shift
    if not (context.sps.affine_amvr if cu.affine else context.sps.amvr):
        return QUARTER_SAMPLE
    if not code_bin(cabac, AMVR_FLAG + (cu.affine > 0), shift != QUARTER_SAMPLE):
        return QUARTER_SAMPLE
    if cu.affine:
        return WHOLE_SAMPLE if code_bin(cabac, AMVR_PRECISION_IDX + 2, shift == WHOLE_SAMPLE) else SIXTEENTH_SAMPLE
    if not code_bin(cabac, AMVR_PRECISION_IDX, shift != HALF_SAMPLE):
        return HALF_SAMPLE
    return FOUR_SAMPLES if code_bin(cabac, AMVR_PRECISION_IDX + 1, shift == FOUR_SAMPLES) else WHOLE_SAMPLE


@inline
def _code_bcw(cabac: Cabac, context: Context, cu: CodingUnit) -> int:
    if not context.sps.bcw or cu.lists != PRED_BI or cu.width * cu.height < 256:
        return 0
    for list_index in range(2):
        reference = context.slice.references[list_index][cu.motion.ref_idx[list_index]]
        if reference.luma_weighted or reference.chroma_weighted:
            return 0
    return code_truncated_unary(cabac, 4 if context.slice.no_backward_prediction else 2, cu.motion.bcw_idx, BCW_IDX, 1)


@inline
def _code_block_vector(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    nonzero_mvd = code_mvd(cabac, cu.mvd[0][0])
    cu.mvp_idx[0] = code_flag_if(cabac, context.sps.max_num_ibc_merge_cand > 1, MVP_FLAG, cu.mvp_idx[0] != 0)
    coarse = code_flag_if(
        cabac, context.sps.amvr and nonzero_mvd, AMVR_PRECISION_IDX + 1, cu.amvr_shift == FOUR_SAMPLES
    )
    cu.lists = PRED_L0
    cu.amvr_shift = FOUR_SAMPLES if coarse else WHOLE_SAMPLE


@inline
def _code_motion(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    cu.lists = infer(cabac, cu.lists, _code_inter_pred_idc(cabac, context, cu))
    cu.affine = infer(cabac, cu.affine, _code_affine(cabac, context, cu))
    smvd_present = cu.lists == PRED_BI and not cu.affine and symmetric_mvd_allowed(context)
    cu.symmetric_mvd = code_flag_if(cabac, smvd_present, SYM_MVD_FLAG, cu.symmetric_mvd)
    nonzero_mvd = False
    for list_index in range(2):
        if cu.lists >> list_index & 1:
            nonzero_mvd |= _code_list_motion(cabac, context, cu, list_index)
    cu.amvr_shift = infer(cabac, cu.amvr_shift, _code_amvr(cabac, context, cu) if nonzero_mvd else QUARTER_SAMPLE)
    cu.motion.bcw_idx = infer(cabac, cu.motion.bcw_idx, _code_bcw(cabac, context, cu))


@kernel
def code_inter_prediction(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Code a unit's merge candidate, its block vector or its motion."""
    if cu.skip or code_bin(cabac, GENERAL_MERGE_FLAG, cu.merge != NO_MERGE):
        code_merge(cabac, context, cu)
    elif cu.pred_mode == MODE_IBC:
        _code_block_vector(cabac, context, cu)
    else:
        _code_motion(cabac, context, cu)
    if context.sps.extensions and cu.pred_mode != MODE_IBC:
        code_inter(cabac, context, cu)
