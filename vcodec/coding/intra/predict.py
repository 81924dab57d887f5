"""Intra sample prediction (8.4.5.2): predicts a block with the tool that its coding unit names."""

from vcodec.coding.hooks import filter_intra, prepare_intra, replace_intra
from vcodec.coding.intra.angular import predict_angular
from vcodec.coding.intra.cclm import CollocatedLuma, downsample_luma, predict_cclm
from vcodec.coding.intra.mip import predict_mip, uses_mip
from vcodec.coding.intra.references import References, choose_lines, gather_references
from vcodec.coding.state.blocks import (
    BDPCM_VERTICAL,
    CCLM_BOTH,
    DC,
    HORIZONTAL,
    PLANAR,
    VERTICAL,
    CodingUnit,
    TransformBlock,
    TransformUnit,
)
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import CB, CR, Y, sample_at
from vcodec.dsp.planar import predict_dc, predict_planar
from vcodec.jit import Ptr, Sample, inline, kernel, local


@kernel
def predict_mode(references: References, mode: int, target: Ptr[Sample], stride: int) -> None:
    """Predict with one of the modes 0 to 66: planar (8.4.5.2.11), DC (8.4.5.2.12) or angular."""
    if mode > DC:
        predict_angular(references, mode, target, stride)
        return
    top, left = choose_lines(references, mode == PLANAR)
    first = 1 + references.ref_line
    width, height = references.width, references.height
    if mode == PLANAR:
        predict_planar(top + first, left + first, target, stride, width, height, references.pdpc)
    else:
        predict_dc(top + first, left + first, target, stride, width, height, references.pdpc)


@kernel
def predict_extended_mode(
    context: Context, cu: CodingUnit, component: int, references: References, mode: int, target: Ptr[Sample],
    stride: int,
) -> None:  # fmt: skip
    """Like `predict_mode`, with the extended tools that `cu` uses."""
    pdpc = references.pdpc
    prepare_intra(context, cu, component, references)
    if not replace_intra(context, cu, component, references, mode, target, stride):
        predict_mode(references, mode, target, stride)
    filter_intra(context, cu, component, references, mode, target, stride)
    references.pdpc = pdpc


@inline
def _uses_cclm(cu: CodingUnit) -> bool:
    return cu.chroma_mode >= CCLM_BOTH and not cu.bdpcm[1]


@kernel
def predict_intra(
    context: Context, cu: CodingUnit, component: int, x: int, y: int, width: int, height: int, target: Ptr[Sample],
    stride: int,
) -> None:  # fmt: skip
    """Predict a block of `cu`, at least 4 wide and given in the component's own coordinates."""
    if component != Y and _uses_cclm(cu):
        luma = local(CollocatedLuma)
        downsample_luma(context, cu, x, y, width, height, luma)
        predict_cclm(context, luma, component, cu.chroma_mode, target, stride)
        return
    references = local(References)
    bdpcm = cu.bdpcm[min(component, 1)]
    gather_references(context, cu, component, x, y, width, height, references)
    if bdpcm:
        references.pdpc = False
        predict_angular(references, VERTICAL if bdpcm == BDPCM_VERTICAL else HORIZONTAL, target, stride)
    elif uses_mip(context.sps, cu, component):
        predict_mip(references, cu.intra_mode, cu.mip_transposed, target, stride)
    elif context.sps.extensions:
        mode = cu.intra_mode if component == Y else cu.chroma_mode
        predict_extended_mode(context, cu, component, references, mode, target, stride)
    else:
        predict_mode(references, cu.intra_mode if component == Y else cu.chroma_mode, target, stride)


@kernel
def predict_transform_block(context: Context, cu: CodingUnit, component: int, block: TransformBlock) -> None:
    """Predict a transform block into the picture. ISP's narrowest parts are predicted four columns at a time."""
    if component != Y or block.x & 3 == 0:
        planes = context.picture.planes
        target, stride = sample_at(planes, component, block.x, block.y), planes.stride[component]
        predict_intra(context, cu, component, block.x, block.y, max(block.width, 4), block.height, target, stride)


@kernel
def predict_chroma_blocks(context: Context, cu: CodingUnit, tu: TransformUnit) -> None:
    """Predict both chroma blocks of a transform unit into the picture."""
    block = tu.blocks[CB]
    planes = context.picture.planes
    if _uses_cclm(cu):
        luma = local(CollocatedLuma)
        downsample_luma(context, cu, block.x, block.y, block.width, block.height, luma)
        for component in range(CB, CR + 1):
            target = sample_at(planes, component, block.x, block.y)
            predict_cclm(context, luma, component, cu.chroma_mode, target, planes.stride[component])
    else:
        predict_transform_block(context, cu, CB, block)
        predict_transform_block(context, cu, CR, block)
