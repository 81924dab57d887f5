"""slice_header() (7.3.7). Once read or written, it holds the values in force, whichever header signalled them."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from enum import IntEnum

from vcodec.errors import StreamError
from vcodec.syntax.bits import BitReader, Bits, BitWriter, Fields, ceil_log2, check_range, require
from vcodec.syntax.extended import describe_slice_values
from vcodec.syntax.groups import AlfUse, Deblocking, describe_alf_use
from vcodec.syntax.layout import Layout
from vcodec.syntax.nal import IDR_TYPES, RANDOM_ACCESS_TYPES, escape
from vcodec.syntax.picture_header import (
    FindLayout,
    PictureHeader,
    describe_deblocking_override,
    describe_header_extension,
    describe_picture_header,
    describe_qp_delta,
)
from vcodec.syntax.pps import Pps
from vcodec.syntax.ref_lists import RefPicList, describe_ref_pic_lists, empty_ref_pic_lists
from vcodec.syntax.sps import Sps
from vcodec.syntax.tiles import CtuRect
from vcodec.syntax.weights import PredWeightTable, describe_pred_weight_table


class SliceType(IntEnum):
    B = 0
    P = 1
    I = 2  # noqa: E741


@dataclass(slots=True)
class SliceHeader:
    """The syntax elements of a slice header, and the variables derived from them."""

    picture_header: PictureHeader
    picture_header_in_slice_header_flag: bool = True
    subpic_id: int = 0
    slice_address: int = 0
    extra_bits: int = 0  # every sh_extra_bit, as one number
    num_tiles_in_slice_minus1: int = 0
    slice_type: int = SliceType.I
    no_output_of_prior_pics_flag: bool = False
    alf: AlfUse = field(default_factory=AlfUse)
    lmcs_used_flag: bool = False
    explicit_scaling_list_used_flag: bool = False
    ref_pic_lists: list[RefPicList] = field(default_factory=empty_ref_pic_lists)
    num_ref_idx_active_override_flag: bool = False
    num_ref_idx_active: list[int] = field(default_factory=lambda: [0, 0])  # to write: 0 takes the PPS's default
    cabac_init_flag: bool = False
    collocated_from_l0_flag: bool = True
    collocated_ref_idx: int = 0
    pred_weight_table: PredWeightTable | None = None  # None unless this slice uses explicit weights
    qp_delta: int = 0
    cb_qp_offset: int = 0
    cr_qp_offset: int = 0
    joint_cbcr_qp_offset: int = 0
    cu_chroma_qp_offset_enabled_flag: bool = False
    sao_luma_used_flag: bool = False
    sao_chroma_used_flag: bool = False
    deblocking_params_present_flag: bool = False
    deblocking: Deblocking = field(default_factory=Deblocking)
    dep_quant_used_flag: bool = False
    sign_data_hiding_used_flag: bool = False
    ts_residual_coding_disabled_flag: bool = False
    extension_values: dict[str, list[int]] = field(default_factory=dict)  # of the extended tools, by name
    extension_data: bytes = b""
    entry_offset_len_minus1: int = 0
    entry_point_offset_minus1: list[int] = field(default_factory=list)  # they count emulation prevention bytes

    # Derived
    qp: int = 0  # SliceQpY
    subpic_index: int = 0  # CurrSubpicIdx
    rects: list[CtuRect] = field(default_factory=list)  # the slice's tiles, or its part of one, in decoding order
    data_offset: int = 0  # the byte of the RBSP at which the slice data starts

    @property
    def layout(self) -> Layout:
        return self.picture_header.layout

    @property
    def substream_count(self) -> int:
        """Each tile, and with wavefronts each CTU row of a tile, is a CABAC substream."""
        if self.layout.sps.entropy_coding_sync_enabled_flag:
            return sum(rect.bottom - rect.top for rect in self.rects)
        return len(self.rects)


def read_slice_header(
    rbsp: bytes, nal_type: int, picture_header: PictureHeader | None, find_layout: FindLayout
) -> SliceHeader:
    """Parse a slice header. `picture_header` is the one from the picture's PH NAL unit, if it has one."""
    if rbsp[:1] >= b"\x80":
        picture_header = PictureHeader()
    if picture_header is None:
        raise StreamError("a slice has no picture header")
    sh = SliceHeader(picture_header)
    describe_slice_header(BitReader(rbsp), sh, nal_type, find_layout)
    return sh


