"""The places where extended tools join the encoder's search, with kernels in their `search.py`. See hooks.py."""

from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.parameters import Sequence
from vcodec.encoder.search.intra_modes import LumaModes
from vcodec.encoder.search.intra_outcome import Outcome
from vcodec.encoder.search.state import Search
from vcodec.extensions.hooks import FIRST_SEARCH_HOOK, call_each
from vcodec.extensions.loading import attach
from vcodec.jit import kernel

_SEARCH_LUMA_INTRA, _SEARCH_CHROMA_INTRA = range(FIRST_SEARCH_HOOK, FIRST_SEARCH_HOOK + 2)


@kernel
def search_luma_intra(search: Search, cu: CodingUnit, modes: LumaModes) -> None:
    """A luma mode has won: set fields of `cu.extension` and call `try_luma_variant`, any number of times."""
    call_each(search.coder.context, _SEARCH_LUMA_INTRA, search_luma_intra, (search, cu, modes))


@kernel
def search_chroma_intra(search: Search, cu: CodingUnit, outcome: Outcome) -> None:
    """A chroma mode has won: call `try_chroma_variant` for each value of a field that deserves a try."""
    call_each(search.coder.context, _SEARCH_CHROMA_INTRA, search_chroma_intra, (search, cu, outcome))


_HOOKS = {_SEARCH_LUMA_INTRA: search_luma_intra, _SEARCH_CHROMA_INTRA: search_chroma_intra}


def attach_search(sequence: Sequence) -> None:
    """Attach the search of each tool that is on."""
    if sequence.extensions:
        attach(sequence.extensions, "search", _HOOKS)
