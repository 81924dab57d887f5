"""Intra prediction filtering (IPF): blends the edge that a mode ignores back into the samples beside it."""

from dataclasses import dataclass

from vcodec.config.intra_flag import FLAG_FIELDS, FlagParameters, flag_contexts
from vcodec.config.tool import Tool


@dataclass(frozen=True)
class Parameters(FlagParameters):
    """IPF has no parameters but those of its flag."""


TOOL = Tool("intra prediction filtering", Parameters, FLAG_FIELDS, flag_contexts(33, 9), pays=True)
