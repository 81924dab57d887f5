"""The sequence parameter set: seq_parameter_set_rbsp() (7.3.2.4)."""

from dataclasses import dataclass, field

from vcodec.errors import UnsupportedError
from vcodec.syntax.bits import MAX_UE, BitReader, Bits, BitWriter, Fields, check_range, require, resized
from vcodec.syntax.chroma_qp import ChromaQpTable, describe_chroma_qp_table
from vcodec.syntax.extended import ExtensionHeader
from vcodec.syntax.groups import (
    PartitionLimits,
    VirtualBoundaries,
    Window,
    describe_partition_limits,
    describe_virtual_boundaries,
    describe_window,
)
from vcodec.syntax.hrd import TimingHrd, describe_timing_hrd
from vcodec.syntax.limits import check_picture_size
from vcodec.syntax.profile import (
    VERSION_1_PROFILES,
    DpbParameters,
    ProfileTierLevel,
    describe_dpb_parameters,
    describe_profile_tier_level,
)
from vcodec.syntax.ref_lists import RefPicListStruct, describe_ref_pic_list_struct
from vcodec.syntax.subpictures import SubpictureInfo, describe_subpicture_info
from vcodec.syntax.vui import Vui, describe_vui_payload


@dataclass(slots=True)
class Sps:
    """A sequence parameter set. The defaults are 8-bit 4:2:0 with every tool off."""

    seq_parameter_set_id: int = 0
    video_parameter_set_id: int = 0
    max_sublayers_minus1: int = 0
    chroma_format_idc: int = 1
    log2_ctu_size_minus5: int = 2
    ptl: ProfileTierLevel = field(default_factory=ProfileTierLevel)
    gdr_enabled_flag: bool = False
    ref_pic_resampling_enabled_flag: bool = False
    res_change_in_clvs_allowed_flag: bool = False
    pic_width_max_in_luma_samples: int = 0
    pic_height_max_in_luma_samples: int = 0
    conformance_window_flag: bool = False
    conf_win: Window = field(default_factory=Window)
    subpic: SubpictureInfo = field(default_factory=SubpictureInfo)
    bitdepth_minus8: int = 0
    entropy_coding_sync_enabled_flag: bool = False
    entry_point_offsets_present_flag: bool = False
    log2_max_pic_order_cnt_lsb_minus4: int = 4
    poc_msb_cycle_flag: bool = False
    poc_msb_cycle_len_minus1: int = 0
    num_extra_ph_bytes: int = 0
    extra_ph_bit_present_flags: int = 0  # every sps_extra_ph_bit_present_flag, as one number
    num_extra_sh_bytes: int = 0
    extra_sh_bit_present_flags: int = 0  # likewise
    sublayer_dpb_params_flag: bool = False
    dpb: list[DpbParameters] = field(default_factory=list)  # by sublayer

    # Partitioning
    log2_min_luma_coding_block_size_minus2: int = 0
    partition_constraints_override_enabled_flag: bool = False
    qtbtt_dual_tree_intra_flag: bool = False
    intra_luma: PartitionLimits = field(default_factory=PartitionLimits)
    intra_chroma: PartitionLimits = field(default_factory=PartitionLimits)
    inter: PartitionLimits = field(default_factory=PartitionLimits)

    # Transforms and quantisation
    max_luma_transform_size_64_flag: bool = False
    transform_skip_enabled_flag: bool = False
    log2_transform_skip_max_size_minus2: int = 0
    bdpcm_enabled_flag: bool = False
    mts_enabled_flag: bool = False
    explicit_mts_intra_enabled_flag: bool = False
    explicit_mts_inter_enabled_flag: bool = False
    lfnst_enabled_flag: bool = False
    joint_cbcr_enabled_flag: bool = False
    same_qp_table_for_chroma_flag: bool = True
    chroma_qp_tables: list[ChromaQpTable] = field(default_factory=list)  # those signalled
    explicit_scaling_list_enabled_flag: bool = False
    scaling_matrix_for_lfnst_disabled_flag: bool = False
    scaling_matrix_for_alternative_colour_space_disabled_flag: bool = False
    scaling_matrix_designated_colour_space_flag: bool = False
    dep_quant_enabled_flag: bool = False
    sign_data_hiding_enabled_flag: bool = False

    # Reference pictures
    weighted_pred_flag: bool = False
    weighted_bipred_flag: bool = False
    long_term_ref_pics_flag: bool = False
    inter_layer_prediction_enabled_flag: bool = False
    idr_rpl_present_flag: bool = False
    rpl1_same_as_rpl0_flag: bool = False
    ref_pic_lists: list[list[RefPicListStruct]] = field(default_factory=lambda: [[], []])

    # Inter tools
    ref_wraparound_enabled_flag: bool = False
    temporal_mvp_enabled_flag: bool = False
    sbtmvp_enabled_flag: bool = False
    amvr_enabled_flag: bool = False
    bdof_enabled_flag: bool = False
    bdof_control_present_in_ph_flag: bool = False
    smvd_enabled_flag: bool = False
    dmvr_enabled_flag: bool = False
    dmvr_control_present_in_ph_flag: bool = False
    mmvd_enabled_flag: bool = False
    mmvd_fullpel_only_enabled_flag: bool = False
    six_minus_max_num_merge_cand: int = 0
    sbt_enabled_flag: bool = False
    affine_enabled_flag: bool = False
    five_minus_max_num_subblock_merge_cand: int = 0
    six_param_affine_enabled_flag: bool = False  # sps_6param_affine_enabled_flag
    affine_amvr_enabled_flag: bool = False
    affine_prof_enabled_flag: bool = False
    prof_control_present_in_ph_flag: bool = False
    bcw_enabled_flag: bool = False
    ciip_enabled_flag: bool = False
    gpm_enabled_flag: bool = False
    max_num_merge_cand_minus_max_num_gpm_cand: int = 0
    log2_parallel_merge_level_minus2: int = 0

    # Intra and screen content tools
    isp_enabled_flag: bool = False
    mrl_enabled_flag: bool = False
    mip_enabled_flag: bool = False
    cclm_enabled_flag: bool = False
    chroma_horizontal_collocated_flag: bool = True
    chroma_vertical_collocated_flag: bool = False
    palette_enabled_flag: bool = False
    act_enabled_flag: bool = False
    min_qp_prime_ts: int = 0
    ibc_enabled_flag: bool = False
    six_minus_max_num_ibc_merge_cand: int = 0

    # Loop filters
    sao_enabled_flag: bool = False
    alf_enabled_flag: bool = False
    ccalf_enabled_flag: bool = False
    lmcs_enabled_flag: bool = False
    ladf_enabled_flag: bool = False
    ladf_lowest_interval_qp_offset: int = 0
    ladf_qp_offset: list[int] = field(default_factory=list)
    ladf_delta_threshold_minus1: list[int] = field(default_factory=list)
    virtual_boundaries_enabled_flag: bool = False
    virtual_boundaries_present_flag: bool = False
    virtual_boundaries: VirtualBoundaries = field(default_factory=VirtualBoundaries)

    # Presentation
    timing: TimingHrd | None = None
    field_seq_flag: bool = False
    vui: Vui | None = None
    extension_flag: bool = False
    extension_data: list[int] = field(default_factory=list)
    extension_header: ExtensionHeader | None = None  # of the extended profile; it takes the place of the two above

    @property
    def bit_depth(self) -> int:
        return self.bitdepth_minus8 + 8

    @property
    def qp_bd_offset(self) -> int:
        return 6 * self.bitdepth_minus8

    @property
    def sub_width_c(self) -> int:
        return 2 if self.chroma_format_idc in (1, 2) else 1

    @property
    def sub_height_c(self) -> int:
        return 2 if self.chroma_format_idc == 1 else 1

    @property
    def log2_ctu_size(self) -> int:
        return self.log2_ctu_size_minus5 + 5

    @property
    def log2_min_cb_size(self) -> int:
        return self.log2_min_luma_coding_block_size_minus2 + 2

    @property
    def log2_max_poc_lsb(self) -> int:
        return self.log2_max_pic_order_cnt_lsb_minus4 + 4

    @property
    def max_num_merge_cand(self) -> int:
        return 6 - self.six_minus_max_num_merge_cand

    @property
    def max_num_gpm_merge_cand(self) -> int:
        return self.max_num_merge_cand - self.max_num_merge_cand_minus_max_num_gpm_cand if self.gpm_enabled_flag else 0

    @property
    def max_num_ibc_merge_cand(self) -> int:
        return 6 - self.six_minus_max_num_ibc_merge_cand if self.ibc_enabled_flag else 0

    def ctu_count(self, samples: int) -> int:
        """Return how many CTUs cover a width or a height in luma samples."""
        return -(-samples >> self.log2_ctu_size)

    def chroma_qp_mappings(self) -> list[list[int]]:
        """ChromaQpTable for Cb, Cr and joint Cb-Cr, each indexed by QP + qp_bd_offset."""
        tables = self.chroma_qp_tables or [ChromaQpTable()]
        return [tables[min(i, len(tables) - 1)].mapping(self.qp_bd_offset) for i in range(3)]

    def check_size(self, width: int, height: int, window: Window) -> None:
        """Check that a picture's size is legal, and that its conformance window leaves something."""
        unit = max(8, 1 << self.log2_min_cb_size)
        require(not (width % unit or height % unit), f"the picture size {width}x{height} is not a multiple of {unit}")
        cropped_columns = self.sub_width_c * (window.left_offset + window.right_offset)
        cropped_rows = self.sub_height_c * (window.top_offset + window.bottom_offset)
        check_range("the number of cropped columns", cropped_columns, 0, width - 1)
        check_range("the number of cropped rows", cropped_rows, 0, height - 1)


