"""Intra block copy (IBC, 8.6.3): prediction from samples of the same CTU row."""

from vcodec.coding.state.blocks import LUMA_TREE, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Planes, sample_at
from vcodec.dsp.block import copy_block
from vcodec.jit import clip, kernel

_BUFFER_AREA = 256 * 128


@kernel
def predict_ibc(context: Context, cu: CodingUnit, target: Planes) -> None:
    """Predict every component of `cu`. A vector that the standard forbids still reads inside the picture."""
    sps = context.sps
    ctu = context.ctu
    planes = context.picture.planes
    ctb_size = 1 << context.sps.log2_ctb_size
    # The standard's virtual buffer holds the latest columns of the row, and vectors wrap around in it.
    right = ctu.x + ctb_size
    buffer_width = _BUFFER_AREA >> sps.log2_ctb_size
    x = right - buffer_width + ((cu.x + (cu.motion.mv[0].x >> 4) - right) & (buffer_width - 1))
    y = ctu.y + ((cu.y + (cu.motion.mv[0].y >> 4)) & (ctb_size - 1))
    x = clip(x, 0, min(right, context.pps.width) - cu.width)
    y = min(y, min(ctu.y + ctb_size, context.pps.height) - cu.height)
    for component in range(1 if cu.tree == LUMA_TREE else sps.component_count):
        shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
        source, stride = sample_at(planes, component, x >> shift_x, y >> shift_y), planes.stride[component]
        width, height = cu.width >> shift_x, cu.height >> shift_y
        copy_block(target.samples[component], target.stride[component], source, stride, width, height)
