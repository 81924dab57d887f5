"""Graded slice weights: each reference's explicit luma weight and offset run along a ramp across the picture."""

from dataclasses import dataclass

from vcodec.config.keys import key
from vcodec.config.tool import Tool

LENGTH, ANGLE, START, FIRST_CHANGE = range(4)
"""The slice values. From FIRST_CHANGE on, each reference has the change of its weight and of its offset."""
GRADED_REFERENCES = 4


@dataclass(frozen=True)
class Parameters:
    """How the two weights of a bi-prediction relate."""

    complement: bool = key(False, "in bi-prediction, list 1 takes what list 0's weight leaves of the whole")


TOOL = Tool(
    "weighted prediction that varies across the picture",
    Parameters,
    unit_fields=("used",),
    slice_values=FIRST_CHANGE + 4 * GRADED_REFERENCES,
    inter_only=True,
)
