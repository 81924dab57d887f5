"""pic_parameter_set_rbsp() (7.3.2.5). It parses without its SPS; `layout` checks the two against each other."""

from dataclasses import dataclass, field

from vcodec.syntax.bits import MAX_UE, BitReader, Bits, BitWriter, Fields
from vcodec.syntax.groups import Deblocking, Window, describe_deblocking_offsets, describe_window
from vcodec.syntax.limits import MAX_SLICES, check_picture_size
from vcodec.syntax.tiles import Partition, describe_partition


@dataclass(slots=True)
class Pps:
    """A picture parameter set. The defaults are one tile, one slice and deblocking with no offsets."""

    pic_parameter_set_id: int = 0
    seq_parameter_set_id: int = 0
    mixed_nalu_types_in_pic_flag: bool = False
    pic_width_in_luma_samples: int = 0
    pic_height_in_luma_samples: int = 0
    conformance_window_flag: bool = False
    conf_win: Window = field(default_factory=Window)
    scaling_window_explicit_signalling_flag: bool = False
    scaling_win: Window = field(default_factory=Window)
    output_flag_present_flag: bool = False
    no_pic_partition_flag: bool = True
    subpic_id_mapping_present_flag: bool = False
    num_subpics_minus1: int = 0
    subpic_id_len_minus1: int = 0
    subpic_id: list[int] = field(default_factory=list)
    partition: Partition = field(default_factory=Partition)  # the tiles and slices, unless no_pic_partition_flag is set
    cabac_init_present_flag: bool = False
    num_ref_idx_default_active_minus1: list[int] = field(default_factory=lambda: [0, 0])
    rpl1_idx_present_flag: bool = False
    weighted_pred_flag: bool = False
    weighted_bipred_flag: bool = False
    ref_wraparound_enabled_flag: bool = False
    pic_width_minus_wraparound_offset: int = 0
    init_qp_minus26: int = 0
    cu_qp_delta_enabled_flag: bool = False
    chroma_tool_offsets_present_flag: bool = False
    cb_qp_offset: int = 0
    cr_qp_offset: int = 0
    joint_cbcr_qp_offset_present_flag: bool = False
    joint_cbcr_qp_offset_value: int = 0
    slice_chroma_qp_offsets_present_flag: bool = False
    cu_chroma_qp_offset_list_enabled_flag: bool = False
    cb_qp_offset_list: list[int] = field(default_factory=list)
    cr_qp_offset_list: list[int] = field(default_factory=list)
    joint_cbcr_qp_offset_list: list[int] = field(default_factory=list)
    deblocking_filter_control_present_flag: bool = False
    deblocking_filter_override_enabled_flag: bool = False
    deblocking: Deblocking = field(default_factory=Deblocking)
    dbf_info_in_ph_flag: bool = False
    rpl_info_in_ph_flag: bool = False
    sao_info_in_ph_flag: bool = False
    alf_info_in_ph_flag: bool = False
    wp_info_in_ph_flag: bool = False
    qp_delta_info_in_ph_flag: bool = False
    picture_header_extension_present_flag: bool = False
    slice_header_extension_present_flag: bool = False
    extension_flag: bool = False
    extension_data: list[int] = field(default_factory=list)


def read_pps(rbsp: bytes) -> Pps:
    pps = Pps()
    describe_pps(BitReader(rbsp), pps)
    return pps


def write_pps(pps: Pps) -> bytes:
    bits = BitWriter()
    describe_pps(bits, pps)
    return bits.payload()