def read_sps(rbsp: bytes) -> Sps:
    sps = Sps()
    describe_sps(BitReader(rbsp), sps)
    return sps


def write_sps(sps: Sps) -> bytes:
    bits = BitWriter()
    describe_sps(bits, sps)
    return bits.payload()


def describe_sps(bits: Bits, sps: Sps) -> None:
    f = Fields(bits, sps, "sps_")
    _describe_format(f, sps)
    _describe_sequence_structure(f, sps)
    _describe_partitioning(f, sps)
    _describe_transforms(f, sps)
    f.flag("sao_enabled_flag")
    f.flag("ccalf_enabled_flag", when=f.flag("alf_enabled_flag") and sps.chroma_format_idc)
    f.flag("lmcs_enabled_flag")
    _describe_reference_pictures(f, sps)
    _describe_inter_tools(f, sps)
    _describe_intra_tools(f, sps)
    _describe_ladf(f, sps)
    _describe_quantisation(f, sps)
    if f.flag("virtual_boundaries_present_flag", when=f.flag("virtual_boundaries_enabled_flag")):
        size = sps.pic_width_max_in_luma_samples, sps.pic_height_max_in_luma_samples
        describe_virtual_boundaries(bits, sps.virtual_boundaries, *size)
    _describe_presentation(f, sps)
    if sps.extension_header:
        sps.extension_flag = True
        sps.extension_data = sps.extension_header.to_extension_data()
    f.extension()
    bits.trailing_bits("SPS")
    if bits.reading:
        sps.extension_header = ExtensionHeader.from_extension_data(sps.extension_data)
    # Version 1 profiles skip the extension data. In later ones it opens with sps_range_extension_flag.
    if sps.extension_data[:1] == [1] and sps.ptl.general_profile_idc not in VERSION_1_PROFILES:
        raise UnsupportedError("the range extensions of H.266 version 2 are not supported")


