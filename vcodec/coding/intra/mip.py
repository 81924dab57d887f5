"""Matrix-based intra prediction (MIP, 8.4.5.2.2)."""

from vcodec.coding.intra.references import LEFT, TOP, References, line_of
from vcodec.coding.state.blocks import DERIVED_CHROMA_MODE, SINGLE_TREE, CodingUnit
from vcodec.coding.state.parameters import CHROMA_444, Sequence
from vcodec.coding.state.picture import Y
from vcodec.dsp.mip import mip_size_id, predict_matrix
from vcodec.jit import Ptr, Sample, inline


@inline
def mip_mode_count(width: int, height: int) -> int:
    size_id = mip_size_id(width, height)
    return 16 if size_id == 0 else 8 if size_id == 1 else 6


@inline
def uses_mip(sps: Sequence, cu: CodingUnit, component: int) -> bool:
    """Tell whether a component is predicted with MIP. Chroma follows luma's matrix only in 4:4:4."""
    if component == Y or not cu.mip:
        return cu.mip
    follows_luma = cu.act or cu.chroma_choice == DERIVED_CHROMA_MODE
    return follows_luma and cu.tree == SINGLE_TREE and sps.chroma_format == CHROMA_444


@inline
def predict_mip(references: References, mode: int, transposed: bool, target: Ptr[Sample], stride: int) -> None:
    top, left = line_of(references, TOP) + 1, line_of(references, LEFT) + 1
    width, height = references.width, references.height
    predict_matrix(top, left, target, stride, width, height, mode, transposed, references.bit_depth)
