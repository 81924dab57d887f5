"""The places where extended tools act, in the encoder and the decoder alike.

A tool attaches to one with a kernel of the same name and signature in its `coding.py`. Only the tools that a stream
turns on are loaded and called. Callers test `context.sps.extensions`, which is null if there are none.
"""

from collections.abc import Callable
from typing import Any

from vcodec.coding.intra.references import References
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, Mv
from vcodec.coding.state.picture import Planes
from vcodec.entropy.cabac import Cabac
from vcodec.jit import Int16, Ptr, Sample, call_at, inline, kernel

_CODE_LUMA_INTRA, _CODE_CHROMA_INTRA, _PREPARE_INTRA, _REPLACE_INTRA, _FILTER_INTRA = range(5)
_CODE_INTER, _REPLACE_INTER, _REPLACE_WEIGHTING, _REPLACE_CIIP, _MARK_USAGE = range(5, 10)
VARY_MERGE_LIST, REFINE_MOTION, _COUNT_FETCHES, _FORBID_CIIP = range(10, 14)
_FINISH_INTER, _EXPECT_RESIDUAL, REPLACE_PREDICTORS, FIRST_SEARCH_HOOK = range(14, 18)

EXTRA_REACH = 48
"""How many more luma lines of a reference picture a tool may read, below those of the standard's prediction."""


@inline
def call_each(context: Context, index: int, hook: Any, arguments: Any) -> None:
    """Call every tool's kernel for a hook."""
    kernels = context.sps.extensions.kernels[index]
    while kernels[0]:
        call_at(kernels[0], hook, arguments)
        kernels += 1


@inline
def call_until_done(context: Context, index: int, hook: Any, arguments: Any) -> bool:
    """Call the tools' kernels for a hook until one returns true; tell whether one did."""
    kernels = context.sps.extensions.kernels[index]
    while kernels[0] and not call_at(kernels[0], hook, arguments):
        kernels += 1
    return kernels[0] != 0


