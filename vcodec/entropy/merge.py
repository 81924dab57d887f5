"""merge_data() (7.3.11.7): regular merge, MMVD, sub-block merge, CIIP and GPM."""

from vcodec.coding.neighbours import unit_above, unit_left_of
from vcodec.coding.state.blocks import (
    MERGE_CIIP,
    MERGE_GPM,
    MERGE_MMVD,
    MERGE_REGULAR,
    MERGE_SUBBLOCK,
    MODE_IBC,
    CodingUnit,
)
from vcodec.coding.state.context import Context
from vcodec.coding.state.parameters import B_SLICE
from vcodec.entropy.binarization import code_truncated_binary, code_truncated_unary
from vcodec.entropy.cabac import Cabac, code_bin, code_bits, infer
from vcodec.entropy.contexts import (
    CIIP_FLAG,
    MERGE_IDX,
    MERGE_SUBBLOCK_FLAG,
    MERGE_SUBBLOCK_IDX,
    MMVD_CAND_FLAG,
    MMVD_DISTANCE_IDX,
    MMVD_MERGE_FLAG,
    REGULAR_MERGE_FLAG,
)
from vcodec.entropy.hooks import forbid_ciip
from vcodec.jit import inline, kernel

_GPM_PARTITIONS = 64
_MMVD_DISTANCES = 8


@inline
def _has_subblock_motion(unit: CodingUnit) -> bool:
    return bool(unit) and (unit.merge == MERGE_SUBBLOCK or unit.affine != 0)


@kernel
def subblock_neighbours(context: Context, cu: CodingUnit) -> int:
    """Return ctxInc of merge_subblock_flag and inter_affine_flag: how many of left and above have either set."""
    return _has_subblock_motion(unit_left_of(context, cu.x, cu.y)) + _has_subblock_motion(
        unit_above(context, cu.x, cu.y)
    )


@inline
def ciip_allowed(context: Context, cu: CodingUnit) -> bool:
    """Tell whether a unit that is not skipped may use CIIP."""
    fits = context.sps.ciip and cu.width * cu.height >= 64 and max(cu.width, cu.height) < 128
    return fits and not (bool(context.sps.extensions) and forbid_ciip(context, cu))


@inline
def gpm_allowed(context: Context, cu: CodingUnit) -> bool:
    short, long = min(cu.width, cu.height), max(cu.width, cu.height)
    return context.sps.gpm and context.slice.slice_type == B_SLICE and short >= 8 and long < min(8 * short, 128)


@inline
def _code_kind(cabac: Cabac, context: Context, cu: CodingUnit) -> int:
    """Code the flags that choose among the merge modes, and return the mode."""
    if cu.pred_mode == MODE_IBC:
        return MERGE_REGULAR
    if context.pps.max_num_subblock_merge_cand > 0 and min(cu.width, cu.height) >= 8:
        flag_context = MERGE_SUBBLOCK_FLAG + subblock_neighbours(context, cu)
        if code_bin(cabac, flag_context, cu.merge == MERGE_SUBBLOCK):
            return MERGE_SUBBLOCK
    ciip, gpm = not cu.skip and ciip_allowed(context, cu), gpm_allowed(context, cu)
    if (ciip or gpm) and not code_bin(cabac, REGULAR_MERGE_FLAG + (not cu.skip), cu.merge <= MERGE_MMVD):
        return MERGE_CIIP if ciip and (not gpm or code_bin(cabac, CIIP_FLAG, cu.merge == MERGE_CIIP)) else MERGE_GPM
    return (
        MERGE_MMVD if context.sps.mmvd and code_bin(cabac, MMVD_MERGE_FLAG, cu.merge == MERGE_MMVD) else MERGE_REGULAR
    )


@inline
def _code_gpm(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    cu.gpm_partition = code_truncated_binary(cabac, _GPM_PARTITIONS - 1, cu.gpm_partition)
    last = context.sps.max_num_gpm_merge_cand - 1
    first = code_truncated_unary(cabac, last, cu.merge_idx[0], MERGE_IDX, 1)
    second = code_truncated_unary(cabac, last - 1, cu.merge_idx[1] - (cu.merge_idx[1] > first), MERGE_IDX, 1)
    cu.merge_idx[0], cu.merge_idx[1] = first, second + (second >= first)


@kernel
def code_merge(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Code merge_data(): the kind of merge and its candidate."""
    sps = context.sps
    cu.merge = infer(cabac, cu.merge, _code_kind(cabac, context, cu))
    if cu.merge == MERGE_GPM:
        _code_gpm(cabac, context, cu)
    elif cu.merge == MERGE_MMVD:
        cu.merge_idx[0] = code_truncated_unary(cabac, sps.max_num_merge_cand > 1, cu.merge_idx[0], MMVD_CAND_FLAG, 1)
        cu.mmvd_distance = code_truncated_unary(cabac, _MMVD_DISTANCES - 1, cu.mmvd_distance, MMVD_DISTANCE_IDX, 1)
        cu.mmvd_direction = code_bits(cabac, 2, cu.mmvd_direction)
    elif cu.merge == MERGE_SUBBLOCK:
        last = context.pps.max_num_subblock_merge_cand - 1
        cu.merge_idx[0] = code_truncated_unary(cabac, last, cu.merge_idx[0], MERGE_SUBBLOCK_IDX, 1)
    else:
        last = (sps.max_num_ibc_merge_cand if cu.pred_mode == MODE_IBC else sps.max_num_merge_cand) - 1
        cu.merge_idx[0] = code_truncated_unary(cabac, last, cu.merge_idx[0], MERGE_IDX, 1)
