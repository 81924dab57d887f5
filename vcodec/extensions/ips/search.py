"""The encoder's choice of IPS."""

from vcodec.coding.state.blocks import CodingUnit
from vcodec.config.registry import NAMES, field_index
from vcodec.encoder.search.intra.modes import LumaModes
from vcodec.encoder.search.intra.outcome import Outcome
from vcodec.encoder.search.intra.variants import try_chroma_variant, try_luma_variant
from vcodec.encoder.search.state import Search
from vcodec.extensions.ips.coding import may_follow_ipf
from vcodec.jit import kernel

_LUMA, _CB, _CR = (field_index("ips", field) for field in ("luma", "cb", "cr"))
_IPF = NAMES.index("ipf")
_IPF_LUMA = field_index("ipf", "luma")


@kernel
def search_luma_intra(search: Search, cu: CodingUnit, modes: LumaModes) -> None:
    cu.extension[_LUMA] = 1
    try_luma_variant(search, cu, modes)
    if may_follow_ipf(search.coder.context) and search.coder.context.sps.extensions.enabled[_IPF]:
        cu.extension[_LUMA] = cu.extension[_IPF_LUMA] = 1
        try_luma_variant(search, cu, modes)


@kernel
def search_chroma_intra(search: Search, cu: CodingUnit, outcome: Outcome) -> None:
    try_chroma_variant(search, cu, _CB, 1, outcome)
    try_chroma_variant(search, cu, _CR, 1, outcome)
