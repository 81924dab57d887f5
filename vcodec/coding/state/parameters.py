"""What kernels need from the parameter sets and headers, with the standard's variables already derived."""

from vcodec.coding.state.extensions import SLICE_VALUE_COUNT, Extensions
from vcodec.coding.state.filters import Lmcs, SliceFilters
from vcodec.coding.state.picture import Picture
from vcodec.jit import Int8, Int16, Int32, Ptr, Ref, Struct, Uint8, array

B_SLICE, P_SLICE, I_SLICE = 0, 1, 2
CHROMA_400, CHROMA_420, CHROMA_422, CHROMA_444 = 0, 1, 2, 3
MAX_REFERENCES = 16


class Sequence(Struct):
    """What kernels need of the SPS.

    A flag with a tool's name is its sps_..._enabled_flag. Other fields without a comment bear the standard's name.
    """

    chroma_format: Int8  # sps_chroma_format_idc: CHROMA_400 to CHROMA_444
    component_count: Int8  # 1 for 4:0:0, else 3
    shift_x: Ptr[Int8] = array(3)  # log2 of each component's subsampling: of 1, SubWidthC and SubWidthC
    shift_y: Ptr[Int8] = array(3)  # the same with SubHeightC
    bit_depth: Int8
    qp_bd_offset: Int8
    log2_ctb_size: Int8  # CtbLog2SizeY
    log2_min_cb_size: Int8  # MinCbLog2SizeY
    max_tb_size: Int16  # MaxTbSizeY
    entropy_coding_sync: bool  # wavefront parallel processing (WPP)
    chroma_qp_table: Ptr[Ptr[Int8]] = array(3, 76)  # ChromaQpTable[Cb, Cr, CbCr][qp + qp_bd_offset]

    isp: bool
    mrl: bool
    mip: bool
    cclm: bool
    chroma_horizontal_collocated: bool
    chroma_vertical_collocated: bool
    palette: bool
    ibc: bool
    max_num_ibc_merge_cand: Int8

    transform_skip: bool
    max_ts_size: Int8
    min_qp_prime_ts: Int8  # QpPrimeTsMin
    bdpcm: bool
    mts: bool
    explicit_mts_intra: bool
    explicit_mts_inter: bool
    lfnst: bool
    sbt: bool
    joint_cbcr: bool
    act: bool
    scaling_matrix_for_lfnst_disabled: bool
    scaling_matrix_for_alternative_colour_space_disabled: bool
    scaling_matrix_designated_colour_space: bool

    max_num_merge_cand: Int8
    max_num_gpm_merge_cand: Int8
    log2_parallel_merge_level: Int8  # Log2ParMrgLevel
    sbtmvp: bool
    amvr: bool
    smvd: bool
    mmvd: bool
    affine: bool
    six_parameter_affine: bool  # sps_6param_affine_enabled_flag
    affine_amvr: bool
    bcw: bool
    ciip: bool
    gpm: bool

    extensions: Ref[Extensions]  # null unless an extended tool is on


class ScalingMatrices(Struct):
    """The scaling lists of one APS (7.4.3.20), for each of the 28 matrix ids."""

    values: Ptr[Ptr[Uint8]] = array(28, 64)  # ScalingMatrixRec, row after row at its own size of 2, 4 or 8
    dc: Ptr[Uint8] = array(28)  # the DC value, for matrices of 16x16 and larger blocks


class PictureParameters(Struct):
    """What kernels need of the PPS and the picture header."""

    width: Int32  # width and height are in luma samples
    height: Int32
    width_in_ctbs: Int32
    height_in_ctbs: Int32
    cu_qp_delta: bool  # pps_cu_qp_delta_enabled_flag
    chroma_qp_offset_list_length: Int8  # the entries that the PPS lists
    chroma_qp_offset_list: Ptr[Ptr[Int8]] = array(7, 3)  # [0] is all zeros; [1 + cu_chroma_qp_offset_idx][Cb, Cr, CbCr]
    joint_cbcr_sign: bool  # ph_joint_cbcr_sign_flag
    scaling_matrices: Ref[ScalingMatrices]  # null unless ph_explicit_scaling_list_enabled_flag
    lmcs: Ref[Lmcs]  # null unless ph_lmcs_enabled_flag
    chroma_residual_scale: bool  # ph_chroma_residual_scale_flag

    mvd_l1_zero: bool  # ph_mvd_l1_zero_flag
    mmvd_fullpel_only: bool  # ph_mmvd_fullpel_only_flag
    max_num_subblock_merge_cand: Int8
    bdof: bool  # these three: enabled in the SPS and not disabled in the picture header
    dmvr: bool
    prof: bool
    wraparound_offset: Int32  # of horizontal wrap-around motion compensation, in luma samples; 0 when off
    scaling_window_left: Int32  # left and top offsets of the scaling window, in luma samples
    scaling_window_top: Int32


