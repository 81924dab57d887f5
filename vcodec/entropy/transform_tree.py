"""transform_tree() and transform_unit() (7.3.11.9, 7.3.11.10), and the SBT, LFNST and MTS syntax of coding_unit()."""

from vcodec.coding.partition import VPDU_SIZE
from vcodec.coding.state.blocks import (
    CHROMA_TREE,
    MAX_CODED_SIZE,
    MERGE_CIIP,
    MODE_INTER,
    MODE_INTRA,
    SINGLE_TREE,
    CodingUnit,
    TransformBlock,
    TransformUnit,
)
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import CB, CR, Y
from vcodec.entropy.binarization import code_truncated_unary
from vcodec.entropy.cabac import READ, Cabac, code_bin, code_flag, code_flag_if, infer
from vcodec.entropy.coder import SliceCoder
from vcodec.entropy.contexts import (
    CU_SBT_FLAG,
    CU_SBT_HORIZONTAL_FLAG,
    CU_SBT_POS_FLAG,
    CU_SBT_QUAD_FLAG,
    LFNST_IDX,
    MTS_IDX,
    TRANSFORM_SKIP_FLAG,
    TU_CB_CODED_FLAG,
    TU_CR_CODED_FLAG,
    TU_JOINT_CBCR_RESIDUAL_FLAG,
    TU_Y_CODED_FLAG,
)
from vcodec.entropy.qp import code_chroma_qp_offset, code_qp_delta
from vcodec.entropy.residual import BEYOND_LFNST, BEYOND_MTS, LFNST_HAS_AC, LUMA_HAS_AC, code_residual
from vcodec.entropy.residual_skip import code_transform_skip_residual
from vcodec.jit import clear, inline, kernel

SKIPS_TRANSFORM, LUMA_SKIPS_TRANSFORM = 16, 32
"""Further bits of the findings (see `residual`): some block, or a luma block, has transform_skip_flag set."""


@inline
def sbt_allowed(context: Context, cu: CodingUnit) -> bool:
    fits = 8 <= max(cu.width, cu.height) <= context.sps.max_tb_size
    return context.sps.sbt and fits and cu.pred_mode == MODE_INTER and cu.merge != MERGE_CIIP