@kernel
def code_luma_intra(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Read, write or count what follows a luma intra mode. Units with MIP or BDPCM do not come here."""
    call_each(context, _CODE_LUMA_INTRA, code_luma_intra, (cabac, context, cu))


@kernel
def code_chroma_intra(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Read, write or count what follows a chroma intra mode of any kind."""
    call_each(context, _CODE_CHROMA_INTRA, code_chroma_intra, (cabac, context, cu))


@kernel
def prepare_intra(context: Context, cu: CodingUnit, component: int, references: References) -> None:
    """Before a block is predicted with one of the modes 0 to 66: clear `references.pdpc` to go without PDPC."""
    call_each(context, _PREPARE_INTRA, prepare_intra, (context, cu, component, references))


@kernel
def replace_intra(
    context: Context,
    cu: CodingUnit,
    component: int,
    references: References,
    mode: int,
    target: Ptr[Sample],
    stride: int,
) -> bool:
    """Write such a block's prediction in place of the standard's, or return false."""
    return call_until_done(
        context, _REPLACE_INTRA, replace_intra, (context, cu, component, references, mode, target, stride)
    )


@kernel
def filter_intra(
    context: Context,
    cu: CodingUnit,
    component: int,
    references: References,
    mode: int,
    target: Ptr[Sample],
    stride: int,
) -> None:
    """Change such a block's prediction in place."""
    call_each(context, _FILTER_INTRA, filter_intra, (context, cu, component, references, mode, target, stride))


@kernel
def code_inter(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Read, write or count what follows an inter unit's merge or motion syntax. Its motion is not derived yet."""
    call_each(context, _CODE_INTER, code_inter, (cabac, context, cu))


@kernel
def vary_merge_list(context: Context, cu: CodingUnit, candidates: Ptr[Motion]) -> None:
    """Change a unit's full list of regular merge candidates. The units before it are reconstructed."""
    call_each(context, VARY_MERGE_LIST, vary_merge_list, (context, cu, candidates))


@kernel
def refine_motion(context: Context, cu: CodingUnit) -> None:
    """Change the motion that a merge without sub-blocks has derived, for the unit and for all that inherit from it."""
    call_each(context, REFINE_MOTION, refine_motion, (context, cu))


@kernel
def replace_predictors(context: Context, cu: CodingUnit, lx: int, ref_idx: int, predictors: Ptr[Mv]) -> bool:
    """Write the two predictors of a coded vector before AMVR rounds them, or return false. Only `cu`'s area counts."""
    return call_until_done(context, REPLACE_PREDICTORS, replace_predictors, (context, cu, lx, ref_idx, predictors))


@kernel
def replace_inter(context: Context, cu: CodingUnit, target: Planes, components: int, trial: bool) -> bool:
    """Do the work of `predict_inter` in place of `predict_standard_inter`, or return false."""
    return call_until_done(context, _REPLACE_INTER, replace_inter, (context, cu, target, components, trial))


@kernel
def finish_inter(context: Context, cu: CodingUnit, target: Planes, components: int) -> None:
    """Change the prediction of an inter unit other than CIIP, before luma mapping. Candidates are ranked without it."""
    call_each(context, _FINISH_INTER, finish_inter, (context, cu, target, components))


@kernel
def expect_residual(context: Context, cu: CodingUnit, target: Planes) -> None:
    """Change the final prediction of an inter unit that has a residual."""
    call_each(context, _EXPECT_RESIDUAL, expect_residual, (context, cu, target))


@kernel
def replace_weighting(
    context: Context,
    motion: Motion,
    component: int,
    x: int,
    y: int,
    width: int,
    height: int,
    first: Ptr[Int16],
    second: Ptr[Int16],
    target: Ptr[Sample],
    stride: int,
) -> bool:
    """Do the work of `combine` for an area of a component, or return false.

    It comes for every prediction with the slice's explicit weights, and for bi-prediction without DMVR or BDOF.
    """
    arguments = (context, motion, component, x, y, width, height, first, second, target, stride)
    return call_until_done(context, _REPLACE_WEIGHTING, replace_weighting, arguments)


@kernel
def forbid_ciip(context: Context, cu: CodingUnit) -> bool:
    """Return true to take CIIP, and its syntax, from a unit that H.266 allows it. Only its place and size are set."""
    return call_until_done(context, _FORBID_CIIP, forbid_ciip, (context, cu))


@kernel
def replace_ciip(context: Context, cu: CodingUnit, component: int, target: Ptr[Sample], stride: int) -> bool:
    """Mix an intra prediction into a CIIP unit's mapped inter prediction, at least 4 wide, or return false."""
    return call_until_done(context, _REPLACE_CIIP, replace_ciip, (context, cu, component, target, stride))


@kernel
def mark_usage(context: Context, cu: CodingUnit) -> None:
    """Before a finished luma unit is counted: a tool with no flag sets its first field to whether it acted."""
    call_each(context, _MARK_USAGE, mark_usage, (context, cu))


@kernel
def count_fetches(context: Context, cu: CodingUnit, fetched: Ptr[int]) -> None:
    """Correct the luma samples that an inter unit reads from references: [0] to predict, and [1] for all else."""
    call_each(context, _COUNT_FETCHES, count_fetches, (context, cu, fetched))


HOOKS: dict[int, Callable[..., Any]] = {
    _CODE_LUMA_INTRA: code_luma_intra,
    _CODE_CHROMA_INTRA: code_chroma_intra,
    _PREPARE_INTRA: prepare_intra,
    _REPLACE_INTRA: replace_intra,
    _FILTER_INTRA: filter_intra,
    _CODE_INTER: code_inter,
    _REPLACE_INTER: replace_inter,
    _REPLACE_WEIGHTING: replace_weighting,
    _FORBID_CIIP: forbid_ciip,
    _REPLACE_CIIP: replace_ciip,
    _MARK_USAGE: mark_usage,
    VARY_MERGE_LIST: vary_merge_list,
    REFINE_MOTION: refine_motion,
    REPLACE_PREDICTORS: replace_predictors,
    _COUNT_FETCHES: count_fetches,
    _FINISH_INTER: finish_inter,
    _EXPECT_RESIDUAL: expect_residual,
}