def write_slice_header(sh: SliceHeader, nal_type: int, layout: Layout) -> bytes:
    bits = BitWriter()
    describe_slice_header(bits, sh, nal_type, lambda _: layout)
    return bits.payload()


def write_slice(sh: SliceHeader, nal_type: int, layout: Layout, substreams: Sequence[bytes]) -> bytes:
    """The RBSP of a slice: its header, with entry points if the SPS asks for them, then the CABAC substreams."""
    sh.entry_point_offset_minus1 = [len(escape(substream)) - 1 for substream in substreams[:-1]]
    sh.entry_offset_len_minus1 = max(max(sh.entry_point_offset_minus1, default=0).bit_length() - 1, 0)
    return b"".join([write_slice_header(sh, nal_type, layout), *substreams])


def describe_slice_header(bits: Bits, sh: SliceHeader, nal_type: int, find_layout: FindLayout) -> None:
    f = Fields(bits, sh, "sh_")
    ph = sh.picture_header
    if f.flag("picture_header_in_slice_header_flag"):
        describe_picture_header(bits, ph, find_layout)
    sps, pps = ph.layout.sps, ph.layout.pps
    _describe_position(f, sh, ph.layout)
    most = SliceType.I if ph.intra_slice_allowed_flag else SliceType.P
    f.ue("slice_type", 0, int(most), when=ph.inter_slice_allowed_flag, otherwise=SliceType.I)
    f.flag("no_output_of_prior_pics_flag", when=nal_type in RANDOM_ACCESS_TYPES)
    _describe_filter_sets(f, sh, sps, pps)
    if pps.rpl_info_in_ph_flag:
        sh.ref_pic_lists = ph.ref_pic_lists
    elif nal_type not in IDR_TYPES or sps.idr_rpl_present_flag:
        describe_ref_pic_lists(bits, sh.ref_pic_lists, sps, pps.rpl1_idx_present_flag)
    else:
        sh.ref_pic_lists = empty_ref_pic_lists()
    _describe_active_references(f, sh, pps)
    if sh.slice_type != SliceType.I:
        _describe_inter_tools(f, sh, sps, pps)
    _describe_quantisation(f, sh, sps, pps)
    _describe_loop_filters(f, sh, sps, pps)
    dependent = f.flag("dep_quant_used_flag", when=sps.dep_quant_enabled_flag)
    hiding = f.flag("sign_data_hiding_used_flag", when=sps.sign_data_hiding_enabled_flag and not dependent)
    f.flag("ts_residual_coding_disabled_flag", when=sps.transform_skip_enabled_flag and not (dependent or hiding))
    if sps.extension_header and sh.slice_type != SliceType.I:
        describe_slice_values(bits, sps.extension_header, sh.extension_values)
    if pps.slice_header_extension_present_flag:
        sh.extension_data = describe_header_extension(bits, sh.extension_data)
    entry_points = sh.substream_count - 1 if sps.entry_point_offsets_present_flag else 0
    length = f.ue("entry_offset_len_minus1", 0, 31, when=entry_points) + 1
    for i in f.indices(entry_points, "entry_point_offset_minus1"):
        f.u("entry_point_offset_minus1", length, at=i)
    bits.trailing_bits("slice header")
    sh.data_offset = bits.position >> 3


def _describe_position(f: Fields, sh: SliceHeader, layout: Layout) -> None:
    info = layout.sps.subpic
    if f.u("subpic_id", info.id_len_minus1 + 1, when=info.info_present_flag) not in layout.subpicture_index:
        raise StreamError(f"sh_subpic_id is {sh.subpic_id}, which no subpicture has")
    sh.subpic_index = layout.subpicture_index[sh.subpic_id]
    choices = layout.slices_of_subpicture[sh.subpic_index] if layout.rect_slices else layout.tiles
    address = f.u("slice_address", ceil_log2(len(choices)), high=len(choices) - 1)
    f.u("extra_bits", layout.sps.extra_sh_bit_present_flags.bit_count())
    if layout.rect_slices:
        sh.rects = layout.split_by_tiles(choices[address])
    else:
        beyond = len(choices) - address - 1
        sh.rects = choices[address : address + 1 + f.ue("num_tiles_in_slice_minus1", 0, beyond, when=beyond)]


