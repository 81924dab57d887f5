"""Intra prediction smoothing (IPS): pulls every predicted sample toward the reference samples above and beside it."""

from dataclasses import dataclass
from typing import Literal

from vcodec.config.intra_flag import FLAG_FIELDS, FlagParameters, flag_contexts
from vcodec.config.keys import key
from vcodec.config.tool import Tool


@dataclass(frozen=True)
class Parameters(FlagParameters):
    """The parameters of IPS's flag, and the form of the smoothing."""

    with_ipf: Literal["exclusive", "independent"] = key("exclusive", "whether a block with IPF may have IPS too")
    pipeline: Literal["p2", "p1", "p3"] = key(
        "p2", "p1: refine the usual prediction; p2: an 8-tap angular one; p3: the same with a single rounding"
    )
    filters: Literal["auto", "i", "ii", "iii", "iv"] = key("auto", "the group of 8-tap filters; auto: by size and line")
    weights: Literal["a", "b", "c"] = key("a", "the preset of the refinement's weights and distances")
    border: int = key(2, "rows and columns in which preset a takes its shorter distance", 0, 4)
    padding: Literal["clamp", "corner", "neighbours"] = key(
        "clamp", "past an edge's ends: its end samples, the corner before it, or the corner and what follows it"
    )


TOOL = Tool("intra prediction smoothing", Parameters, FLAG_FIELDS, flag_contexts(33, 9))
