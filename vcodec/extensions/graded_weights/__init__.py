"""Graded weights: a block's weights vary from sample to sample along a shape, for light that changes unevenly."""

from dataclasses import dataclass
from typing import Literal

from vcodec.config.keys import key
from vcodec.config.tool import ContextModel, Tool


@dataclass(frozen=True)
class Parameters:
    """Which kinds of weight field a block may choose from."""

    template: Literal["fit", "candidates", "none"] = key(
        "fit", "derive a field from the block's border: a fitted plane of gains, or the best of 32 lines"
    )
    signalled: Literal["lines", "shapes", "none"] = key(
        "lines", "code a field: linear ramps alone; or also circles, matrices, planes, a recursion and curved ramps"
    )
    ciip: bool = key(True, "code a field between the inter and the intra part of CIIP too")
    min_area: Literal[256, 64, 128, 512, 1024] = key(256, "smallest coding unit, in luma samples")
    grid: Literal[1, 2, 4] = key(1, "side of the squares of samples that share a weight")
    overlap: bool = key(True, "with no syntax: fade a block's edges into what its neighbours' motion predicts")
    offsets: bool = key(True, "with no syntax: where there is a residual, offset the edges by the error beside them")


_FIELDS = ("mode", "kind", "place", "position", "slope", "profile", "reverse", "narrow")
_FLAGS = (("merge", 17), ("merge beside one", 34), ("other", 25), ("other beside one", 34), ("template", 37))
_OTHERS = ("flat", "kind", "position", "slope", "profile", "narrow")
_CONTEXTS = (*(ContextModel(name, value, 5) for name, value in _FLAGS), *map(ContextModel, _OTHERS))

TOOL = Tool(
    "weights that vary within a block",
    Parameters,
    _FIELDS,
    _CONTEXTS,
    pays=True,
    inter_only=True,
)
