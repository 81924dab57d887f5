"""What kernels need from the parameter sets and headers, with the standard's variables already derived."""

from vcodec.coding.state.extensions import SLICE_VALUE_COUNT, Extensions
from vcodec.coding.state.filters import Lmcs, SliceFilters
from vcodec.coding.state.picture import Picture
from vcodec.jit import Int8, Int16, Int32, Ptr, Ref, Struct, Uint8, array

B_SLICE, P_SLICE, I_SLICE = 0, 1, 2
CHROMA_400, CHROMA_420, CHROMA_422, CHROMA_444 = 0, 1, 2, 3
MAX_REFERENCES = 16


class Sequence(Struct):
    """The SPS. A flag with a tool's name is its sps_..._enabled_flag."""

    chroma_format: Int8
    component_count: Int8
    shift_x: Ptr[Int8] = array(3)  # log2 of each component's subsampling
    shift_y: Ptr[Int8] = array(3)
    bit_depth: Int8
    qp_bd_offset: Int8
    log2_ctb_size: Int8
    log2_min_cb_size: Int8
    max_tb_size: Int16
    entropy_coding_sync: bool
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
    log2_parallel_merge_level: Int8
    sbtmvp: bool
    amvr: bool
    smvd: bool
    mmvd: bool
    affine: bool
    six_parameter_affine: bool
    affine_amvr: bool
    bcw: bool
    ciip: bool
    gpm: bool

    extensions: Ref[Extensions]  # null unless an extended tool is on


class ScalingMatrices(Struct):
    """ScalingMatrixRec for each of the 28 ids, row after row at its own size of 2, 4 or 8, and its DC value."""

    values: Ptr[Ptr[Uint8]] = array(28, 64)
    dc: Ptr[Uint8] = array(28)


class PictureParameters(Struct):
    """The PPS and the picture header."""

    width: Int32
    height: Int32
    width_in_ctbs: Int32
    height_in_ctbs: Int32
    cu_qp_delta: bool
    chroma_qp_offset_list_length: Int8
    chroma_qp_offset_list: Ptr[Ptr[Int8]] = array(7, 3)  # [0] is all zeros; [1 + cu_chroma_qp_offset_idx][Cb, Cr, CbCr]
    joint_cbcr_sign: bool
    scaling_matrices: Ref[ScalingMatrices]
    lmcs: Ref[Lmcs]  # null unless ph_lmcs_enabled_flag
    chroma_residual_scale: bool

    mvd_l1_zero: bool
    mmvd_fullpel_only: bool
    max_num_subblock_merge_cand: Int8
    bdof: bool  # these three: enabled in the SPS and not disabled in the picture header
    dmvr: bool
    prof: bool
    wraparound_offset: Int32  # in luma samples; 0 when off
    scaling_window_left: Int32  # in luma samples
    scaling_window_top: Int32


class PartitionLimits(Struct):
    """The limits of one coding tree, as sizes in luma samples."""

    min_qt_size: Int16
    max_bt_size: Int16
    max_tt_size: Int16
    max_mtt_depth: Int16


class Reference(Struct):
    """An active entry of a reference picture list. `picture` is never null: a missing one is generated."""

    picture: Ref[Picture]
    poc: Int32
    long_term: bool
    scaled: bool  # RprConstraintsActiveFlag
    scale_x: Int32  # RefPicScale
    scale_y: Int32
    scaling_window_left: Int32  # of the reference, in luma samples
    scaling_window_top: Int32
    luma_weighted: bool
    chroma_weighted: bool
    weight: Ptr[Int16] = array(3)
    offset: Ptr[Int16] = array(3)  # already scaled to the bit depth


class Slice(Struct):
    """The slice header."""

    index: Int32
    slice_type: Int8
    qp: Int8
    chroma_qp_offset: Ptr[Int8] = array(3)  # the PPS's plus the slice's, for Cb, Cr and CbCr
    cabac_init_type: Int8
    dual_tree: bool  # an I slice with sps_qtbtt_dual_tree_intra_flag
    temporal_id: Int8
    limits: Ptr[PartitionLimits] = array(2)  # of the luma or single tree, and of the chroma tree
    cu_qp_delta_subdiv: Int8
    cu_chroma_qp_offset_subdiv: Int8
    cu_chroma_qp_offset: bool
    dep_quant: bool
    sign_data_hiding: bool
    ts_residual_coding_disabled: bool
    lmcs_used: bool
    explicit_scaling_list_used: bool
    filters: SliceFilters

    subpicture: Int32
    bounds_left: Int32  # luma samples that inter prediction may use: the subpicture if it is treated as a
    bounds_top: Int32  # picture, else the picture; right and bottom are exclusive
    bounds_right: Int32
    bounds_bottom: Int32

    reference_count: Ptr[Int8] = array(2)
    references: Ptr[Ptr[Reference]] = array(2, MAX_REFERENCES)
    collocated: Ref[Picture]  # null without temporal motion prediction
    collocated_from_l0: bool
    no_backward_prediction: bool
    symmetric_ref_idx: Ptr[Int8] = array(2)  # RefIdxSymL0 and L1; -1 for none
    weighted: bool  # whether the slice applies a weight table with any flag set
    log2_weight_denom: Ptr[Int8] = array(3)
    extension: Ptr[Int16] = array(SLICE_VALUE_COUNT)  # the values of the extended tools