class PartitionLimits(Struct):
    """The limits of one coding tree, as sizes in luma samples."""

    min_qt_size: Int16
    max_bt_size: Int16
    max_tt_size: Int16
    max_mtt_depth: Int16  # the most binary and ternary splits below a quadtree leaf


class Reference(Struct):
    """An active entry of a reference picture list. `picture` is never null: a missing one is generated."""

    picture: Ref[Picture]
    poc: Int32  # PicOrderCntVal
    long_term: bool  # marked as "used for long-term reference"
    scaled: bool  # RprConstraintsActiveFlag
    scale_x: Int32  # RefPicScale, with 14 fractional bits
    scale_y: Int32
    scaling_window_left: Int32  # left and top offsets of the reference's scaling window, in luma samples
    scaling_window_top: Int32
    luma_weighted: bool  # luma_weight_lX_flag
    chroma_weighted: bool  # chroma_weight_lX_flag
    weight: Ptr[Int16] = array(3)  # LumaWeightLX, then ChromaWeightLX of Cb and Cr
    offset: Ptr[Int16] = array(3)  # each component's weighted prediction offset, scaled to the bit depth


class Slice(Struct):
    """What kernels need of a slice header, with its reference picture lists resolved."""

    index: Int32  # the slice's number in its picture
    slice_type: Int8  # B_SLICE, P_SLICE or I_SLICE
    qp: Int8  # SliceQpY
    chroma_qp_offset: Ptr[Int8] = array(3)  # the PPS's plus the slice's, for Cb, Cr and CbCr
    cabac_init_type: Int8  # initType
    dual_tree: bool  # an I slice with sps_qtbtt_dual_tree_intra_flag
    temporal_id: Int8
    limits: Ptr[PartitionLimits] = array(2)  # of the luma or single tree, and of the chroma tree
    cu_qp_delta_subdiv: Int8
    cu_chroma_qp_offset_subdiv: Int8
    cu_chroma_qp_offset: bool  # sh_cu_chroma_qp_offset_enabled_flag
    dep_quant: bool  # sh_dep_quant_used_flag
    sign_data_hiding: bool  # sh_sign_data_hiding_used_flag
    ts_residual_coding_disabled: bool
    lmcs_used: bool
    explicit_scaling_list_used: bool
    filters: SliceFilters

    subpicture: Int32  # CurrSubpicIdx
    # The luma samples that inter prediction may use: the subpicture if it is treated as a picture, else the picture.
    # Right and bottom are exclusive.
    bounds_left: Int32
    bounds_top: Int32
    bounds_right: Int32
    bounds_bottom: Int32

    reference_count: Ptr[Int8] = array(2)  # NumRefIdxActive
    references: Ptr[Ptr[Reference]] = array(2, MAX_REFERENCES)  # RefPicList
    collocated: Ref[Picture]  # ColPic; null without temporal motion vector prediction
    collocated_from_l0: bool
    no_backward_prediction: bool  # NoBackwardPredFlag: no reference follows the picture in output order
    symmetric_ref_idx: Ptr[Int8] = array(2)  # RefIdxSymL0 and L1; -1 for none
    weighted: bool  # whether the slice applies a weight table with any flag set
    log2_weight_denom: Ptr[Int8] = array(3)  # of each component's explicit weights
    # The extended tools' values for this slice, by `slice_value_index`.
    extension: Ptr[Int16] = array(SLICE_VALUE_COUNT)
