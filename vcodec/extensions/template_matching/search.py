"""The encoder's choice of template matching."""

from vcodec.coding.motion.merge import apply_merge
from vcodec.coding.motion.vectors import same_motion
from vcodec.coding.state.blocks import MERGE_REGULAR, CodingUnit
from vcodec.encoder.search.inter.candidates import enter, lowest_cost, within
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.extensions.template_matching.coding import FLAG, has_template, refine_motion
from vcodec.jit import assign, kernel, local

_CANDIDATES = 3
_MARGIN = 40
"""How far above the best candidate of any kind an unrefined one may be, in percent."""


@kernel
def search_inter_variants(inter: InterSearch) -> None:
    """Refine the first merge candidates within the margin, and enter those whose motion changes."""
    context = inter.context
    cu = local(CodingUnit)
    remaining = _CANDIDATES
    limit = lowest_cost(inter)
    if not has_template(context, inter.undecided):
        return
    for index in range(context.sps.max_num_merge_cand):
        if remaining and within(inter.merge_costs[index], limit, _MARGIN):
            assign(cu, inter.undecided)
            cu.merge = MERGE_REGULAR
            cu.merge_idx[0] = index
            cu.extension[FLAG] = 1
            remaining -= 1
            apply_merge(cu, inter.merge_list[index])
            refine_motion(context, cu)
            if not same_motion(cu.motion, inter.merge_list[index]):
                enter(inter, cu)
