"""The hooks where an extended tool joins the encoder's search, from its `search.py`. See coding/hooks.py."""

from vcodec.coding.hooks import call_each, call_until_done, hook
from vcodec.coding.setup.buffers import PictureBuffer
from vcodec.coding.setup.extensions import attach, loaded_files
from vcodec.coding.setup.slices import ReferenceLists, set_extension_values
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.coding.state.extensions import SearchHooks
from vcodec.coding.state.parameters import Sequence, Slice
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.intra.modes import LumaModes
from vcodec.encoder.search.intra.outcome import Outcome
from vcodec.encoder.search.state import Search
from vcodec.jit import inline
from vcodec.syntax.slice_header import SliceHeader


@inline
def _attached(context: Context) -> SearchHooks:
    return context.sps.extensions.search_hooks


@hook
def search_luma_intra(search: Search, cu: CodingUnit, modes: LumaModes) -> None:
    """Called once a luma mode has won: set fields of `cu.extension` and call `try_luma_variant`, as often as needed."""
    call_each(_attached(search.coder.context).search_luma_intra, search_luma_intra, (search, cu, modes))


@hook
def search_chroma_intra(search: Search, cu: CodingUnit, outcome: Outcome) -> None:
    """Called once a chroma mode has won: call `try_chroma_variant` for each value of a field that deserves a try."""
    call_each(_attached(search.coder.context).search_chroma_intra, search_chroma_intra, (search, cu, outcome))


@hook
def search_inter_variants(inter: InterSearch) -> None:
    """Called once the standard's candidates are in the shortlist: `enter` more, with fields of `cu.extension` set."""
    call_each(_attached(inter.context).search_inter_variants, search_inter_variants, (inter,))


@hook
def search_ciip(inter: InterSearch) -> bool:
    """Enter CIIP candidates in place of the standard's, or return false."""
    return call_until_done(_attached(inter.context).search_ciip, search_ciip, (inter,))


def choose_slice_values(
    sequence: Sequence, header: SliceHeader, source: PictureBuffer, references: ReferenceLists
) -> None:
    """Let each tool choose its slice header values, before an inter slice is searched.

    A tool's function of this name is plain Python: it takes the last three arguments, and returns the values.
    """
    for name, module in loaded_files(sequence.extensions, "search").items():
        if hasattr(module, "choose_slice_values"):
            header.extension_values[name] = module.choose_slice_values(header, source, references)


def revise_slice_values(header: SliceHeader, coded: CodedPicture, slice_: Slice) -> None:
    """Let each tool revise its slice header values, before a finished inter slice is written.

    A tool's function of this name takes `coded`, and returns values that change no sample.
    """
    for name, module in loaded_files(coded.sps.extensions, "search").items():
        if hasattr(module, "revise_slice_values"):
            header.extension_values[name] = module.revise_slice_values(coded)
    set_extension_values(slice_, header)


def attach_search(sequence: Sequence) -> None:
    """Attach the search of each tool that is on."""
    if sequence.extensions:
        attach(sequence.extensions, "search", sequence.extensions.search_hooks)
