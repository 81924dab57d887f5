"""coding_unit() (7.3.11.5): the prediction mode, then the syntax of that mode and of the residual."""

from vcodec.coding.neighbours import unit_above, unit_left_of
from vcodec.coding.partition import ANY_MODE, INTER_ONLY, INTRA_ONLY, VPDU_SIZE
from vcodec.coding.state.blocks import (
    CHROMA_TREE,
    LUMA_TREE,
    MODE_IBC,
    MODE_INTER,
    MODE_INTRA,
    MODE_PALETTE,
    NO_RESIDUAL,
    SINGLE_TREE,
    CodingUnit,
)
from vcodec.coding.state.context import Context
from vcodec.coding.state.parameters import I_SLICE
from vcodec.coding.transform_layout import lay_out_transforms
from vcodec.entropy.cabac import READ, code_flag, code_flag_if, infer
from vcodec.entropy.coder import SliceCoder
from vcodec.entropy.contexts import (
    CU_ACT_ENABLED_FLAG,
    CU_CODED_FLAG,
    CU_SKIP_FLAG,
    PRED_MODE_FLAG,
    PRED_MODE_IBC_FLAG,
    PRED_MODE_PLT_FLAG,
)
from vcodec.entropy.inter import code_inter_prediction
from vcodec.entropy.intra import code_chroma_mode, code_luma_mode
from vcodec.entropy.palette import code_palette
from vcodec.entropy.transform_tree import code_sbt, code_transforms
from vcodec.jit import inline, kernel


@inline
def _has_mode(unit: CodingUnit, mode: int) -> bool:
    return bool(unit) and unit.pred_mode == mode


@kernel
def has_intra_neighbour(context: Context, x: int, y: int) -> bool:
    """Tell whether the unit to the left of (x, y) or the one above is intra."""
    return _has_mode(unit_left_of(context, x, y), MODE_INTRA) or _has_mode(unit_above(context, x, y), MODE_INTRA)


@inline
def _palette_allowed(context: Context, cu: CodingUnit, mode_type: int) -> bool:
    sps = context.sps
    area = cu.width * cu.height
    if not sps.palette or max(cu.width, cu.height) > VPDU_SIZE:
        return False
    if cu.tree == CHROMA_TREE:
        return mode_type == ANY_MODE and area >> (sps.shift_x[1] + sps.shift_y[1]) > 16
    return area > 16


@inline
def _code_luma_pred_mode(coder: SliceCoder, cu: CodingUnit, mode_type: int) -> int:
    """Code cu_skip_flag, pred_mode_flag and pred_mode_ibc_flag, and return the prediction mode."""
    cabac = coder.cabac
    context = coder.context
    inter_allowed = context.slice.slice_type != I_SLICE and mode_type != INTRA_ONLY and cu.width * cu.height > 16
    ibc_allowed = context.sps.ibc and max(cu.width, cu.height) <= VPDU_SIZE and mode_type != INTER_ONLY
    if not inter_allowed and not ibc_allowed:
        return MODE_INTRA
    left, above = unit_left_of(context, cu.x, cu.y), unit_above(context, cu.x, cu.y)
    cu.skip = code_flag(cabac, CU_SKIP_FLAG + (bool(left) and left.skip) + (bool(above) and above.skip), cu.skip)
    if cu.skip and not inter_allowed:
        return MODE_IBC
    if inter_allowed and not cu.skip and mode_type == ANY_MODE:
        beside_intra = _has_mode(left, MODE_INTRA) or _has_mode(above, MODE_INTRA)
        if code_flag(cabac, PRED_MODE_FLAG + beside_intra, cu.pred_mode in (MODE_INTRA, MODE_PALETTE)):
            return MODE_INTRA
    if ibc_allowed:
        beside_ibc = _has_mode(left, MODE_IBC) + _has_mode(above, MODE_IBC)
        if code_flag(cabac, PRED_MODE_IBC_FLAG + beside_ibc, cu.pred_mode == MODE_IBC):
            return MODE_IBC
    return MODE_INTER if inter_allowed else MODE_INTRA


@inline
def _code_act(coder: SliceCoder, cu: CodingUnit) -> None:
    cu.act = code_flag_if(coder.cabac, coder.context.sps.act and cu.tree == SINGLE_TREE, CU_ACT_ENABLED_FLAG, cu.act)


@kernel
def code_prediction(coder: SliceCoder, cu: CodingUnit, mode_type: int) -> None:
    """Code how a unit is predicted: all that comes before its residual or its palette."""
    cabac = coder.cabac
    context = coder.context
    mode = MODE_INTRA if cu.tree == CHROMA_TREE else _code_luma_pred_mode(coder, cu, mode_type)
    if mode == MODE_INTRA and _palette_allowed(context, cu, mode_type):
        mode = MODE_PALETTE if code_flag(cabac, PRED_MODE_PLT_FLAG, cu.pred_mode == MODE_PALETTE) else mode
    cu.pred_mode = infer(cabac, cu.pred_mode, mode)
    if mode == MODE_INTRA:
        _code_act(coder, cu)
        if cu.tree != CHROMA_TREE:
            code_luma_mode(cabac, context, cu)
        if cu.tree != LUMA_TREE and context.sps.component_count > 1:
            code_chroma_mode(cabac, context, cu)
    elif mode != MODE_PALETTE:
        code_inter_prediction(cabac, context, cu)


@kernel
def code_coding_unit(coder: SliceCoder, cu: CodingUnit, mode_type: int) -> None:
    """Code coding_unit(). An encoder has laid out the transform units; a reader does that here."""
    cabac = coder.cabac
    context = coder.context
    code_prediction(coder, cu, mode_type)
    if cu.pred_mode in (MODE_INTRA, MODE_PALETTE):
        cu.has_residual = cu.pred_mode == MODE_INTRA
    elif cu.bypass & NO_RESIDUAL:
        cu.has_residual = infer(cabac, cu.has_residual, 0) != 0
    else:
        cu.has_residual = code_flag_if(cabac, not cu.merge, CU_CODED_FLAG, cu.has_residual, not cu.skip)
        if cu.has_residual:
            code_sbt(cabac, context, cu)
            _code_act(coder, cu)
    if cabac.mode == READ:
        lay_out_transforms(context.sps, cu)
    if cu.pred_mode == MODE_PALETTE:
        code_palette(coder, cu)
    elif cu.has_residual:
        code_transforms(coder, cu)
