"""Measures where a block's detail and prediction error lie, on a grid of up to 4x4 cells, for the split model."""

from vcodec.coding.partition import Node
from vcodec.coding.state.blocks import CHROMA_TREE, MODE_INTER
from vcodec.coding.state.picture import sample_at
from vcodec.encoder.search.state import NO_COST, Leaf, Search
from vcodec.jit import Const, Int32, Ptr, Sample, Struct, array, clear, inline, kernel
from vcodec.jit.simd import load, splat, total, widen

SUM, STEPS_ACROSS, STEPS_DOWN, ERROR = 0, 1, 2, 3
"""The measures: the sums of samples, of absolute horizontal and vertical gradients, and the prediction's SAD."""


class Texture(Struct):
    """The four measures of each cell of a block, over every other row.

    An intra block has no prediction to hand, so its ERROR is the sum of its gradients.
    """

    area: int  # samples measured, in all cells together
    cells: Ptr[Ptr[Int32]] = array(4, 16)  # [measure][cell, row after row]


@inline
def _measure_cell(
    texture: Texture,
    cell: int,
    source: Ptr[Sample],
    stride: int,
    other: Ptr[Sample],
    other_stride: int,
    width: int,
    height: int,
    step: int,
    lanes: Const,
) -> None:
    sums = across = down = errors = splat(0, Int32, lanes)
    for y in range(0, height, 2):  # every other row tells enough
        for x in range(0, width, lanes):
            samples = load(source, y * stride + x, lanes)
            sums += widen(samples)
            across += widen(abs(load(source, y * stride + x + step, lanes) - samples))
            down += widen(abs(load(source, (y + 1) * stride + x, lanes) - samples))
            errors += widen(abs(load(other, y * other_stride + x, lanes) - samples))
    cells = texture.cells
    cells[SUM][cell] = total(sums)
    cells[ERROR][cell] = total(errors)
    cells[STEPS_ACROSS][cell], cells[STEPS_DOWN][cell] = total(across), total(down)


@kernel
def measure_texture(search: Search, leaf: Leaf, node: Node, texture: Texture) -> None:
    """Measure a block inside the picture. Where it has fewer than four cells a side, they repeat."""
    sps = search.coder.context.sps
    component = int(node.tree == CHROMA_TREE)
    shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
    stride = search.source.stride[component]
    width, height = node.width >> shift_x, node.height >> shift_y
    source = sample_at(search.source, component, node.x >> shift_x, node.y >> shift_y)
    predicted = leaf.cost < NO_COST and leaf.best.cu.pred_mode == MODE_INTER
    other, other_stride = (leaf.prediction.samples[0], leaf.prediction.stride[0]) if predicted else (source, stride)
    cell_width, cell_height = max(width >> 2, 2), max(height >> 2, 2)
    clear(texture)
    texture.area = 8 * cell_width * cell_height
    for row in range(4):
        for column in range(4):
            cell = 4 * row + column
            x, y = column * width >> 2 & -cell_width, row * height >> 2 & -cell_height
            here, there = source + (y * stride + x), other + (y * other_stride + x)
            step = -1 if x else 1  # stays inside the block
            if cell_width >= 8:
                _measure_cell(texture, cell, here, stride, there, other_stride, cell_width, cell_height, step, 8)
            else:
                _measure_cell(texture, cell, here, stride, there, other_stride, cell_width, cell_height, step, 2)
            if not predicted:
                texture.cells[ERROR][cell] = texture.cells[STEPS_ACROSS][cell] + texture.cells[STEPS_DOWN][cell]
