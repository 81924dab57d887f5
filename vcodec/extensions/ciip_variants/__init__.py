"""CIIP variants: other weights and other intra modes for combined inter and intra prediction."""

from dataclasses import dataclass
from typing import Literal

from vcodec.config.keys import key
from vcodec.config.tool import ContextModel, Tool

Rule = Literal["count", "constant", "size_falling", "size_rising", "direction", "qp", "mode", "inherited"]
Modes = Literal[
    "three", "planar", "dc", "horizontal", "vertical", "six", "angle", "set2_0", "set2_1", "set2_2", "set4_2", "set4_3",
    "set4_4",
]  # fmt: skip


@dataclass(frozen=True)
class Parameters:
    """The intra mode, the weights and the scope of a combined prediction.

    H.266's own CIIP is `modes: planar`, `signalled: none` and `explicit: false`, with the other defaults.
    """

    modes: Modes = key(
        "three", "the intra part: fixed; from a most-probable list of three or six; setN_M: of N modes, M angular"
    )
    angle: int = key(2, "the intra mode with modes: angle", 2, 66)
    planar_first: bool = key(True, "a most-probable list starts with planar; off: with the neighbours' modes")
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
    ladder: Literal["mild", "steep", "steepest"] = key(
        "mild", "how far the count, direction and mode rules move the weight; steepest: 15 to 1 in subblocks"
    )
    subblocks: Literal[0, 4, 8, 16, 32] = key(0, "count the neighbours for each square of this size; 0: for the block")
    explicit: bool = key(False, "blocks with coded motion may be combined too")
    hosts: Literal["none", "regular", "mmvd", "subblock", "gpm", "affine", "all"] = key(
        "none", "other blocks that may be combined: a kind of merge, skipped or not, or coded affine motion"
    )
    motion: Literal["any", "uni", "bi"] = key("any", "combine only blocks that predict from one list, or from two")
    smoothing: Literal["area", "width", "height", "always", "never"] = key(
        "area", "the size that decides whether reference samples are smoothed; always: for every mode, and chroma"
    )
    smoothing_from: Literal[64, 8, 16, 32, 128, 256, 1024] = key(64, "the least such size with smoothing")
    pdpc: Literal["intra", "inter", "both", "none"] = key("intra", "the parts that get the position-dependent filter")
    rounding: bool = key(True, "round the blend; off: truncate it")
    components: Literal["both", "luma", "chroma"] = key("both", "what is combined; the rest keeps its inter part")
    chroma_min_area: Literal[8, 32, 128] = key(8, "smaller chroma blocks keep their inter part")
    chroma_max_area: Literal[4096, 2048, 256, 64] = key(4096, "larger chroma blocks keep their inter part")
    min_area: Literal[64, 128, 256] = key(64, "the smallest combined block, in luma samples")
    min_side: Literal[4, 8, 16] = key(4, "the shortest side of a combined block")
    max_side: Literal[64, 32, 16, 8] = key(64, "the longest side of a combined block")
    excluded_shapes: Literal["none", "wide", "tall", "both"] = key(
        "none", "leave out blocks just twice as wide as high, or twice as high as wide"
    )
    min_sublayer: int = key(0, "the lowest temporal layer with combined blocks", 0, 6)
    max_sublayer: int = key(6, "the highest temporal layer with combined blocks", 0, 6)
    slice_types: Literal["both", "b", "p"] = key("both", "the slices with combined blocks; vcenc writes no P slices")
    slice_flag: bool = key(False, "a slice's header may turn combining off; the encoder does so where it is unused")
    residual: bool = key(True, "a combined block may have a residual")
    deblocking: Literal["standard", "inter", "none"] = key(
        "standard", "of a combined block; inter: with an inter block's strengths; none: its samples stay"
    )
    sao: bool = key(True, "SAO acts on combined blocks")
    alf: bool = key(True, "ALF and CC-ALF act on combined blocks")
    shared_flag: Literal["none", "dmvr_bdof", "bdof_prof", "all"] = key(
        "none", "which of DMVR and PROF are switched by BDOF's flag and not by their own"
    )


TOOL = Tool(
    "variants of combined inter and intra prediction",
    Parameters,
    unit_fields=("combined", "mode", "weight_idx", "inheritable_weight"),
    contexts=(
        ContextModel("explicit", 25),
        ContextModel("angular", 34),
        ContextModel("mode_idx"),
        ContextModel("signalled", 34),
        *(ContextModel(f"weight_idx_{index}", 36) for index in range(3)),
    ),
    slice_values=1,
    inter_only=True,
)
