"""A block's AMVP candidates. Those of an extended tool are costly, so they are derived once and cached."""

from vcodec.coding.hooks import replace_predictors
from vcodec.coding.motion.amvp import build_amvp_list
from vcodec.coding.motion.vectors import round_mv
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.motion import Mv
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.jit import Ptr, inline


@inline
def find_predictors(inter: InterSearch, cu: CodingUnit, lx: int, ref_idx: int, predictors: Ptr[Mv]) -> None:
    """Like `build_amvp_list`, for the current block."""
    context = inter.context
    known = inter.predictors[lx][ref_idx]
    bit = 1 << (2 * ref_idx + lx)
    if context.sps.extensions and (inter.known_predictors & bit or replace_predictors(context, cu, lx, ref_idx, known)):
        inter.known_predictors |= bit
        for index in range(2):
            round_mv(predictors[index], known[index], cu.amvr_shift)
    else:
        build_amvp_list(context, cu, lx, ref_idx, predictors)