def _describe_format(f: Fields, sps: Sps) -> None:
    f.u("seq_parameter_set_id", 4)
    f.u("video_parameter_set_id", 4)
    f.u("max_sublayers_minus1", 3, high=6)
    f.u("chroma_format_idc", 2)
    f.u("log2_ctu_size_minus5", 2, high=2)
    if not f.bits.u(1, 1):  # sps_ptl_dpb_hrd_params_present_flag
        require(sps.video_parameter_set_id, "an SPS has neither a profile nor a VPS")
        raise UnsupportedError("multi-layer streams are not supported: an SPS leaves its profile to the VPS")
    describe_profile_tier_level(f.bits, sps.ptl, sps.max_sublayers_minus1)
    f.flag("gdr_enabled_flag")
    f.flag("res_change_in_clvs_allowed_flag", when=f.flag("ref_pic_resampling_enabled_flag"))
    width = f.ue("pic_width_max_in_luma_samples", 8, MAX_UE)
    height = f.ue("pic_height_max_in_luma_samples", 8, MAX_UE)
    check_picture_size(width, height)
    sps.conformance_window_flag |= sps.conf_win != Window()
    describe_window(f.bits, sps.conf_win, "sps_conf_win_", f.flag("conformance_window_flag"))
    describe_subpicture_info(f.bits, sps.subpic, sps.ctu_count(width), sps.ctu_count(height))
    require(
        not (sps.subpic.num_subpics_minus1 and sps.res_change_in_clvs_allowed_flag),
        "an SPS has subpictures and allows the picture size to change",
    )
    if f.ue("bitdepth_minus8", 0, 8) > 2:
        raise UnsupportedError(f"{sps.bit_depth}-bit video needs the range extensions, which are not supported")


