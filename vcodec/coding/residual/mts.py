"""Multiple transform selection (MTS): which primary transform each direction of a block has (8.7.4.1)."""

from vcodec.coding.state.blocks import MAX_CODED_SIZE, MODE_INTRA, CodingUnit, TransformBlock
from vcodec.coding.state.parameters import Sequence
from vcodec.coding.state.picture import Y
from vcodec.jit import inline
from vcodec.tables.transforms import DCT2, DCT8, DST7


@inline
def _implicit_kind(size: int) -> int:
    """Return the transform that implicit MTS gives a side of this size."""
    return DST7 if 4 <= size <= 16 else DCT2


@inline
def transform_kinds(sps: Sequence, cu: CodingUnit, component: int, block: TransformBlock) -> tuple[int, int]:
    """Return trTypeHor and trTypeVer."""
    if component != Y or not sps.mts or cu.lfnst_idx:
        return DCT2, DCT2
    if cu.mts_idx:
        return DST7 + ((cu.mts_idx - 1) & 1), DST7 + ((cu.mts_idx - 1) >> 1)
    if cu.sbt and max(block.width, block.height) <= 32:
        across_split = DST7 if cu.sbt_position else DCT8
        return (DST7, across_split) if cu.sbt_horizontal else (across_split, DST7)
    if cu.isp or (cu.pred_mode == MODE_INTRA and not sps.explicit_mts_intra and not cu.mip):
        return _implicit_kind(block.width), _implicit_kind(block.height)
    return DCT2, DCT2


@inline
def kept_frequencies(kind: int, size: int) -> int:
    """Return nonZeroW or nonZeroH: how many coefficients of a transform are not zeroed out."""
    return min(size, MAX_CODED_SIZE if kind == DCT2 else 16)
