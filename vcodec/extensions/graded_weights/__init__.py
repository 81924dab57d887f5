"""Graded weights: a block's weights vary from sample to sample along a shape, for light that changes unevenly."""

from dataclasses import dataclass
from typing import Literal

from vcodec.config.keys import key
from vcodec.extensions.tool import ContextModel, Tool


@dataclass(frozen=True)
class Parameters:
    """Which kinds of weight field a block may choose from."""

    template: Literal["fit", "candidates", "off"] = key(
        "fit", "derive a field from the block's border: a fitted plane of gains, or the best of 32 lines"
    )
    signalled: Literal["lines", "shapes", "off"] = key(
        "lines", "code a field: linear ramps alone; or also circles, matrices, planes, a recursion and curved ramps"
    )
    ciip: bool = key(True, "code a field between the inter and the intra part of CIIP too")
    min_area: Literal[256, 64, 128, 512, 1024] = key(256, "smallest coding unit, in luma samples")
    grid: Literal[1, 2, 4] = key(1, "side of the squares of samples that share a weight")


_FIELDS = ("mode", "kind", "place", "position", "slope", "profile", "reverse", "narrow")
_FLAGS = ContextModel("merge", 25, 5), ContextModel("ciip", 33, 5), ContextModel("explicit", 33, 5)
_OTHERS = ("template", "flat", "kind", "position", "centre", "slope", "profile", "narrow")

TOOL = Tool("weights that vary within a block", Parameters, _FIELDS, (*_FLAGS, *map(ContextModel, _OTHERS)))
