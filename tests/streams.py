"""Streams for tests: header-only streams made to order, and surgery on NAL units."""

from fractions import Fraction

from vcodec.syntax.hrd import TimingHrd
from vcodec.syntax.layout import Layout
from vcodec.syntax.nal import RANDOM_ACCESS_TYPES, SLICE_TYPES, NalType, NalUnit, nal_units
from vcodec.syntax.picture_header import PictureHeader
from vcodec.syntax.pps import Pps, write_pps
from vcodec.syntax.profile import DpbParameters
from vcodec.syntax.ref_lists import RefPicList
from vcodec.syntax.sei import sei_nal
from vcodec.syntax.slice_header import SliceHeader, SliceType, write_slice
from vcodec.syntax.sps import Sps, write_sps


def small_sps(width=64, height=64, fps=30, reorder=2, buffering=6, **fields):
    sps = Sps(pic_width_max_in_luma_samples=width, pic_height_max_in_luma_samples=height, **fields)
    sps.timing = sps.timing or (TimingHrd.of_rate(Fraction(fps)) if fps else None)
    sps.dpb = sps.dpb or [DpbParameters(buffering - 1, reorder)]
    write_sps(sps)
    return sps


class HeaderStream:
    """Valid headers around meaningless slice data, for the parts of the decoder that need no samples."""

    def __init__(self, sps=None, **pps_fields):
        self.sps = sps = sps or small_sps()
        size = sps.pic_width_max_in_luma_samples, sps.pic_height_max_in_luma_samples
        pps = Pps(pic_width_in_luma_samples=size[0], pic_height_in_luma_samples=size[1], **pps_fields)
        self.units = [NalUnit(NalType.SPS, write_sps(sps)), NalUnit(NalType.PPS, write_pps(pps))]
        self.layout = Layout(sps, pps)

    def picture(self, nal_type, poc, references=(), temporal_id=0, messages=(), ph=None, size=1, **sh_fields):
        ph = PictureHeader(
            gdr_or_irap_pic_flag=nal_type in RANDOM_ACCESS_TYPES,
            gdr_pic_flag=nal_type == NalType.GDR,
            inter_slice_allowed_flag=True,
            pic_order_cnt_lsb=poc % (1 << self.sps.log2_max_poc_lsb),
            **(ph or {}),
        )
        is_inter = references and nal_type != NalType.CRA
        sh = SliceHeader(ph, slice_type=SliceType.P if is_inter else SliceType.I, **sh_fields)
        sh.ref_pic_lists[0] = RefPicList.of_deltas(other - poc for other in references)
        sh.num_ref_idx_active[0] = len(references)
        if messages:
            self.units.append(sei_nal(messages, temporal_id))
        self.units.append(NalUnit(nal_type, write_slice(sh, nal_type, self.layout, [b"\x80" * size]), temporal_id))
        return self

    def __bytes__(self):
        return joined(self.units)


def joined(units):
    return b"".join(unit.to_annex_b() for unit in units)


def slice_positions(stream):
    """The stream's NAL units, and the indices of those that are slices."""
    units = list(nal_units(stream))
    return units, [index for index, unit in enumerate(units) if unit.type in SLICE_TYPES]
