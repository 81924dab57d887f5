"""Refinement in a padded window: the decoder refines a vector while it reads only one window of the reference.

These parameters rule both the bilateral matching of DMVR and template matching.
"""

from dataclasses import dataclass
from typing import Literal

from vcodec.config.keys import key
from vcodec.config.tool import Tool

Padding = Literal["nearest", "mirror", "blend", "depth", "border"]


@dataclass(frozen=True)
class Parameters:
    """The window, its padding and the search.

    H.266's own DMVR is: footprint, nearest, square, range 2, parabola, rounding off, bilinear.
    """

    window: Literal["footprint", "strict", "margin", "reach", "unbounded", "point"] = key(
        "reach",
        "what may be read: the unrefined vector's taps; those less the ones that a whole-sample vector skips; "
        "the block and a margin; the block and the range; all that is needed; "
        "or a rectangle around the block's first sample",
    )
    margin_x: int = key(4, "luma samples left and right of the block, for window: margin", 0, 16)
    margin_y: int = key(4, "luma samples above and below it", 0, 16)
    point_x: int = key(19, "luma samples left and right of the block's first sample, for window: point", 0, 143)
    point_y: int = key(19, "luma samples above and below it", 0, 143)
    padding: Padding = key(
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
    match_filter: Literal["bilinear", "8-tap", "6-tap"] = key(
        "bilinear", "the interpolation for matching; mirror and blend act in it only with 8 or 6 taps"
    )


TOOL = Tool(
    "other windows, paddings and searches for decoder-side refinement",
    Parameters,
    unit_fields=("used",),
    inter_only=True,
)
