"""The places where extended tools act, in the encoder and the decoder alike.

A tool attaches to one with a kernel of the same name and signature in its `coding.py`. Only the tools that a stream
turns on are loaded and called. Callers test `context.sps.extensions`, which is null if there are none.
"""

from typing import Any

from vcodec.coding.intra.references import References
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.entropy.cabac import Cabac
from vcodec.jit import Ptr, Sample, call_at, inline, kernel

_CODE_LUMA_INTRA, _CODE_CHROMA_INTRA, _PREPARE_INTRA, _REPLACE_INTRA, _FILTER_INTRA, FIRST_SEARCH_HOOK = range(6)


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


HOOKS = {
    _CODE_LUMA_INTRA: code_luma_intra,
    _CODE_CHROMA_INTRA: code_chroma_intra,
    _PREPARE_INTRA: prepare_intra,
    _REPLACE_INTRA: replace_intra,
    _FILTER_INTRA: filter_intra,
}
