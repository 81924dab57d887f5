"""The ALF and CC-ALF syntax of coding_tree_unit() (7.3.11.2)."""

from vcodec.coding.filters.boundaries import ctu_above, ctu_left
from vcodec.coding.state.context import Context
from vcodec.coding.state.filters import ALF_FIXED_SETS
from vcodec.coding.state.picture import CB, Y
from vcodec.entropy.binarization import code_truncated_binary, code_truncated_unary
from vcodec.entropy.cabac import Cabac, code_bin, code_bits
from vcodec.entropy.contexts import ALF_CTB_CC_IDC, ALF_CTB_FILTER_ALT_IDX, ALF_CTB_FLAG, ALF_USE_APS_FLAG
from vcodec.jit import kernel


@kernel
def _code_luma_set(cabac: Cabac, aps_count: int, choice: int) -> int:
    """Code AlfCtbFiltSetIdxY: alf_use_aps_flag, then alf_luma_prev_filter_idx or alf_luma_fixed_filter_idx."""
    if aps_count and code_bin(cabac, ALF_USE_APS_FLAG, choice >= ALF_FIXED_SETS):
        if aps_count == 1:
            return ALF_FIXED_SETS
        return ALF_FIXED_SETS + code_truncated_binary(cabac, aps_count - 1, choice - ALF_FIXED_SETS)
    return code_bits(cabac, 4, choice)


@kernel
def _code_alternative(cabac: Cabac, component: int, count: int, choice: int) -> int:
    """Code alf_ctb_filter_alt_idx."""
    coded = 0
    while coded < count - 1 and code_bin(cabac, ALF_CTB_FILTER_ALT_IDX + component - CB, choice > coded):
        coded += 1
    return coded


@kernel
def code_alf(cabac: Cabac, context: Context) -> None:
    """Code which filters the CTU uses; those that its slice does not use are left off."""
    filters = context.ctu.filters
    used = context.slice.filters
    left, above = ctu_left(context), ctu_above(context)
    for component in range(3):
        on = used.alf[component]
        if on:
            ctx_inc = (left.filters.alf[component] if left else 0) + (above.filters.alf[component] if above else 0)
            on = bool(code_bin(cabac, ALF_CTB_FLAG + 3 * component + ctx_inc, filters.alf[component]))
        filters.alf[component] = on
        choice = filters.alf_choice[component]
        if not on:
            choice = 0
        elif component == Y:
            choice = _code_luma_set(cabac, used.alf_luma_count, choice)
        else:
            choice = _code_alternative(cabac, component, used.alf_chroma.chroma_count, choice)
        filters.alf_choice[component] = choice
    for component in range(CB, 3):
        aps = used.cc_alf[component]
        choice = 0
        if aps:
            ctx_inc = int(left.filters.cc_alf[component] > 0) if left else 0
            ctx_inc += int(above.filters.cc_alf[component] > 0) if above else 0
            first_bin = ALF_CTB_CC_IDC + 3 * (component - CB) + ctx_inc
            choice = code_truncated_unary(cabac, aps.cross_count[component], filters.cc_alf[component], first_bin, 1)
        filters.cc_alf[component] = choice