@kernel
def code_sbt(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Code the sub-block transform (SBT): whether only a part of an inter unit has a residual, and which."""
    cu.sbt = code_flag_if(cabac, sbt_allowed(context, cu), CU_SBT_FLAG + (cu.width * cu.height <= 256), cu.sbt)
    if cu.sbt:
        cu.sbt_quad = code_flag_if(cabac, max(cu.width, cu.height) >= 16, CU_SBT_QUAD_FLAG, cu.sbt_quad)
        needed = 16 if cu.sbt_quad else 8
        shape = 0 if cu.width == cu.height else 1 if cu.width < cu.height else 2
        either = min(cu.width, cu.height) >= needed
        cu.sbt_horizontal = code_flag_if(
            cabac, either, CU_SBT_HORIZONTAL_FLAG + shape, cu.sbt_horizontal, cu.height >= needed
        )
        cu.sbt_position = code_bin(cabac, CU_SBT_POS_FLAG, cu.sbt_position)


@inline
def transform_skip_allowed(context: Context, cu: CodingUnit, component: int, block: TransformBlock) -> bool:
    sps = context.sps
    fits = max(block.width, block.height) <= sps.max_ts_size
    return sps.transform_skip and fits and not cu.sbt and not (component == Y and cu.isp)


@kernel
def code_block(coder: SliceCoder, cu: CodingUnit, component: int, block: TransformBlock) -> int:
    """Code the transform skip flag and the levels of a coded block. Return the findings that limit LFNST and MTS."""
    cabac = coder.cabac
    context = coder.context
    bdpcm = cu.bdpcm[component != Y] != 0
    present = not bdpcm and transform_skip_allowed(context, cu, component, block)
    block.transform_skip = code_flag_if(
        cabac, present, TRANSFORM_SKIP_FLAG + (component != Y), block.transform_skip, bdpcm
    )
    if cabac.mode == READ:
        count = min(block.width, MAX_CODED_SIZE) * min(block.height, MAX_CODED_SIZE)
        block.levels = context.ctu.levels + context.ctu.level_count
        context.ctu.level_count += count
        clear(block.levels, count)
    if not block.transform_skip:
        return code_residual(cabac, context, cu, component, block)
    if context.slice.ts_residual_coding_disabled:
        code_residual(cabac, context, cu, component, block)
    else:
        code_transform_skip_residual(cabac, block, bdpcm)
    return SKIPS_TRANSFORM | (LUMA_SKIPS_TRANSFORM if component == Y else 0)


@inline
def coded_flag_context(cu: CodingUnit, index: int, component: int) -> int:
    """Return the context of tu_y_coded_flag, tu_cb_coded_flag or tu_cr_coded_flag in transform unit `index`."""
    if component == CB:
        return TU_CB_CODED_FLAG + (cu.bdpcm[1] != 0)
    if component == CR:
        return TU_CR_CODED_FLAG + (2 if cu.bdpcm[1] else cu.transforms[index].blocks[CB].coded)
    if cu.isp:
        return TU_Y_CODED_FLAG + 2 + (index > 0 and cu.transforms[index - 1].blocks[Y].coded)
    return TU_Y_CODED_FLAG + (cu.bdpcm[0] != 0)


@inline
def _luma_flag_present(context: Context, cu: CodingUnit, index: int, chroma_coded: bool) -> bool:
    """Tell whether tu_y_coded_flag is in the stream. If not, it is inferred to be 1."""
    if not cu.isp:
        plain_intra = cu.pred_mode == MODE_INTRA and not cu.act
        return plain_intra or chroma_coded or max(cu.width, cu.height) > context.sps.max_tb_size
    for earlier in range(index):
        if cu.transforms[earlier].blocks[Y].coded:
            return True
    return index < cu.transform_count - 1


@inline
def _code_joint_cbcr(cabac: Cabac, context: Context, cu: CodingUnit, tu: TransformUnit) -> int:
    """Code tu_joint_cbcr_residual_flag, and return TuCResMode."""
    cb, cr = tu.blocks[CB].coded, tu.blocks[CR].coded
    present = context.sps.joint_cbcr and ((cb and cr) or cu.pred_mode == MODE_INTRA)
    if not present or not code_flag(cabac, TU_JOINT_CBCR_RESIDUAL_FLAG + 2 * cb + cr - 1, tu.joint_cbcr != 0):
        return 0
    return 1 + cr if cb else 3


@inline
def _code_transform_unit(coder: SliceCoder, cu: CodingUnit, index: int) -> int:
    cabac = coder.cabac
    context = coder.context
    tu = cu.transforms[index]
    luma, cb, cr = tu.blocks[Y], tu.blocks[CB], tu.blocks[CR]
    if cb.width:
        cb.coded = code_flag(cabac, coded_flag_context(cu, index, CB), cb.coded)
        cr.coded = code_flag(cabac, coded_flag_context(cu, index, CR), cr.coded)
    chroma_coded = cb.coded or cr.coded
    if luma.width:
        present = _luma_flag_present(context, cu, index, chroma_coded)
        luma.coded = code_flag_if(cabac, present, coded_flag_context(cu, index, Y), luma.coded, True)
    large = max(cu.width, cu.height) > VPDU_SIZE
    if large or luma.coded or chroma_coded:
        code_qp_delta(coder, cu)
    if large or chroma_coded:
        code_chroma_qp_offset(coder, cu)
    tu.joint_cbcr = infer(cabac, tu.joint_cbcr, _code_joint_cbcr(cabac, context, cu, tu) if chroma_coded else 0)
    findings = 0
    for component in range(3):
        if tu.blocks[component].coded and not (component == CR and tu.joint_cbcr == 2):
            findings |= code_block(coder, cu, component, tu.blocks[component])
    return findings


@inline
def lfnst_allowed(context: Context, cu: CodingUnit) -> bool:
    """Tell whether a unit with its transform units laid out may use LFNST, if its levels are right for it."""
    block = cu.transforms[0].blocks[cu.tree == CHROMA_TREE]
    fits = (
        min(block.width, block.height) >= (16 if cu.mip else 4) and max(cu.width, cu.height) <= context.sps.max_tb_size
    )
    return context.sps.lfnst and cu.pred_mode == MODE_INTRA and fits


@inline
def mts_allowed(context: Context, cu: CodingUnit) -> bool:
    """Tell whether a unit may code mts_idx, if its levels are right for it."""
    sps = context.sps
    enabled = (
        sps.explicit_mts_intra if cu.pred_mode == MODE_INTRA else sps.explicit_mts_inter and cu.pred_mode == MODE_INTER
    )
    return enabled and cu.tree != CHROMA_TREE and max(cu.width, cu.height) <= 32 and not cu.isp and not cu.sbt


@kernel
def code_transform_choice(cabac: Cabac, context: Context, cu: CodingUnit, findings: int) -> None:
    """Code the LFNST and MTS indices, where the findings from the unit's blocks leave them open."""
    lfnst_idx = mts_idx = 0
    if (
        (cu.isp or findings & LFNST_HAS_AC)
        and not findings & (BEYOND_LFNST | SKIPS_TRANSFORM)
        and lfnst_allowed(context, cu)
    ):
        lfnst_idx = code_bin(cabac, LFNST_IDX + (cu.tree != SINGLE_TREE), cu.lfnst_idx)
        if lfnst_idx:
            lfnst_idx += code_bin(cabac, LFNST_IDX + 2, cu.lfnst_idx == 2)
    mts_open = findings & (LUMA_HAS_AC | BEYOND_MTS | LUMA_SKIPS_TRANSFORM) == LUMA_HAS_AC
    if mts_open and not lfnst_idx and mts_allowed(context, cu):
        mts_idx = code_truncated_unary(cabac, 4, cu.mts_idx, MTS_IDX, 4)
    cu.lfnst_idx, cu.mts_idx = infer(cabac, cu.lfnst_idx, lfnst_idx), infer(cabac, cu.mts_idx, mts_idx)


@kernel
def code_transforms(coder: SliceCoder, cu: CodingUnit) -> None:
    """Code the residual of a unit that has one."""
    findings = 0
    for index in range(cu.transform_count):
        if not cu.sbt or index == cu.sbt_position:
            findings |= _code_transform_unit(coder, cu, index)
    code_transform_choice(coder.cabac, coder.context, cu, findings)
