"""The weighting of combined inter and intra prediction (CIIP, 8.5.6.7)."""

from vcodec.coding.neighbours import unit_above, unit_left_of
from vcodec.coding.state.blocks import MODE_INTRA, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.dsp.blend import mix_samples
from vcodec.jit import Ptr, Sample, kernel


@kernel
def ciip_weight(context: Context, cu: CodingUnit) -> int:
    """Return the weight of the intra prediction in quarters: one, and one more for each intra neighbour."""
    left, above = unit_left_of(context, cu.x, cu.y + cu.height - 1), unit_above(context, cu.x + cu.width - 1, cu.y)
    weight = 1
    if left and left.pred_mode == MODE_INTRA:
        weight += 1
    if above and above.pred_mode == MODE_INTRA:
        weight += 1
    return weight


@kernel
def blend_ciip(
    context: Context,
    cu: CodingUnit,
    component: int,
    target: Ptr[Sample],
    stride: int,
    intra: Ptr[Sample],
    intra_stride: int,
) -> None:
    """Mix the planar prediction `intra` into the inter prediction in `target`, except in chroma two samples wide."""
    width, height = cu.width >> context.sps.shift_x[component], cu.height >> context.sps.shift_y[component]
    if width > 2:
        mix_samples(target, stride, intra, intra_stride, width, height, ciip_weight(context, cu))