def _describe_sequence_structure(f: Fields, sps: Sps) -> None:
    f.flag("entropy_coding_sync_enabled_flag")
    f.flag("entry_point_offsets_present_flag")
    f.u("log2_max_pic_order_cnt_lsb_minus4", 4, high=12)
    f.ue("poc_msb_cycle_len_minus1", 0, 31 - sps.log2_max_poc_lsb, when=f.flag("poc_msb_cycle_flag"))
    f.u("extra_ph_bit_present_flags", 8 * f.u("num_extra_ph_bytes", 2))
    f.u("extra_sh_bit_present_flags", 8 * f.u("num_extra_sh_bytes", 2))
    each_sublayer = f.flag("sublayer_dpb_params_flag", when=sps.max_sublayers_minus1)
    describe_dpb_parameters(f.bits, sps.dpb, sps.max_sublayers_minus1 + 1, each_sublayer)


def _describe_partitioning(f: Fields, sps: Sps) -> None:
    f.ue("log2_min_luma_coding_block_size_minus2", 0, min(4, sps.log2_ctu_size - 2))
    sps.check_size(sps.pic_width_max_in_luma_samples, sps.pic_height_max_in_luma_samples, sps.conf_win)
    f.flag("partition_constraints_override_enabled_flag")
    sizes = sps.log2_ctu_size, sps.log2_min_cb_size
    describe_partition_limits(f.bits, sps.intra_luma, "intra luma sps_", *sizes)
    if f.flag("qtbtt_dual_tree_intra_flag", when=sps.chroma_format_idc):
        describe_partition_limits(f.bits, sps.intra_chroma, "intra chroma sps_", *sizes, chroma=True)
    describe_partition_limits(f.bits, sps.inter, "inter sps_", *sizes)


def _describe_transforms(f: Fields, sps: Sps) -> None:
    f.flag("max_luma_transform_size_64_flag", when=sps.log2_ctu_size > 5)
    has_skip = f.flag("transform_skip_enabled_flag")
    f.ue("log2_transform_skip_max_size_minus2", 0, 3, when=has_skip)
    f.flag("bdpcm_enabled_flag", when=has_skip)
    has_mts = f.flag("mts_enabled_flag")
    f.flag("explicit_mts_intra_enabled_flag", when=has_mts)
    f.flag("explicit_mts_inter_enabled_flag", when=has_mts)
    f.flag("lfnst_enabled_flag")
    has_joint = f.flag("joint_cbcr_enabled_flag", when=sps.chroma_format_idc)
    one_table = f.flag("same_qp_table_for_chroma_flag", when=sps.chroma_format_idc, otherwise=True)
    count = 0 if not sps.chroma_format_idc else 1 if one_table else 2 + has_joint
    for table in resized(sps.chroma_qp_tables, count, ChromaQpTable):
        describe_chroma_qp_table(f.bits, table, sps.qp_bd_offset)


def _describe_reference_pictures(f: Fields, sps: Sps) -> None:
    f.flag("weighted_pred_flag")
    f.flag("weighted_bipred_flag")
    f.flag("long_term_ref_pics_flag")
    f.flag("inter_layer_prediction_enabled_flag", when=sps.video_parameter_set_id)
    f.flag("idr_rpl_present_flag")
    one_list = f.flag("rpl1_same_as_rpl0_flag")
    for structs in sps.ref_pic_lists[: 1 if one_list else 2]:
        count = check_range("sps_num_ref_pic_lists", f.bits.ue(len(structs)), 0, 64)
        for struct in resized(structs, count, RefPicListStruct):
            describe_ref_pic_list_struct(f.bits, struct, sps, in_sps=True)
    if one_list:
        sps.ref_pic_lists[1] = sps.ref_pic_lists[0]


