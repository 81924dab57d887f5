"""Divides a coding unit into its transform units (7.3.11.9)."""

from vcodec.coding.state.blocks import CHROMA_TREE, ISP_HORIZONTAL, ISP_VERTICAL, LUMA_TREE, CodingUnit, TransformUnit
from vcodec.coding.state.parameters import Sequence
from vcodec.jit import clear, inline, kernel


@inline
def isp_part_count(cu: CodingUnit) -> int:
    """Return NumIntraSubPartitions."""
    return 2 if cu.width * cu.height == 32 else 4


@inline
def _place(sps: Sequence, tu: TransformUnit, component: int, x: int, y: int, width: int, height: int) -> None:
    """Set the position and size of a component's block from an area in luma samples."""
    block = tu.blocks[component]
    shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
    block.x, block.y, block.width, block.height = x >> shift_x, y >> shift_y, width >> shift_x, height >> shift_y


@inline
def _place_chroma(sps: Sequence, cu: CodingUnit, tu: TransformUnit, x: int, y: int, width: int, height: int) -> None:
    if cu.tree != LUMA_TREE and sps.component_count > 1:
        _place(sps, tu, 1, x, y, width, height)
        tu.blocks[2] = tu.blocks[1]


@kernel
def _append(sps: Sequence, cu: CodingUnit, x: int, y: int, width: int, height: int) -> None:
    """Add the transform units of an area, halving it until they fit MaxTbSizeY."""
    if width > sps.max_tb_size and width > height:
        _append(sps, cu, x, y, width >> 1, height)
        _append(sps, cu, x + (width >> 1), y, width >> 1, height)
    elif height > sps.max_tb_size:
        _append(sps, cu, x, y, width, height >> 1)
        _append(sps, cu, x, y + (height >> 1), width, height >> 1)
    else:
        tu = cu.transforms[cu.transform_count]
        cu.transform_count += 1
        clear(tu)
        if cu.tree != CHROMA_TREE:
            _place(sps, tu, 0, x, y, width, height)
        if not cu.isp:
            _place_chroma(sps, cu, tu, x, y, width, height)


@kernel
def lay_out_transforms(sps: Sequence, cu: CodingUnit) -> None:
    """Fill `cu.transforms` with transform units that have no residual yet, as its size, ISP and SBT say."""
    x, y, width, height = cu.x, cu.y, cu.width, cu.height
    cu.transform_count = 0
    if cu.isp:
        parts = isp_part_count(cu)
        step_x = width // parts if cu.isp == ISP_VERTICAL else 0
        step_y = height // parts if cu.isp == ISP_HORIZONTAL else 0
        for part in range(parts):
            _append(sps, cu, x + part * step_x, y + part * step_y, step_x or width, step_y or height)
        _place_chroma(sps, cu, cu.transforms[parts - 1], x, y, width, height)
    elif cu.sbt:
        fourths = 1 + 2 * cu.sbt_position if cu.sbt_quad else 2
        first_width = width if cu.sbt_horizontal else width * fourths >> 2
        first_height = height * fourths >> 2 if cu.sbt_horizontal else height
        _append(sps, cu, x, y, first_width, first_height)
        if cu.sbt_horizontal:
            _append(sps, cu, x, y + first_height, width, height - first_height)
        else:
            _append(sps, cu, x + first_width, y, width - first_width, height)
    else:
        _append(sps, cu, x, y, width, height)