def describe_pps(bits: Bits, pps: Pps) -> None:
    f = Fields(bits, pps, "pps_")
    f.u("pic_parameter_set_id", 6)
    f.u("seq_parameter_set_id", 4)
    f.flag("mixed_nalu_types_in_pic_flag")
    _describe_geometry(f, pps)
    f.flag("cabac_init_present_flag")
    for i in range(2):
        f.ue("num_ref_idx_default_active_minus1", 0, 14, at=i)
    f.flag("rpl1_idx_present_flag")
    weighted = f.flag("weighted_pred_flag") | f.flag("weighted_bipred_flag")
    wraps = f.flag("ref_wraparound_enabled_flag")
    f.ue("pic_width_minus_wraparound_offset", 0, pps.pic_width_in_luma_samples, when=wraps)
    _describe_quantisation(f, pps)
    _describe_deblocking(f, pps)
    partitioned = not pps.no_pic_partition_flag
    f.flag("rpl_info_in_ph_flag", when=partitioned)
    f.flag("sao_info_in_ph_flag", when=partitioned)
    f.flag("alf_info_in_ph_flag", when=partitioned)
    f.flag("wp_info_in_ph_flag", when=weighted and pps.rpl_info_in_ph_flag)
    f.flag("qp_delta_info_in_ph_flag", when=partitioned)
    f.flag("picture_header_extension_present_flag")
    f.flag("slice_header_extension_present_flag")
    f.extension()
    bits.trailing_bits("PPS")


def _describe_geometry(f: Fields, pps: Pps) -> None:
    width = f.ue("pic_width_in_luma_samples", 8, MAX_UE)
    height = f.ue("pic_height_in_luma_samples", 8, MAX_UE)
    check_picture_size(width, height)
    describe_window(f.bits, pps.conf_win, "pps_conf_win_", f.flag("conformance_window_flag"))
    explicit_scaling = f.flag("scaling_window_explicit_signalling_flag")
    describe_window(f.bits, pps.scaling_win, "pps_scaling_win_", explicit_scaling, signed=True)
    f.flag("output_flag_present_flag")
    partitioned = not f.flag("no_pic_partition_flag")
    if f.flag("subpic_id_mapping_present_flag"):
        count = f.ue("num_subpics_minus1", 0, MAX_SLICES - 1, when=partitioned) + 1
        length = f.ue("subpic_id_len_minus1", 0, 15) + 1
        for i in f.indices(count, "subpic_id"):
            f.u("subpic_id", length, at=i)
    if partitioned:
        describe_partition(f.bits, pps.partition, width, height)


def _describe_quantisation(f: Fields, pps: Pps) -> None:
    f.se("init_qp_minus26", -26 - 48, 37)
    f.flag("cu_qp_delta_enabled_flag")
    pps.joint_cbcr_qp_offset_present_flag |= bool(pps.joint_cbcr_qp_offset_value)
    pps.chroma_tool_offsets_present_flag |= bool(
        pps.cb_qp_offset
        or pps.cr_qp_offset
        or pps.joint_cbcr_qp_offset_present_flag
        or pps.slice_chroma_qp_offsets_present_flag
    )
    has_offsets = f.flag("chroma_tool_offsets_present_flag")
    f.se("cb_qp_offset", -12, 12, when=has_offsets)
    f.se("cr_qp_offset", -12, 12, when=has_offsets)
    has_joint = f.flag("joint_cbcr_qp_offset_present_flag", when=has_offsets)
    f.se("joint_cbcr_qp_offset_value", -12, 12, when=has_joint)
    f.flag("slice_chroma_qp_offsets_present_flag", when=has_offsets)
    if f.flag("cu_chroma_qp_offset_list_enabled_flag", when=has_offsets):
        count = len(f.count("cb_qp_offset_list", "chroma_qp_offset_list_len", 1, 6))
        for i in f.indices(count, "cr_qp_offset_list", "joint_cbcr_qp_offset_list"):
            f.se("cb_qp_offset_list", -12, 12, at=i)
            f.se("cr_qp_offset_list", -12, 12, at=i)
            f.se("joint_cbcr_qp_offset_list", -12, 12, when=has_joint, at=i)


def _describe_deblocking(f: Fields, pps: Pps) -> None:
    pps.deblocking_filter_control_present_flag |= (
        pps.deblocking_filter_override_enabled_flag or pps.deblocking != Deblocking()
    )
    if f.flag("deblocking_filter_control_present_flag"):
        overridable = f.flag("deblocking_filter_override_enabled_flag")
        Fields(f.bits, pps.deblocking).flag("filter_disabled_flag")
        f.flag("dbf_info_in_ph_flag", when=overridable and not pps.no_pic_partition_flag)
        describe_deblocking_offsets(f.bits, pps.deblocking, "pps_", pps.chroma_tool_offsets_present_flag)
