"""Coding tree units, coding units and transform units: what the parser produces and the encoder decides."""

from vcodec.coding.state.extensions import FIELD_COUNT
from vcodec.coding.state.filters import CtuFilters
from vcodec.coding.state.motion import Motion, Mv
from vcodec.coding.state.parameters import Slice
from vcodec.jit import Int8, Int16, Int32, Ptr, Ref, Struct, array

SINGLE_TREE, LUMA_TREE, CHROMA_TREE = 0, 1, 2
MODE_INTER, MODE_INTRA, MODE_IBC, MODE_PALETTE = 0, 1, 2, 3

PLANAR, DC, HORIZONTAL, DIAGONAL, VERTICAL, LAST_ANGLE = 0, 1, 18, 34, 50, 66
CCLM_BOTH, CCLM_LEFT, CCLM_TOP = 81, 82, 83
DERIVED_CHROMA_MODE = 4
NO_ISP, ISP_HORIZONTAL, ISP_VERTICAL = 0, 1, 2
NO_BDPCM, BDPCM_HORIZONTAL, BDPCM_VERTICAL = 0, 1, 2

NO_MERGE, MERGE_REGULAR, MERGE_MMVD, MERGE_SUBBLOCK, MERGE_CIIP, MERGE_GPM = 0, 1, 2, 3, 4, 5

NO_RESIDUAL, NO_INTRA_EDGES, NO_DEBLOCKING, NO_SAO, NO_ALF = 1, 2, 4, 8, 16
"""The bits of a unit's `bypass`. Without intra edges, CIIP is deblocked as other inter units are."""

MAX_CODED_SIZE = 32
"""Coefficients past this column or row are always zero."""


class TransformBlock(Struct):
    """One component of a transform unit, in that component's samples. An absent one has width 0."""

    x: Int16
    y: Int16
    width: Int8
    height: Int8
    coded: bool  # tu_y_coded_flag and its chroma twins
    transform_skip: bool
    columns: Int8  # all levels outside the first `columns` x `rows` are zero
    rows: Int8
    levels: Ptr[Int16]  # TransCoeffLevel, min(width, MAX_CODED_SIZE) to a row; valid only where levels were coded


class TransformUnit(Struct):
    """With joint coding, the levels are those of Cb for modes 1 and 2, and of Cr for mode 3."""

    blocks: Ptr[TransformBlock] = array(3)
    joint_cbcr: Int8  # TuCResMode


class CodingUnit(Struct):
    """Position and size are in luma samples, in a chroma tree too. Fields of a tool not in use are zero."""

    x: Int16
    y: Int16
    width: Int16
    height: Int16
    index: Int16  # coding order within the CTU
    tree: Int8
    qt_depth: Int8
    bypass: Int8  # the later stages that an extended tool leaves out
    splits: int  # the splits from the root down to this unit, 3 bits each, the first lowest
    pred_mode: Int8
    qp: Int8  # QpY
    chroma_qp: Ptr[Int8] = array(3)  # Qp'Cb, Qp'Cr and Qp'CbCr
    chroma_qp_offset_index: Int8  # into chroma_qp_offset_list

    intra_mode: Int8  # IntraPredModeY before the wide-angle mapping; with MIP, the matrix
    mip: bool
    mip_transposed: bool
    ref_line: Int8
    isp: Int8
    bdpcm: Ptr[Int8] = array(2)  # luma, chroma
    chroma_choice: Int8  # intra_chroma_pred_mode, or a CCLM mode
    chroma_mode: Int8  # IntraPredModeC
    extension: Ptr[Int8] = array(FIELD_COUNT)  # the fields of the extended tools

    skip: bool
    merge: Int8
    merge_idx: Ptr[Int8] = array(2)  # candidates; the second only for GPM, as an index and not as it is coded
    mmvd_distance: Int8
    mmvd_direction: Int8
    gpm_partition: Int8
    lists: Int8  # without merge: PRED_L0, PRED_L1 or PRED_BI
    affine: Int8  # MotionModelIdc: 1 for four parameters, 2 for six; in a merge it comes with the motion
    symmetric_mvd: bool
    amvr_shift: Int8  # AmvrShift; 2 is quarter samples
    mvp_idx: Ptr[Int8] = array(2)
    mvd: Ptr[Ptr[Mv]] = array(2, 3)  # [list][control point] as coded, in units of 1 << amvr_shift

    motion: Motion  # without merge, ref_idx and bcw_idx are syntax; the rest is derived. In GPM, the first part's
    second_motion: Motion  # of GPM's second part
    control_points: Ptr[Ptr[Mv]] = array(2, 3)

    has_residual: bool  # cu_coded_flag
    sbt: bool
    sbt_quad: bool
    sbt_horizontal: bool
    sbt_position: Int8
    act: bool
    lfnst_idx: Int8
    mts_idx: Int8
    transform_count: Int8  # at least 1, also without a residual
    transforms: Ptr[TransformUnit]
    palette: Ptr[Int16]  # a palette unit's colours, indices and escape values, in the CTU's levels


class Ctu(Struct):
    """A coding tree unit. Its three buffers have room for the worst case and fill from the front."""

    x: Int32
    y: Int32
    slice: Ref[Slice]
    tile: Int32
    starts_tile_row: bool  # the leftmost CTU in a row of its tile
    starts_tile: bool
    available: Int16  # a bit for each CTU of the 3x3 around this one that it may use, in raster order
    filters: CtuFilters
    units: Ptr[CodingUnit]
    unit_count: Int32
    transforms: Ptr[TransformUnit]
    transform_count: Int32
    levels: Ptr[Int16]
    level_count: Int32


def ctu_capacities(ctb_size: int) -> tuple[int, int, int]:
    """Return the most coding units, transform units and levels that one CTU can need."""
    blocks = (ctb_size // 4) ** 2
    return 2 * blocks + 8, 2 * blocks + 8, 8 * ctb_size**2 + 1024
