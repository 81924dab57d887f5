"""The places where extended tools join the encoder's search, with kernels in their `search.py`. See hooks.py."""

from collections.abc import Callable
from typing import Any

from vcodec.coding.hooks import FIRST_SEARCH_HOOK, call_each, call_until_done
from vcodec.coding.setup.buffers import PictureBuffer
from vcodec.coding.setup.extensions import attach, loaded_files
from vcodec.coding.setup.slices import ReferenceLists, set_extension_values
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.parameters import Sequence, Slice
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.intra.modes import LumaModes
from vcodec.encoder.search.intra.outcome import Outcome
from vcodec.encoder.search.state import Search
from vcodec.jit import kernel
from vcodec.syntax.slice_header import SliceHeader

_SEARCH_LUMA_INTRA, _SEARCH_CHROMA_INTRA, _SEARCH_INTER_VARIANTS, _SEARCH_CIIP = range(
    FIRST_SEARCH_HOOK, FIRST_SEARCH_HOOK + 4
)


@kernel
def search_luma_intra(search: Search, cu: CodingUnit, modes: LumaModes) -> None:
    """A luma mode has won: set fields of `cu.extension` and call `try_luma_variant`, any number of times."""
    call_each(search.coder.context, _SEARCH_LUMA_INTRA, search_luma_intra, (search, cu, modes))


@kernel
def search_chroma_intra(search: Search, cu: CodingUnit, outcome: Outcome) -> None:
    """A chroma mode has won: call `try_chroma_variant` for each value of a field that deserves a try."""
    call_each(search.coder.context, _SEARCH_CHROMA_INTRA, search_chroma_intra, (search, cu, outcome))


@kernel
def search_inter_variants(inter: InterSearch) -> None:
    """The standard's candidates are in the shortlist: `enter` more, with fields of `cu.extension` set."""
    call_each(inter.context, _SEARCH_INTER_VARIANTS, search_inter_variants, (inter,))


@kernel
def search_ciip(inter: InterSearch) -> bool:
    """Enter CIIP candidates in place of the standard's, or return false."""
    return call_until_done(inter.context, _SEARCH_CIIP, search_ciip, (inter,))


def choose_slice_values(
    sequence: Sequence, header: SliceHeader, source: PictureBuffer, references: ReferenceLists
) -> None:
    """Before an inter slice is searched. A tool's is plain Python: it takes the last three, and returns its values."""
    for name, module in loaded_files(sequence.extensions, "search").items():
        if hasattr(module, "choose_slice_values"):
            header.extension_values[name] = module.choose_slice_values(header, source, references)


def revise_slice_values(header: SliceHeader, coded: CodedPicture, slice_: Slice) -> None:
    """Before a finished inter slice is written. A tool's takes `coded`, and returns values that change no sample."""
    for name, module in loaded_files(coded.sps.extensions, "search").items():
        if hasattr(module, "revise_slice_values"):
            header.extension_values[name] = module.revise_slice_values(coded)
    set_extension_values(slice_, header)


_HOOKS: dict[int, Callable[..., Any]] = {
    _SEARCH_LUMA_INTRA: search_luma_intra,
    _SEARCH_CHROMA_INTRA: search_chroma_intra,
    _SEARCH_INTER_VARIANTS: search_inter_variants,
    _SEARCH_CIIP: search_ciip,
}


def attach_search(sequence: Sequence) -> None:
    """Attach the search of each tool that is on."""
    if sequence.extensions:
        attach(sequence.extensions, "search", _HOOKS)
