"""Refinement in a padded window: the decoder refines a vector while it reads only one window of the reference.

These parameters rule both the bilateral matching of DMVR and template matching.
"""

from dataclasses import dataclass
from typing import Literal

from vcodec.config.keys import key
from vcodec.extensions.tool import Tool


@dataclass(frozen=True)
class Parameters:
    """H.266's own DMVR is: footprint, nearest, square, range 2, parabola, rounding off."""

    window: Literal["footprint", "strict", "margin", "reach", "unbounded"] = key(
        "reach",
        "what may be read: the unrefined vector's taps; those less the ones that a whole-sample vector skips; "
        "the block and a margin; the block and the range; or all that is needed",
    )
    margin: int = key(4, "luma samples on each side, for window: margin", 0, 16)
    padding: Literal["nearest", "mirror", "blend", "depth", "border"] = key(
        "depth", "a sample outside: the edge; the opposite tap; their mean; a mix of three inward, or along the edge"
    )
    shape: Literal["square", "diamond", "cross"] = key("square", "offsets that are tried; a cross moves step by step")
    range: int = key(2, "the furthest offset in samples, and so the most steps of a cross", 1, 7)
    fractions: Literal["parabola", "none", "half", "quarter", "eighth"] = key(
        "parabola", "the fraction of the offset: estimated, none, or tested down to this"
    )
    rounding: Literal["off", "undo", "keep", "conditional"] = key(
        "off", "match from the nearest whole sample; then undo that shift, keep it, or undo it if nothing moved"
    )


TOOL = Tool(
    "other windows, paddings and searches for decoder-side refinement",
    Parameters,
    unit_fields=("used",),
    inter_only=True,
)
