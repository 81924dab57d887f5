"""Sets the QP, the lambda and the chroma distortion weights of the quantisation group being searched (adaptive QP)."""

import numpy as np

from vcodec.coding.neighbours import unit_at
from vcodec.coding.partition import Node
from vcodec.coding.qp import MAX_QP, derive_chroma_qps
from vcodec.coding.state.blocks import CHROMA_TREE, CodingUnit
from vcodec.encoder.search.partition.branch import visible_size
from vcodec.encoder.search.state import FRACTION_BITS, Search
from vcodec.jit import Int32, Ptr, Struct, clip, inline, kernel, table

OFFSET_STEPS = 4
"""Offsets are in quarters of a QP."""
LARGEST_OFFSET = 24 * OFFSET_STEPS
_SCALE_BITS = 14
_OFFSETS = np.arange(-2 * LARGEST_OFFSET, 2 * LARGEST_OFFSET + 1)
_SQRT_LAMBDA_SCALES = table(Int32, np.rint(2.0 ** (_SCALE_BITS + _OFFSETS / (6 * OFFSET_STEPS))))


class PictureQuality(Struct):
    """A picture's lambda and its map of QP offsets. Lambda doubles with every three QP of offset."""

    lambda_: int  # at an offset of 0, << FRACTION_BITS
    sqrt_lambda: int  # its square root, << FRACTION_BITS
    offsets: Ptr[Int32]  # one for each square of the picture, in 1 / OFFSET_STEPS QP; null if there are none
    offsets_stride: int  # squares in a row
    log2_offset_size: int  # of a square's side, in luma samples


@inline
def _scaled(value: int, offset: int) -> int:
    """Multiply by 2 ** (QP offset / 6), as the quantisation step and the square root of lambda grow."""
    factor: int = _SQRT_LAMBDA_SCALES[clip(offset, -2 * LARGEST_OFFSET, 2 * LARGEST_OFFSET) + 2 * LARGEST_OFFSET]
    return max(value * factor >> _SCALE_BITS, 1)


@inline
def starts_area(search: Search, node: Node) -> bool:
    """Tell whether a block takes a QP of its own: a quantisation group, or its like in a chroma tree."""
    slice_ = search.coder.context.slice
    return node.subdiv <= slice_.cu_qp_delta_subdiv and (node.luma_group_allowed or node.tree == CHROMA_TREE)


@kernel
def area_offset(search: Search, quality: PictureQuality, node: Node) -> int:
    """Return the mean QP offset over a block, in 1 / OFFSET_STEPS QP."""
    if not quality.offsets:
        return 0
    width, height = visible_size(search.coder.context, node)
    log2_size = quality.log2_offset_size
    total = 0
    count = 0
    for row in range(node.y >> log2_size, ((node.y + height - 1) >> log2_size) + 1):
        for column in range(node.x >> log2_size, ((node.x + width - 1) >> log2_size) + 1):
            total = total + quality.offsets[row * quality.offsets_stride + column]
            count = count + 1
    return (2 * total + count) // (2 * count)


@kernel
def set_quality(search: Search, quality: PictureQuality, offset: int) -> None:
    """Set the search's lambdas for a QP offset, and its QP too if the PPS allows QP deltas."""
    context = search.coder.context
    search.lambda_ = _scaled(quality.lambda_, 2 * offset)
    search.sqrt_lambda = _scaled(quality.sqrt_lambda, offset)
    search.qp = context.slice.qp
    if context.pps.cu_qp_delta:
        search.qp = clip(search.qp + (offset + OFFSET_STEPS // 2) // OFFSET_STEPS, 0, MAX_QP)


@kernel
def set_unit_qp(search: Search, cu: CodingUnit) -> None:
    """Give a unit its QPs, and weigh chroma's error as its finer or coarser step calls for."""
    context = search.coder.context
    cu.qp = search.qp
    if cu.tree == CHROMA_TREE:
        cu.qp = unit_at(context.coded, cu.x + (cu.width >> 1), cu.y + (cu.height >> 1)).qp
    derive_chroma_qps(context, cu)
    search.weights[0] = 1 << FRACTION_BITS
    for index in range(2):
        difference = cu.qp + context.sps.qp_bd_offset - cu.chroma_qp[index]
        search.weights[1 + index] = _scaled(1 << FRACTION_BITS, 2 * OFFSET_STEPS * difference)
