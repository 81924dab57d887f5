"""picture_header_structure() (7.3.2.8), in a NAL unit of its own or at the start of a slice header."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field

from vcodec.syntax.bits import BitReader, Bits, BitWriter, Fields, check_range, require
from vcodec.syntax.groups import (
    AlfUse,
    Deblocking,
    PartitionLimits,
    VirtualBoundaries,
    describe_alf_use,
    describe_deblocking_offsets,
    describe_partition_limits,
    describe_virtual_boundaries,
)
from vcodec.syntax.layout import Layout
from vcodec.syntax.pps import Pps
from vcodec.syntax.ref_lists import RefPicList, describe_ref_pic_lists, empty_ref_pic_lists
from vcodec.syntax.sps import Sps
from vcodec.syntax.weights import PredWeightTable, describe_pred_weight_table

FindLayout = Callable[[int], Layout]  # by PPS id


@dataclass(slots=True)
class PictureHeader:
    """The syntax elements of a picture header. Once read or written, absent ones hold their inferred values."""

    gdr_or_irap_pic_flag: bool = False
    non_ref_pic_flag: bool = False
    gdr_pic_flag: bool = False
    inter_slice_allowed_flag: bool = False
    intra_slice_allowed_flag: bool = True
    pic_parameter_set_id: int = 0
    pic_order_cnt_lsb: int = 0
    recovery_poc_cnt: int = 0
    extra_bits: int = 0  # every ph_extra_bit, as one number
    poc_msb_cycle_present_flag: bool = False
    poc_msb_cycle_val: int = 0
    alf: AlfUse = field(default_factory=AlfUse)
    lmcs_enabled_flag: bool = False
    lmcs_aps_id: int = 0
    chroma_residual_scale_flag: bool = False
    explicit_scaling_list_enabled_flag: bool = False
    scaling_list_aps_id: int = 0
    virtual_boundaries_present_flag: bool = False
    virtual_boundaries: VirtualBoundaries = field(default_factory=VirtualBoundaries)  # its own, or else the SPS's
    pic_output_flag: bool = True
    ref_pic_lists: list[RefPicList] = field(default_factory=empty_ref_pic_lists)
    partition_constraints_override_flag: bool = False
    intra_luma: PartitionLimits = field(default_factory=PartitionLimits)  # these three: its own, or else the SPS's
    intra_chroma: PartitionLimits = field(default_factory=PartitionLimits)
    inter: PartitionLimits = field(default_factory=PartitionLimits)
    cu_qp_delta_subdiv_intra_slice: int = 0
    cu_chroma_qp_offset_subdiv_intra_slice: int = 0
    cu_qp_delta_subdiv_inter_slice: int = 0
    cu_chroma_qp_offset_subdiv_inter_slice: int = 0
    temporal_mvp_enabled_flag: bool = False
    collocated_from_l0_flag: bool = True
    collocated_ref_idx: int = 0
    mmvd_fullpel_only_flag: bool = False
    mvd_l1_zero_flag: bool = False
    bdof_disabled_flag: bool = False
    dmvr_disabled_flag: bool = False
    prof_disabled_flag: bool = False
    pred_weight_table: PredWeightTable | None = None
    qp_delta: int = 0
    joint_cbcr_sign_flag: bool = False
    sao_luma_enabled_flag: bool = False
    sao_chroma_enabled_flag: bool = False
    deblocking_params_present_flag: bool = False
    deblocking: Deblocking = field(default_factory=Deblocking)
    extension_data: bytes = b""
    layout: Layout = field(init=False, repr=False, compare=False)  # set by reading or writing

    @property
    def max_num_subblock_merge_cand(self) -> int:
        sps = self.layout.sps
        if sps.affine_enabled_flag:
            return 5 - sps.five_minus_max_num_subblock_merge_cand
        return int(sps.sbtmvp_enabled_flag and self.temporal_mvp_enabled_flag)


def read_picture_header(rbsp: bytes, find_layout: FindLayout) -> PictureHeader:
    bits = BitReader(rbsp)
    ph = PictureHeader()
    describe_picture_header(bits, ph, find_layout)
    bits.trailing_bits("picture header")
    return ph


def write_picture_header(ph: PictureHeader, layout: Layout) -> bytes:
    bits = BitWriter()
    describe_picture_header(bits, ph, lambda _: layout)
    bits.trailing_bits("picture header")
    return bits.payload()


def describe_picture_header(bits: Bits, ph: PictureHeader, find_layout: FindLayout) -> None:
    f = Fields(bits, ph, "ph_")
    f.flag("gdr_or_irap_pic_flag")
    f.flag("non_ref_pic_flag")
    f.flag("gdr_pic_flag", when=ph.gdr_or_irap_pic_flag)
    f.flag("intra_slice_allowed_flag", when=f.flag("inter_slice_allowed_flag"), otherwise=True)
    ph.layout = find_layout(f.ue("pic_parameter_set_id", 0, 63))
    sps, pps = ph.layout.sps, ph.layout.pps
    _describe_order(f, ph, sps)
    _describe_filter_sets(f, ph, sps, pps)
    f.flag("pic_output_flag", when=pps.output_flag_present_flag and not ph.non_ref_pic_flag, otherwise=True)
    if pps.rpl_info_in_ph_flag:
        describe_ref_pic_lists(bits, ph.ref_pic_lists, sps, pps.rpl1_idx_present_flag)
    _describe_partitioning(f, ph, sps, pps)
    _describe_inter_tools(f, ph, sps, pps)
    describe_qp_delta(f, ph.layout, when=pps.qp_delta_info_in_ph_flag)
    f.flag("joint_cbcr_sign_flag", when=sps.joint_cbcr_enabled_flag)
    has_sao = sps.sao_enabled_flag and pps.sao_info_in_ph_flag
    f.flag("sao_luma_enabled_flag", when=has_sao)
    f.flag("sao_chroma_enabled_flag", when=has_sao and sps.chroma_format_idc)
    if f.flag("deblocking_params_present_flag", when=pps.dbf_info_in_ph_flag):
        describe_deblocking_override(f, ph.deblocking, pps)
    else:
        ph.deblocking = copy(pps.deblocking)
    if pps.picture_header_extension_present_flag:
        ph.extension_data = describe_header_extension(bits, ph.extension_data)


def describe_qp_delta(f: Fields, layout: Layout, when: bool, otherwise: int = 0) -> int:
    """Code ph_qp_delta or sh_qp_delta, and return SliceQpY."""
    base = 26 + layout.pps.init_qp_minus26
    return base + f.se("qp_delta", -layout.sps.qp_bd_offset - base, 63 - base, when=when, otherwise=otherwise)


def describe_deblocking_override(f: Fields, deblocking: Deblocking, pps: Pps) -> None:
    Fields(f.bits, deblocking).flag("filter_disabled_flag", when=not pps.deblocking.filter_disabled_flag)
    describe_deblocking_offsets(f.bits, deblocking, f.prefix, pps.chroma_tool_offsets_present_flag)


def describe_header_extension(bits: Bits, data: bytes) -> bytes:
    return bits.octets(data, check_range("the length of a header extension", bits.ue(len(data)), 0, 256))


def _describe_order(f: Fields, ph: PictureHeader, sps: Sps) -> None:
    require(sps.gdr_enabled_flag or not ph.gdr_pic_flag, "ph_gdr_pic_flag is 1, but sps_gdr_enabled_flag is 0")
    f.u("pic_order_cnt_lsb", sps.log2_max_poc_lsb)
    f.ue("recovery_poc_cnt", 0, 1 << sps.log2_max_poc_lsb, when=ph.gdr_pic_flag)
    f.u("extra_bits", sps.extra_ph_bit_present_flags.bit_count())
    has_msb = f.flag("poc_msb_cycle_present_flag", when=sps.poc_msb_cycle_flag)
    f.u("poc_msb_cycle_val", sps.poc_msb_cycle_len_minus1 + 1, when=has_msb)


def _describe_filter_sets(f: Fields, ph: PictureHeader, sps: Sps, pps: Pps) -> None:
    if sps.alf_enabled_flag and pps.alf_info_in_ph_flag:
        describe_alf_use(f.bits, ph.alf, "ph_alf_", sps.chroma_format_idc > 0, sps.ccalf_enabled_flag)
    has_lmcs = f.flag("lmcs_enabled_flag", when=sps.lmcs_enabled_flag)
    f.u("lmcs_aps_id", 2, when=has_lmcs)
    f.flag("chroma_residual_scale_flag", when=has_lmcs and sps.chroma_format_idc)
    has_lists = f.flag("explicit_scaling_list_enabled_flag", when=sps.explicit_scaling_list_enabled_flag)
    f.u("scaling_list_aps_id", 3, when=has_lists)
    may_have_boundaries = sps.virtual_boundaries_enabled_flag and not sps.virtual_boundaries_present_flag
    if f.flag("virtual_boundaries_present_flag", when=may_have_boundaries):
        describe_virtual_boundaries(f.bits, ph.virtual_boundaries, ph.layout.width, ph.layout.height)
    elif sps.virtual_boundaries_present_flag:
        ph.virtual_boundaries = sps.virtual_boundaries


def _describe_partitioning(f: Fields, ph: PictureHeader, sps: Sps, pps: Pps) -> None:
    override = f.flag("partition_constraints_override_flag", when=sps.partition_constraints_override_enabled_flag)

    def limits(name: str, used: bool) -> PartitionLimits:
        if override and used:
            sizes = sps.log2_ctu_size, sps.log2_min_cb_size
            describe_partition_limits(f.bits, getattr(ph, name), f"{name} ph_", *sizes, name == "intra_chroma")
        else:
            setattr(ph, name, copy(getattr(sps, name)))
        in_force: PartitionLimits = getattr(ph, name)
        return in_force

    def subdivisions(kind: str, tree: PartitionLimits, used: bool) -> None:
        log2_min_qt = sps.log2_min_cb_size + tree.log2_diff_min_qt_min_cb
        most = 2 * (sps.log2_ctu_size - log2_min_qt + tree.max_mtt_hierarchy_depth)
        f.ue(f"cu_qp_delta_subdiv_{kind}", 0, most, when=used and pps.cu_qp_delta_enabled_flag)
        f.ue(f"cu_chroma_qp_offset_subdiv_{kind}", 0, most, when=used and pps.cu_chroma_qp_offset_list_enabled_flag)

    intra, inter = ph.intra_slice_allowed_flag, ph.inter_slice_allowed_flag
    luma = limits("intra_luma", intra)
    limits("intra_chroma", intra and sps.qtbtt_dual_tree_intra_flag)
    subdivisions("intra_slice", luma, intra)
    subdivisions("inter_slice", limits("inter", inter), inter)


def _describe_inter_tools(f: Fields, ph: PictureHeader, sps: Sps, pps: Pps) -> None:
    inter = ph.inter_slice_allowed_flag
    sizes = [len(ref_list) for ref_list in ph.ref_pic_lists]
    has_collocated = f.flag("temporal_mvp_enabled_flag", inter and sps.temporal_mvp_enabled_flag)
    has_collocated &= pps.rpl_info_in_ph_flag
    candidates = sizes[not f.flag("collocated_from_l0_flag", when=has_collocated and sizes[1], otherwise=True)]
    f.ue("collocated_ref_idx", 0, candidates - 1, when=has_collocated and candidates > 1)
    f.flag("mmvd_fullpel_only_flag", when=inter and sps.mmvd_fullpel_only_enabled_flag)
    has_list1 = inter and (not pps.rpl_info_in_ph_flag or sizes[1])
    f.flag("mvd_l1_zero_flag", when=has_list1, otherwise=True)
    for name, present, controlled, enabled in (
        ("bdof_disabled_flag", has_list1, sps.bdof_control_present_in_ph_flag, sps.bdof_enabled_flag),
        ("dmvr_disabled_flag", has_list1, sps.dmvr_control_present_in_ph_flag, sps.dmvr_enabled_flag),
        ("prof_disabled_flag", inter, sps.prof_control_present_in_ph_flag, sps.affine_prof_enabled_flag),
    ):
        f.flag(name, when=present and controlled, otherwise=controlled or not enabled)
    if inter and pps.wp_info_in_ph_flag:
        ph.pred_weight_table = ph.pred_weight_table or PredWeightTable()
        counts = [sizes[0], sizes[1] * pps.weighted_bipred_flag]
        describe_pred_weight_table(f.bits, ph.pred_weight_table, sps.chroma_format_idc > 0, counts, True)
