"""Chooses the matrix of the low-frequency non-separable transform (LFNST) by the intra mode (8.7.4.1, 8.7.4.3)."""

from vcodec.coding.intra.angular import wide_angle_mode
from vcodec.coding.neighbours import unit_at
from vcodec.coding.state.blocks import (
    CCLM_BOTH,
    DC,
    DIAGONAL,
    MODE_INTRA,
    PLANAR,
    SINGLE_TREE,
    CodingUnit,
    TransformBlock,
)
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Y
from vcodec.dsp.lfnst import lfnst_matrix
from vcodec.jit import floor_log2, inline, kernel


@inline
def uses_lfnst(cu: CodingUnit, component: int) -> bool:
    """Return ApplyLfnstFlag."""
    return cu.lfnst_idx != 0 and (component == Y or cu.tree != SINGLE_TREE)


@inline
def lfnst_size(block: TransformBlock) -> int:
    """Return nLfnstSize, the side of the corner of primary coefficients that LFNST covers."""
    return 8 if min(block.width, block.height) >= 8 else 4


@inline
def lfnst_count(block: TransformBlock) -> int:
    """Return nonZeroSize: how many levels, in scan order, a block of a unit with LFNST may have."""
    return 8 if block.width == block.height and block.width <= 8 else 16


@inline
def _intra_mode(context: Context, cu: CodingUnit, component: int) -> int:
    """Return predModeIntra before the wide-angle mapping. CCLM takes the mode of the luma at its centre."""
    if component != Y and cu.chroma_mode < CCLM_BOTH:
        return cu.chroma_mode
    luma = cu if component == Y else unit_at(context.coded, cu.x + (cu.width >> 1), cu.y + (cu.height >> 1))
    return DC if luma.pred_mode != MODE_INTRA else PLANAR if luma.mip else luma.intra_mode


@kernel
def choose_lfnst_matrix(context: Context, cu: CodingUnit, component: int, block: TransformBlock) -> int:
    """Return the `lfnst_matrix` for a block's transform set, lfnst_idx and transposition."""
    width, height = (cu.width, cu.height) if component == Y and cu.isp else (block.width, block.height)
    mode = wide_angle_mode(_intra_mode(context, cu, component), floor_log2(width) - floor_log2(height))
    distance = abs(mode - DIAGONAL)
    transform_set = 0 if PLANAR <= mode <= DC else 3 if distance <= 10 else 2 if distance <= 21 else 1
    return lfnst_matrix(transform_set, cu.lfnst_idx, mode > DIAGONAL)
