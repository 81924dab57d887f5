"""The syntax of template matching, and its part in motion derivation and prediction."""

from vcodec.coding.inter.bdof import uses_bdof
from vcodec.coding.inter.block import has_scaled_reference
from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.neighbours import unit_above, unit_left_of
from vcodec.coding.state.blocks import MERGE_REGULAR, MERGE_SUBBLOCK, NO_MERGE, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, Mv
from vcodec.coding.state.picture import Planes
from vcodec.coding.tool_parameters import parameter_reader
from vcodec.config.registry import field_index
from vcodec.entropy.cabac import Cabac, code_flag_if
from vcodec.entropy.contexts import context_index
from vcodec.extensions.template_matching import Parameters
from vcodec.extensions.template_matching.order import sort_candidates, sorting_fetches
from vcodec.extensions.template_matching.predictors import choose_predictors, predictor_fetches
from vcodec.extensions.template_matching.refinement import describe_block, refine_vectors
from vcodec.extensions.template_matching.template import has_left, has_top
from vcodec.extensions.windowed_refinement.prediction import predict_refined
from vcodec.extensions.windowed_refinement.window import Refinement, luma_fetches
from vcodec.jit import Ptr, inline, kernel, local

FLAG = field_index("template_matching", "flag")
_OFFSETS = field_index("template_matching", "x0")
_FLAG_CONTEXT = context_index("template_matching", "flag 0")
_parameters = parameter_reader("template_matching", Parameters)
_LEAST_AREA = 32


@kernel
def has_template(context: Context, cu: CodingUnit) -> bool:
    return cu.width * cu.height >= _LEAST_AREA and (has_top(context, cu) or has_left(context, cu))


@inline
def _has_flag(unit: CodingUnit) -> int:
    return int(bool(unit) and unit.extension[FLAG] != 0)


@kernel
def code_inter(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Code `template_flag`."""
    neighbours = _has_flag(unit_left_of(context, cu.x, cu.y)) + _has_flag(unit_above(context, cu.x, cu.y))
    present = cu.merge == MERGE_REGULAR and has_template(context, cu)
    cu.extension[FLAG] = code_flag_if(cabac, present, _FLAG_CONTEXT + neighbours, cu.extension[FLAG] != 0)


@inline
def _sorts(context: Context, cu: CodingUnit) -> bool:
    return _parameters(context).reorder and has_template(context, cu)


@kernel
def vary_merge_list(context: Context, cu: CodingUnit, candidates: Ptr[Motion]) -> None:
    if _sorts(context, cu):
        sort_candidates(context, cu, _parameters(context).rings, candidates)


@inline
def _chooses_predictors(context: Context, cu: CodingUnit) -> bool:
    return _parameters(context).predictors and has_template(context, cu)


@kernel
def replace_predictors(context: Context, cu: CodingUnit, lx: int, ref_idx: int, predictors: Ptr[Mv]) -> bool:
    if not _chooses_predictors(context, cu) or context.slice.references[lx][ref_idx].scaled:
        return False
    choose_predictors(context, cu, lx, ref_idx, predictors)
    return True


@inline
def _is_refined(context: Context, cu: CodingUnit) -> bool:
    return cu.extension[FLAG] != 0 and not has_scaled_reference(context, cu.motion)


@kernel
def refine_motion(context: Context, cu: CodingUnit) -> None:
    """Refine a flagged unit's vectors, and keep how far they moved: the windows lie at the unrefined ones."""
    if _is_refined(context, cu):
        block = local(Refinement)
        offsets = cu.extension + _OFFSETS
        describe_block(context, cu, block)
        for lx in range(2):
            block.anchors[lx] = block.refined[lx] = cu.motion.mv[lx]
        refine_vectors(context, cu, block)
        for lx in range(2):
            anchor, refined = block.anchors[lx], block.refined[lx]
            cu.motion.mv[lx] = refined
            offsets[2 * lx], offsets[2 * lx + 1] = refined.x - anchor.x, refined.y - anchor.y


@inline
def _refined_block(context: Context, cu: CodingUnit, block: Refinement) -> Refinement:
    """Return `block`, set up for a unit that is already refined."""
    describe_block(context, cu, block)
    for lx in range(2):
        mv = cu.motion.mv[lx]
        offsets = cu.extension + (_OFFSETS + 2 * lx)
        block.refined[lx] = mv
        block.anchors[lx].x, block.anchors[lx].y = mv.x - offsets[0], mv.y - offsets[1]
    return block


@kernel
def replace_inter(context: Context, cu: CodingUnit, target: Planes, components: int, _trial: bool) -> bool:
    if not _is_refined(context, cu):
        return False
    block = _refined_block(context, cu, local(Refinement))
    predict_refined(context, cu, block, target, components, uses_bdof(context, cu))
    return True


@kernel
def count_fetches(context: Context, cu: CodingUnit, fetched: Ptr[int]) -> None:
    if _is_refined(context, cu):
        block = _refined_block(context, cu, local(Refinement))
        fetched[0] = 0
        for lx in range(2):
            fetched[0] += luma_fetches(context, block, lx) if cu.motion.ref_idx[lx] >= 0 else 0
    if cu.merge not in (NO_MERGE, MERGE_SUBBLOCK) and _sorts(context, cu):
        fetched[1] += sorting_fetches(context, cu, _parameters(context).rings)
    if cu.merge == NO_MERGE and not cu.affine and _chooses_predictors(context, cu):
        fetched[1] += predictor_fetches(context, cu) * (1 + is_bi(cu.motion))
