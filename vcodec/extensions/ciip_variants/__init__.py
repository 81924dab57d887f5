"""CIIP variants: other weights and other intra modes for combined inter and intra prediction."""

from dataclasses import dataclass
from typing import Literal

from vcodec.config.keys import key
from vcodec.extensions.tool import ContextModel, Tool

Rule = Literal["count", "constant", "size_falling", "size_rising", "direction", "qp", "mode", "inherited"]


@dataclass(frozen=True)
class Parameters:
    """H.266's own CIIP is `modes: planar`, `signalled: none` and `explicit: false`, with the other defaults."""

    modes: Literal["three", "planar", "dc", "horizontal", "vertical", "six"] = key(
        "three", "the intra part: a fixed mode, or one coded by a most-probable list of three or six"
    )
    shaped_list: bool = key(False, "in the list of three, demote the mode that runs along a block's long side")
    ramp: Literal["four", "two", "two_mild", "none"] = key("four", "bands of falling weight for an angular mode")
    signalled: Literal["b", "none", "a", "c"] = key(
        "b", "weights that a block may name, in eighths; a: -2, 3, 4, 5, 10; b: 2 to 6; c: 1 to 7"
    )
    rule: Rule = key("count", "what the weight follows otherwise; count: the number of intra neighbours")
    probes: Literal["s1", "s2", "s3", "s4", "s5"] = key(
        "s1", "the neighbours counted; s1: at the far ends; s2: the near ends; s3: the middles; s4: s1+s3; s5: s1+s2"
    )
    outer_probes: bool = key(False, "the probes at the ends lie one sample past them")
    counted: Literal["intra", "flat"] = key("intra", "the neighbours that count: all intra ones, or planar and DC ones")
    ladder: Literal["mild", "steep"] = key("mild", "how far the count, direction and mode rules move the weight")
    subblocks: Literal[0, 4, 8, 16] = key(0, "count the neighbours for each square of this size; 0: once for the block")
    explicit: bool = key(False, "blocks with coded motion may be combined too")
    smoothing: bool = key(True, "smooth the reference samples, as intra prediction does")
    pdpc: bool = key(True, "apply PDPC to the intra part")
    rounding: bool = key(True, "round the blend; off: truncate it")
    chroma: bool = key(True, "combine chroma too")


TOOL = Tool(
    "variants of combined inter and intra prediction",
    Parameters,
    unit_fields=("combined", "mode", "weight_idx", "bequest"),
    contexts=(
        ContextModel("explicit", 25),
        ContextModel("angular", 34),
        ContextModel("mode_idx"),
        ContextModel("signalled", 34),
        *(ContextModel(f"weight_idx_{index}", 36) for index in range(3)),
    ),
    inter_only=True,
)