def _describe_filter_sets(f: Fields, sh: SliceHeader, sps: Sps, pps: Pps) -> None:
    ph = sh.picture_header
    if not sps.alf_enabled_flag:
        sh.alf = AlfUse()
    elif pps.alf_info_in_ph_flag:
        sh.alf = ph.alf
    else:
        describe_alf_use(f.bits, sh.alf, "sh_alf_", sps.chroma_format_idc > 0, sps.ccalf_enabled_flag)
    separate = not sh.picture_header_in_slice_header_flag
    f.flag("lmcs_used_flag", when=ph.lmcs_enabled_flag and separate, otherwise=ph.lmcs_enabled_flag)
    has_lists = ph.explicit_scaling_list_enabled_flag
    f.flag("explicit_scaling_list_used_flag", when=has_lists and separate, otherwise=has_lists)


def _describe_active_references(f: Fields, sh: SliceHeader, pps: Pps) -> None:
    sizes = [len(ref_list) for ref_list in sh.ref_pic_lists[: SliceType.I - sh.slice_type]]
    require(all(sizes), "a P or B slice has an empty reference picture list")
    active = [min(size, pps.num_ref_idx_default_active_minus1[i] + 1) for i, size in enumerate(sizes)]
    wanted = [sh.num_ref_idx_active[i] or default for i, default in enumerate(active)]
    sh.num_ref_idx_active_override_flag |= wanted != active
    if f.flag("num_ref_idx_active_override_flag", when=max(sizes, default=0) > 1):
        for i, size in enumerate(sizes):
            count = f.bits.ue(wanted[i] - 1) + 1 if size > 1 else 1
            active[i] = check_range("the number of active references", count, 1, min(size, 15))
    sh.num_ref_idx_active = [*active, 0, 0][:2]


def _describe_inter_tools(f: Fields, sh: SliceHeader, sps: Sps, pps: Pps) -> None:
    ph = sh.picture_header
    is_b = sh.slice_type == SliceType.B
    f.flag("cabac_init_flag", when=pps.cabac_init_present_flag)
    signalled = ph.temporal_mvp_enabled_flag and not pps.rpl_info_in_ph_flag
    from_l0 = f.flag("collocated_from_l0_flag", signalled and is_b, otherwise=ph.collocated_from_l0_flag or not is_b)
    last = sh.num_ref_idx_active[not from_l0] - 1
    f.ue("collocated_ref_idx", 0, last, when=signalled and last, otherwise=ph.collocated_ref_idx)
    check_range("ph_collocated_ref_idx", sh.collocated_ref_idx, 0, last)
    if not (pps.weighted_bipred_flag if is_b else pps.weighted_pred_flag):
        sh.pred_weight_table = None
    elif ph.pred_weight_table:
        sh.pred_weight_table = ph.pred_weight_table
        for active, weights in zip(sh.num_ref_idx_active, ph.pred_weight_table.lists, strict=True):
            check_range("the number of active references", active, 0, len(weights))
    else:
        sh.pred_weight_table = sh.pred_weight_table or PredWeightTable()
        describe_pred_weight_table(
            f.bits, sh.pred_weight_table, sps.chroma_format_idc > 0, sh.num_ref_idx_active, False
        )


def _describe_quantisation(f: Fields, sh: SliceHeader, sps: Sps, pps: Pps) -> None:
    sh.qp = describe_qp_delta(f, sh.layout, not pps.qp_delta_info_in_ph_flag, sh.picture_header.qp_delta)
    present = pps.slice_chroma_qp_offsets_present_flag
    for name, base, when in (
        ("cb_qp_offset", pps.cb_qp_offset, present),
        ("cr_qp_offset", pps.cr_qp_offset, present),
        ("joint_cbcr_qp_offset", pps.joint_cbcr_qp_offset_value, present and sps.joint_cbcr_enabled_flag),
    ):
        f.se(name, max(-12, -12 - base), min(12, 12 - base), when=when)
    f.flag("cu_chroma_qp_offset_enabled_flag", when=pps.cu_chroma_qp_offset_list_enabled_flag)


def _describe_loop_filters(f: Fields, sh: SliceHeader, sps: Sps, pps: Pps) -> None:
    ph = sh.picture_header
    has_sao = sps.sao_enabled_flag and not pps.sao_info_in_ph_flag
    f.flag("sao_luma_used_flag", when=has_sao, otherwise=ph.sao_luma_enabled_flag)
    f.flag("sao_chroma_used_flag", when=has_sao and sps.chroma_format_idc, otherwise=ph.sao_chroma_enabled_flag)
    overridable = pps.deblocking_filter_override_enabled_flag and not pps.dbf_info_in_ph_flag
    if f.flag("deblocking_params_present_flag", when=overridable):
        describe_deblocking_override(f, sh.deblocking, pps)
    else:
        sh.deblocking = copy(ph.deblocking)