def _describe_inter_tools(f: Fields, sps: Sps) -> None:
    f.flag("ref_wraparound_enabled_flag")
    f.flag("sbtmvp_enabled_flag", when=f.flag("temporal_mvp_enabled_flag"))
    f.flag("amvr_enabled_flag")
    f.flag("bdof_control_present_in_ph_flag", when=f.flag("bdof_enabled_flag"))
    f.flag("smvd_enabled_flag")
    f.flag("dmvr_control_present_in_ph_flag", when=f.flag("dmvr_enabled_flag"))
    f.flag("mmvd_fullpel_only_enabled_flag", when=f.flag("mmvd_enabled_flag"))
    f.ue("six_minus_max_num_merge_cand", 0, 5)
    f.flag("sbt_enabled_flag")
    has_affine = f.flag("affine_enabled_flag")
    f.ue("five_minus_max_num_subblock_merge_cand", 0, 5 - sps.sbtmvp_enabled_flag, when=has_affine)
    f.flag("six_param_affine_enabled_flag", when=has_affine)
    f.flag("affine_amvr_enabled_flag", when=has_affine and sps.amvr_enabled_flag)
    f.flag("prof_control_present_in_ph_flag", when=f.flag("affine_prof_enabled_flag", when=has_affine))
    f.flag("bcw_enabled_flag")
    f.flag("ciip_enabled_flag")
    candidates = sps.max_num_merge_cand
    has_gpm = f.flag("gpm_enabled_flag", when=candidates >= 2)
    f.ue("max_num_merge_cand_minus_max_num_gpm_cand", 0, candidates - 2, when=has_gpm and candidates >= 3)
    f.ue("log2_parallel_merge_level_minus2", 0, sps.log2_ctu_size - 2)


def _describe_intra_tools(f: Fields, sps: Sps) -> None:
    f.flag("isp_enabled_flag")
    f.flag("mrl_enabled_flag")
    f.flag("mip_enabled_flag")
    f.flag("cclm_enabled_flag", when=sps.chroma_format_idc)
    f.flag("chroma_horizontal_collocated_flag", when=sps.chroma_format_idc == 1, otherwise=True)
    f.flag("chroma_vertical_collocated_flag", when=sps.chroma_format_idc == 1, otherwise=True)
    f.flag("palette_enabled_flag")
    f.flag("act_enabled_flag", when=sps.chroma_format_idc == 3 and not sps.max_luma_transform_size_64_flag)
    f.ue("min_qp_prime_ts", 0, 8, when=sps.transform_skip_enabled_flag or sps.palette_enabled_flag)
    f.ue("six_minus_max_num_ibc_merge_cand", 0, 5, when=f.flag("ibc_enabled_flag"))


def _describe_ladf(f: Fields, sps: Sps) -> None:
    if f.flag("ladf_enabled_flag"):
        count = len(f.count("ladf_qp_offset", "num_ladf_intervals_minus1", 1, 4, length=2))
        f.se("ladf_lowest_interval_qp_offset", -63, 63)
        for i in f.indices(count, "ladf_delta_threshold_minus1"):
            f.se("ladf_qp_offset", -63, 63, at=i)
            f.ue("ladf_delta_threshold_minus1", 0, (1 << sps.bit_depth) - 3, at=i)


def _describe_quantisation(f: Fields, sps: Sps) -> None:
    has_lists = f.flag("explicit_scaling_list_enabled_flag")
    f.flag("scaling_matrix_for_lfnst_disabled_flag", when=has_lists and sps.lfnst_enabled_flag)
    one_space = f.flag("scaling_matrix_for_alternative_colour_space_disabled_flag", has_lists and sps.act_enabled_flag)
    f.flag("scaling_matrix_designated_colour_space_flag", when=one_space)
    f.flag("dep_quant_enabled_flag")
    f.flag("sign_data_hiding_enabled_flag")


def _describe_presentation(f: Fields, sps: Sps) -> None:
    if f.bits.u(sps.timing is not None, 1):
        sps.timing = sps.timing or TimingHrd()
        describe_timing_hrd(f.bits, sps.timing, sps.max_sublayers_minus1)
    f.flag("field_seq_flag")
    if f.bits.u(sps.vui is not None, 1):
        sps.vui = sps.vui or Vui()
        describe_vui_payload(f.bits, sps.vui)
