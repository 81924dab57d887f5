"""Follows predictions backwards, to find how many times over the error in each block will be seen.

That count is the block's importance. The idea is the one known as MB-tree, or temporal RDO.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vcodec.encoder.gop import PicturePlan
from vcodec.encoder.lookahead.analysis import BLOCK_SIZE, WHOLE_SHARE, Analysis
from vcodec.jit import Int32, Ptr, clip, kernel, pointer

_ONCE = 256  # an importance of 1.0
_MOST = _ONCE << 10


@kernel
def _pass_back(analysis: Analysis, importance: Ptr[Int32], which: int, reference_importance: Ptr[Int32]) -> None:
    """Share each block's inherited importance among the four blocks of a reference that its prediction overlaps."""
    for index in range(analysis.columns * analysis.rows):
        block = analysis.blocks[index]
        amount = min(importance[index], _MOST) * block.share[which] // WHOLE_SHARE
        x = clip(block.x[which], 0, (analysis.columns - 1) * BLOCK_SIZE)
        y = clip(block.y[which], 0, (analysis.rows - 1) * BLOCK_SIZE)
        corner = reference_importance + (y // BLOCK_SIZE * analysis.columns + x // BLOCK_SIZE)
        for down in range(2):
            for right in range(2):
                width = x % BLOCK_SIZE if right else BLOCK_SIZE - x % BLOCK_SIZE
                height = y % BLOCK_SIZE if down else BLOCK_SIZE - y % BLOCK_SIZE
                if width and height:
                    at = down * analysis.columns + right
                    corner[at] = min(corner[at] + amount * width * height // (BLOCK_SIZE * BLOCK_SIZE), _MOST)


def nearest_references(plan: PicturePlan) -> list[int]:
    """The references that the analysis of a picture uses."""
    return list(dict.fromkeys(entries[0] for entries in plan.references if entries))


def importances(pictures: Sequence[tuple[PicturePlan, Analysis]]) -> dict[int, NDArray[np.float64]]:
    """For pictures in coding order: the weight of each block's error, which is 1 if nothing inherits it."""
    weights = {plan.index: np.full((each.rows, each.columns), _ONCE, np.int32) for plan, each in pictures}
    for plan, analysis in reversed(pictures):
        for which, reference in enumerate(nearest_references(plan)):
            if reference in weights:
                _pass_back(analysis, pointer(weights[plan.index]), which, pointer(weights[reference]))
    return {index: weight / _ONCE for index, weight in weights.items()}
