"""Coding tree units, coding units and transform units: what the parser produces and the encoder decides."""

from vcodec.coding.state.extensions import FIELD_COUNT
from vcodec.coding.state.filters import CtuFilters
from vcodec.coding.state.motion import Motion, Mv
from vcodec.coding.state.parameters import Slice
from vcodec.jit import Int8, Int16, Int32, Ptr, Ref, Struct, array

SINGLE_TREE, LUMA_TREE, CHROMA_TREE = 0, 1, 2
"""The values of treeType: SINGLE_TREE, DUAL_TREE_LUMA and DUAL_TREE_CHROMA."""

MODE_INTER, MODE_INTRA, MODE_IBC, MODE_PALETTE = 0, 1, 2, 3

PLANAR, DC, HORIZONTAL, DIAGONAL, VERTICAL, LAST_ANGLE = 0, 1, 18, 34, 50, 66
CCLM_BOTH, CCLM_LEFT, CCLM_TOP = 81, 82, 83
"""The modes INTRA_LT_CCLM, INTRA_L_CCLM and INTRA_T_CCLM."""

DERIVED_CHROMA_MODE = 4
"""The value of intra_chroma_pred_mode with which chroma takes the luma mode (DM)."""

NO_ISP, ISP_HORIZONTAL, ISP_VERTICAL = 0, 1, 2
NO_BDPCM, BDPCM_HORIZONTAL, BDPCM_VERTICAL = 0, 1, 2

NO_MERGE, MERGE_REGULAR, MERGE_MMVD, MERGE_SUBBLOCK, MERGE_CIIP, MERGE_GPM = 0, 1, 2, 3, 4, 5

NO_RESIDUAL, NO_INTRA_EDGES, NO_DEBLOCKING, NO_SAO, NO_ALF = 1, 2, 4, 8, 16
"""The bits of a unit's `bypass`. With NO_INTRA_EDGES, CIIP is deblocked as other inter units are."""

MAX_CODED_SIZE = 32
"""Coefficients past this column or row are always zero."""


class TransformBlock(Struct):
    """One component of a transform unit, in that component's samples. An absent one has width 0."""

    x: Int16  # x and y count from the top left of the picture
    y: Int16
    width: Int8
    height: Int8
    coded: bool  # tu_y_coded_flag, tu_cb_coded_flag or tu_cr_coded_flag
    transform_skip: bool  # transform_skip_flag
    columns: Int8  # all levels outside the first `columns` x `rows` are zero
    rows: Int8
    levels: Ptr[Int16]  # TransCoeffLevel, min(width, MAX_CODED_SIZE) to a row; valid only where levels were coded


class TransformUnit(Struct):
    """A transform unit (7.3.11.10): the transform blocks of one area of a coding unit.

    With joint Cb-Cr coding, the levels are those of Cb for modes 1 and 2, and of Cr for mode 3.
    """

    blocks: Ptr[TransformBlock] = array(3)  # Y, Cb and Cr
    joint_cbcr: Int8  # TuCResMode; 0 without joint Cb-Cr coding


