"""The hooks where an extended tool may change motion or a prediction, in the encoder and the decoder alike.

A tool attaches to one with a kernel of the same name and signature in its `coding.py`. Only the tools that a stream
turns on are loaded and called. Callers test `context.sps.extensions`, which is null if there are none.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from vcodec.coding.intra.references import References
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.extensions import CodingHooks
from vcodec.coding.state.motion import Motion, Mv
from vcodec.coding.state.picture import Area, Planes
from vcodec.jit import Int16, Ptr, Sample, call_at, inline, kernel

F = TypeVar("F", bound=Callable[..., Any])

HOOKS: dict[str, Any] = {}
"""The hooks of every module that has been imported, by name."""

EXTRA_REACH = 48
"""How many more luma lines of a reference picture a tool may read, below those of the standard's prediction."""


def hook(function: F) -> F:
    """Declare a kernel that calls the tools' kernels of the same name, which a field of that name lists."""
    HOOKS[function.__name__] = declared = kernel(function)
    return declared


@inline
def attached(context: Context) -> CodingHooks:
    """Return the lists of the kernels that are attached to each hook."""
    return context.sps.extensions.hooks


@inline
def call_each(kernels: Ptr[int], like: Any, arguments: Any) -> None:
    """Call every kernel that is attached to the hook `like`."""
    while kernels[0]:
        call_at(kernels[0], like, arguments)
        kernels += 1


@inline
def call_until_done(kernels: Ptr[int], like: Any, arguments: Any) -> bool:
    """Call the kernels that are attached to the hook `like` until one returns true; tell whether one did."""
    while kernels[0] and not call_at(kernels[0], like, arguments):
        kernels += 1
    return kernels[0] != 0


@hook
def prepare_intra(context: Context, cu: CodingUnit, component: int, references: References) -> None:
    """Run before a block is predicted with one of the modes 0 to 66. Clear `references.pdpc` to go without PDPC."""
    call_each(attached(context).prepare_intra, prepare_intra, (context, cu, component, references))


@hook
def replace_intra(
    context: Context,
    cu: CodingUnit,
    component: int,
    references: References,
    mode: int,
    target: Ptr[Sample],
    stride: int,
) -> bool:
    """Write a block's prediction with one of the modes 0 to 66 in place of the standard's, or return false."""
    return call_until_done(
        attached(context).replace_intra, replace_intra, (context, cu, component, references, mode, target, stride)
    )


@hook
def filter_intra(
    context: Context,
    cu: CodingUnit,
    component: int,
    references: References,
    mode: int,
    target: Ptr[Sample],
    stride: int,
) -> None:
    """Change in place the prediction of a block with one of the modes 0 to 66."""
    call_each(attached(context).filter_intra, filter_intra, (context, cu, component, references, mode, target, stride))


@hook
def vary_merge_list(context: Context, cu: CodingUnit, candidates: Ptr[Motion]) -> None:
    """Change a unit's full list of regular merge candidates. The units before it are reconstructed."""
    call_each(attached(context).vary_merge_list, vary_merge_list, (context, cu, candidates))


@hook
def refine_motion(context: Context, cu: CodingUnit) -> None:
    """Change the motion that a merge without sub-blocks has derived, for the unit and for all that inherit from it."""
    call_each(attached(context).refine_motion, refine_motion, (context, cu))


@hook
def replace_predictors(context: Context, cu: CodingUnit, lx: int, ref_idx: int, predictors: Ptr[Mv]) -> bool:
    """Write the two predictors of a coded vector before AMVR rounds them, or return false. Only `cu`'s area counts."""
    return call_until_done(
        attached(context).replace_predictors, replace_predictors, (context, cu, lx, ref_idx, predictors)
    )


@hook
def replace_inter(context: Context, cu: CodingUnit, target: Planes, components: int, trial: bool) -> bool:
    """Do the work of `predict_inter` in place of `predict_standard_inter`, or return false."""
    return call_until_done(attached(context).replace_inter, replace_inter, (context, cu, target, components, trial))


@hook
def finish_inter(context: Context, cu: CodingUnit, target: Planes, components: int) -> None:
    """Change the prediction of an inter unit other than CIIP, before luma mapping. Candidates are ranked without it."""
    call_each(attached(context).finish_inter, finish_inter, (context, cu, target, components))


@hook
def expect_residual(context: Context, cu: CodingUnit, target: Planes) -> None:
    """Change the final prediction of an inter unit that has a residual."""
    call_each(attached(context).expect_residual, expect_residual, (context, cu, target))


@hook
def replace_weighted_prediction(
    context: Context,
    motion: Motion,
    component: int,
    area: Area,
    first: Ptr[Int16],
    second: Ptr[Int16],
    target: Ptr[Sample],
    stride: int,
) -> bool:
    """Do the work of `combine` for an area of a component, or return false.

    It is called for every prediction with the slice's explicit weights, and for bi-prediction without DMVR or BDOF.
    """
    arguments = (context, motion, component, area, first, second, target, stride)
    return call_until_done(attached(context).replace_weighted_prediction, replace_weighted_prediction, arguments)


@hook
def replace_ciip(context: Context, cu: CodingUnit, component: int, target: Ptr[Sample], stride: int) -> bool:
    """Mix an intra prediction into a CIIP unit's mapped inter prediction, at least 4 wide, or return false."""
    return call_until_done(attached(context).replace_ciip, replace_ciip, (context, cu, component, target, stride))


@hook
def mark_usage(context: Context, cu: CodingUnit) -> None:
    """Run before a finished luma unit is counted. A tool with no flag sets its first field to whether it acted."""
    call_each(attached(context).mark_usage, mark_usage, (context, cu))


@hook
def count_fetches(context: Context, cu: CodingUnit, fetched: Ptr[int]) -> None:
    """Correct the luma samples that an inter unit reads from references: [0] to predict, and [1] for all else."""
    call_each(attached(context).count_fetches, count_fetches, (context, cu, fetched))
