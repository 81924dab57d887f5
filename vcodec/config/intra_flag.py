"""The parameters, unit fields and contexts of a tool that a flag turns on for an intra block.

entropy/intra_flag.py codes the flag.
"""

from dataclasses import dataclass
from typing import Literal

from vcodec.config.keys import key
from vcodec.config.tool import ContextModel

FLAG_FIELDS = ("luma", "cb", "cr")


@dataclass(frozen=True)
class FlagParameters:
    """Where the flag is coded, and how. A tool's own parameters extend these."""

    min_area: Literal[16, 32, 64, 128, 256] = key(64, "smallest coding unit, in luma samples")
    max_area: Literal[4096, 2048, 1024, 512, 256] = key(4096, "largest coding unit, in luma samples")
    modes: Literal["all", "angular", "non-angular"] = key("all", "the intra modes that it serves")
    channels: Literal["luma", "shared", "luma-chroma", "each"] = key(
        "luma", "luma alone; or chroma too, by the luma flag, by a second flag, or by one for each component"
    )
    contexts: Literal["one", "mode", "neighbours"] = key("one", "what picks the context of the luma flag")
    pdpc: bool = key(True, "act on top of PDPC; false: instead of it")


def flag_contexts(init_value: int, shift_idx: int) -> tuple[ContextModel, ...]:
    """Return the flag's five CABAC contexts: three for luma, and one each for Cb and Cr."""
    return tuple(ContextModel(name, init_value, shift_idx) for name in ("luma 0", "luma 1", "luma 2", "cb", "cr"))