class CodingUnit(Struct):
    """A coding unit (7.3.11.5): its syntax elements, and the modes, QPs and motion derived from them.

    The parser or the encoder's search fills it; prediction, reconstruction and deblocking read it. Position and size
    are in luma samples, in a chroma tree too. Fields of a tool not in use are zero.
    """

    x: Int16  # x and y count from the top left of the picture
    y: Int16
    width: Int16
    height: Int16
    index: Int16  # coding order within the CTU
    tree: Int8  # treeType: SINGLE_TREE, LUMA_TREE or CHROMA_TREE
    qt_depth: Int8  # CqtDepth
    bypass: Int8  # the later stages that an extended tool leaves out, as bits from NO_RESIDUAL to NO_ALF
    splits: int  # the splits from the CTU down to this unit, 3 bits each, the first lowest; see `split_at`
    pred_mode: Int8  # CuPredMode: MODE_INTER, MODE_INTRA, MODE_IBC or MODE_PALETTE
    qp: Int8  # QpY
    chroma_qp: Ptr[Int8] = array(3)  # Qp'Cb, Qp'Cr and Qp'CbCr
    chroma_qp_offset_index: Int8  # into `chroma_qp_offset_list`: 1 + cu_chroma_qp_offset_idx, or 0 for no offset

    intra_mode: Int8  # IntraPredModeY before the wide-angle mapping; with MIP, the matrix
    mip: bool  # intra_mip_flag
    mip_transposed: bool  # intra_mip_transposed_flag
    ref_line: Int8  # IntraLumaRefLineIdx (MRL); 0 is the nearest line
    isp: Int8  # IntraSubPartitionsSplitType: NO_ISP, ISP_HORIZONTAL or ISP_VERTICAL
    bdpcm: Ptr[Int8] = array(2)  # [luma, chroma]: NO_BDPCM, BDPCM_HORIZONTAL or BDPCM_VERTICAL
    chroma_choice: Int8  # intra_chroma_pred_mode, or a CCLM mode
    chroma_mode: Int8  # IntraPredModeC
    extension: Ptr[Int8] = array(FIELD_COUNT)  # the fields of the extended tools, in the order of the registry's FIELDS

    skip: bool  # cu_skip_flag
    merge: Int8  # the kind of merge, from MERGE_REGULAR to MERGE_GPM; NO_MERGE if general_merge_flag is 0
    # The index in that kind's candidate list. [1] is for GPM's second part: an index too, not merge_gpm_idx1 as coded.
    merge_idx: Ptr[Int8] = array(2)
    mmvd_distance: Int8  # mmvd_distance_idx
    mmvd_direction: Int8  # mmvd_direction_idx
    gpm_partition: Int8  # merge_gpm_partition_idx
    lists: Int8  # inter_pred_idc, as PRED_L0, PRED_L1 or PRED_BI; only without merge
    affine: Int8  # MotionModelIdc: 1 for four parameters, 2 for six; in a merge it comes with the motion
    symmetric_mvd: bool  # sym_mvd_flag
    amvr_shift: Int8  # AmvrShift; 2 is quarter samples
    mvp_idx: Ptr[Int8] = array(2)  # mvp_l0_flag and mvp_l1_flag
    mvd: Ptr[Ptr[Mv]] = array(2, 3)  # [list][control point] as coded, in units of 1 << amvr_shift

    # The derived motion, before DMVR; without merge, its ref_idx and bcw_idx are syntax elements. GPM has the first
    # part's here, SbTMVP the centre's, and an affine unit its first control point.
    motion: Motion
    second_motion: Motion  # the motion of GPM's second part
    control_points: Ptr[Ptr[Mv]] = array(2, 3)  # cpMvLX of an affine unit: [list][top left, top right, bottom left]

    has_residual: bool  # cu_coded_flag
    sbt: bool  # cu_sbt_flag
    sbt_quad: bool  # cu_sbt_quad_flag
    sbt_horizontal: bool  # cu_sbt_horizontal_flag
    sbt_position: Int8  # cu_sbt_pos_flag
    act: bool  # cu_act_enabled_flag
    lfnst_idx: Int8
    mts_idx: Int8
    transform_count: Int8  # at least 1, also without a residual
    transforms: Ptr[TransformUnit]  # the unit's `transform_count` transform units, in coding order
    palette: Ptr[Int16]  # a palette unit's colours, indices and escape values, in the CTU's levels; see palette.py


class Ctu(Struct):
    """A coding tree unit (7.3.11.2): its place in the picture, its SAO and ALF parameters, and its coding units.

    Its three buffers have room for the worst case and fill from the front.
    """

    x: Int32  # x and y are in luma samples
    y: Int32
    slice: Ref[Slice]  # null until the CTU is given to a slice
    tile: Int32  # the index of its tile
    starts_tile_row: bool  # the leftmost CTU in a row of its tile
    starts_tile: bool  # the first CTU of its tile
    available: Int16  # a bit for each available CTU of the 3x3 around this one, in raster order: see neighbours.py
    filters: CtuFilters  # its SAO and ALF parameters
    units: Ptr[CodingUnit]  # its `unit_count` coding units, in coding order
    unit_count: Int32
    transforms: Ptr[TransformUnit]  # the memory of their transform units, of which `transform_count` are in use
    transform_count: Int32
    levels: Ptr[Int16]  # the memory of their levels and palette data, of which `level_count` values are in use
    level_count: Int32


def ctu_capacities(ctb_size: int) -> tuple[int, int, int]:
    """Return the most coding units, transform units and levels that one CTU can need."""
    blocks = (ctb_size // 4) ** 2
    return 2 * blocks + 8, 2 * blocks + 8, 8 * ctb_size**2 + 1024
