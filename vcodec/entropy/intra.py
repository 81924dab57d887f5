"""The intra prediction syntax of coding_unit() (7.3.11.5)."""

from vcodec.coding.intra.mip import mip_mode_count
from vcodec.coding.intra.modes import MPM_COUNT, bdpcm_mode, cclm_allowed, derive_chroma_mode, most_probable_modes
from vcodec.coding.neighbours import unit_above, unit_left_of
from vcodec.coding.state.blocks import CCLM_BOTH, DERIVED_CHROMA_MODE, LAST_ANGLE, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.entropy.binarization import code_truncated_binary, code_truncated_unary
from vcodec.entropy.cabac import Cabac, code_bin, code_bits, code_bypass, code_flag, infer
from vcodec.entropy.contexts import (
    CCLM_MODE_FLAG,
    CCLM_MODE_IDX,
    INTRA_BDPCM,
    INTRA_CHROMA_PRED_MODE,
    INTRA_LUMA_MPM_FLAG,
    INTRA_LUMA_NOT_PLANAR_FLAG,
    INTRA_LUMA_REF_IDX,
    INTRA_MIP_FLAG,
    INTRA_SUBPARTITIONS,
)
from vcodec.entropy.hooks import code_chroma_intra, code_luma_intra
from vcodec.jit import Int8, Ptr, floor_log2, inline, kernel, local


@kernel
def _code_choice_if(cabac: Cabac, present: bool, context: int, value: int) -> int:
    """Code 0, 1 or 2 with two contexts, or infer 0."""
    return code_truncated_unary(cabac, 2, value, context, 2) if present else infer(cabac, value, 0)


@inline
def bdpcm_allowed(context: Context, cu: CodingUnit, channel: int) -> bool:
    sps = context.sps
    size = max(cu.width >> sps.shift_x[channel], cu.height >> sps.shift_y[channel])
    return sps.bdpcm and size <= sps.max_ts_size and not (channel and cu.act)


@inline
def _code_bdpcm(cabac: Cabac, context: Context, cu: CodingUnit, channel: int) -> int:
    present = bdpcm_allowed(context, cu, channel)
    cu.bdpcm[channel] = _code_choice_if(cabac, present, INTRA_BDPCM + 2 * channel, cu.bdpcm[channel])
    return cu.bdpcm[channel]


@inline
def _code_mip(cabac: Cabac, context: Context, cu: CodingUnit) -> bool:
    left, above = unit_left_of(context, cu.x, cu.y), unit_above(context, cu.x, cu.y)
    oblong = abs(floor_log2(cu.width) - floor_log2(cu.height)) > 1
    cu.mip = code_flag(
        cabac, INTRA_MIP_FLAG + (3 if oblong else (bool(left) and left.mip) + (bool(above) and above.mip)), cu.mip
    )
    if cu.mip:
        cu.mip_transposed = code_bypass(cabac, cu.mip_transposed) != 0
        cu.intra_mode = code_truncated_binary(cabac, mip_mode_count(cu.width, cu.height) - 1, cu.intra_mode)
    return cu.mip


@inline
def _code_remaining_mode(cabac: Cabac, mpm_list: Ptr[Int8], mode: int) -> int:
    """Code intra_luma_mpm_remainder, a mode's rank among those that are not most probable, and return the mode."""
    rank = mode
    for index in range(MPM_COUNT):
        rank -= mpm_list[index] < mode
    rank = code_truncated_binary(cabac, LAST_ANGLE - MPM_COUNT, rank)
    mode, previous = rank, -1
    while mode != previous:
        previous, mode = mode, rank
        for index in range(MPM_COUNT):
            mode += mpm_list[index] <= previous
    return mode


@kernel
def code_luma_mode(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Code BDPCM, MIP, the reference line, ISP and the luma mode, which is derived as in 8.4.2."""
    sps = context.sps
    if _code_bdpcm(cabac, context, cu, 0):
        cu.intra_mode = bdpcm_mode(cu.bdpcm[0])
        return
    if sps.mip and _code_mip(cabac, context, cu):
        return
    cu.ref_line = _code_choice_if(cabac, sps.mrl and cu.y != context.ctu.y, INTRA_LUMA_REF_IDX, cu.ref_line)
    isp_fits = max(cu.width, cu.height) <= sps.max_tb_size and cu.width * cu.height > 16
    cu.isp = _code_choice_if(
        cabac, sps.isp and isp_fits and not cu.ref_line and not cu.act, INTRA_SUBPARTITIONS, cu.isp
    )

    mpm_list = local(Int8, MPM_COUNT)
    most_probable_modes(context, cu, mpm_list)
    index = 0
    while index < MPM_COUNT and mpm_list[index] != cu.intra_mode:
        index += 1
    if not cu.ref_line and not code_bin(cabac, INTRA_LUMA_MPM_FLAG, index < MPM_COUNT):
        mode = _code_remaining_mode(cabac, mpm_list, cu.intra_mode)
    elif not cu.ref_line and not code_bin(cabac, INTRA_LUMA_NOT_PLANAR_FLAG + (not cu.isp), index):
        mode = mpm_list[0]
    else:
        mode = mpm_list[1 + code_truncated_unary(cabac, MPM_COUNT - 2, index - 1)]
    cu.intra_mode = infer(cabac, cu.intra_mode, mode)
    if sps.extensions:
        code_luma_intra(cabac, context, cu)


@kernel
def code_chroma_mode(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Code BDPCM and `chroma_choice` (CCLM or intra_chroma_pred_mode), and derive the chroma mode."""
    choice = cu.chroma_choice
    if _code_bdpcm(cabac, context, cu, 1) or cu.act:
        cu.chroma_choice = DERIVED_CHROMA_MODE
    elif cclm_allowed(context, cu) and code_bin(cabac, CCLM_MODE_FLAG, choice >= CCLM_BOTH):
        cu.chroma_choice = CCLM_BOTH + code_truncated_unary(cabac, 2, choice - CCLM_BOTH, CCLM_MODE_IDX, 1)
    elif code_bin(cabac, INTRA_CHROMA_PRED_MODE, choice != DERIVED_CHROMA_MODE):
        cu.chroma_choice = infer(cabac, choice, code_bits(cabac, 2, choice))
    else:
        cu.chroma_choice = DERIVED_CHROMA_MODE
    derive_chroma_mode(context, cu)
    if context.sps.extensions:
        code_chroma_intra(cabac, context, cu)
