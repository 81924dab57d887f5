"""The rules that look at a picture's type, for pictures of two subpictures, on streams of headers alone."""

from dataclasses import replace
from fractions import Fraction

import pytest

from tests.streams import joined, small_sps
from vcodec.config.original_rate import OriginalRate
from vcodec.decoder.left_out import LeftOut
from vcodec.decoder.playback import Playback
from vcodec.decoder.reader import Decode, Output, StreamReader
from vcodec.syntax.layout import Layout
from vcodec.syntax.nal import IRAP_TYPES, NalType, NalUnit
from vcodec.syntax.original_rate import RateMessages
from vcodec.syntax.picture_header import PictureHeader, write_picture_header
from vcodec.syntax.pps import Pps, write_pps
from vcodec.syntax.ref_lists import RefPicList
from vcodec.syntax.sei import sei_nal
from vcodec.syntax.slice_header import SliceHeader, SliceType, write_slice
from vcodec.syntax.sps import write_sps
from vcodec.syntax.subpictures import Subpicture, SubpictureInfo
from vcodec.syntax.tiles import Partition

TRAIL, STSA, RADL, RASL = NalType.TRAIL, NalType.STSA, NalType.RADL, NalType.RASL
IDR, CRA, GDR = NalType.IDR_W_RADL, NalType.CRA, NalType.GDR


class TwoSubpictures:
    """Order counts wrap at 16. `order` is -1 to swap the types of the two slices."""

    def __init__(self, order):
        self.order = order
        self.sps = sps = small_sps(
            64,
            32,
            log2_ctu_size_minus5=0,
            subpic=SubpictureInfo(True, 1, subpictures=[Subpicture(0), Subpicture(1)]),
            log2_max_pic_order_cnt_lsb_minus4=0,
            max_sublayers_minus1=1,
            gdr_enabled_flag=True,
        )
        partition = Partition(0, [0], [0], single_slice_per_subpic_flag=True)
        plain = Pps(
            pic_width_in_luma_samples=64,
            pic_height_in_luma_samples=32,
            no_pic_partition_flag=False,
            partition=partition,
        )
        both = plain, replace(plain, pic_parameter_set_id=1, mixed_nalu_types_in_pic_flag=True)
        self.units = [NalUnit(NalType.SPS, write_sps(sps)), *(NalUnit(NalType.PPS, write_pps(pps)) for pps in both)]
        self.layouts = [Layout(sps, pps) for pps in both]

    def picture(self, types, poc, references=(), temporal_id=0, recovery=0, **sh_fields):
        is_mixed = len(types) > 1
        layout = self.layouts[is_mixed]
        ph = PictureHeader(
            gdr_or_irap_pic_flag=types in ([IDR], [CRA], [GDR]),
            gdr_pic_flag=types == [GDR],
            recovery_poc_cnt=recovery,
            inter_slice_allowed_flag=True,
            pic_parameter_set_id=int(is_mixed),
            pic_order_cnt_lsb=poc % 16,
        )
        self.units.append(NalUnit(NalType.PH, write_picture_header(ph, layout), temporal_id))
        for index, nal_type in enumerate((types * 2)[:2][:: self.order]):
            slice_type = SliceType.I if nal_type in IRAP_TYPES else SliceType.P
            sh = SliceHeader(ph, False, subpic_id=index, slice_type=slice_type, **sh_fields)
            sh.ref_pic_lists[0] = RefPicList.of_deltas(other - poc for other in references)
            sh.num_ref_idx_active[0] = len(references)
            self.units.append(NalUnit(nal_type, write_slice(sh, nal_type, layout, [b"\x80"]), temporal_id))
        return self

    def read(self, **playback):
        """The POCs that are output, the reasons for the others, and the damage."""
        pocs, reasons, damage = [], [], []
        for event in StreamReader(Playback(**playback), reasons.append).read_all([joined(self.units)]):
            if isinstance(event, Output):
                pocs += [event.picture.poc] * (not event.picture.skipped)
            elif isinstance(event, Decode):
                picture = event.picture
                used = [entry.picture for lists in picture.references for entry in lists[0]]
                damage += [one.error for one in (picture, *used) if one.error]
                damage += [f"{one.name} was skipped" for one in used if one.skipped and not picture.skipped]
            else:
                damage.append(str(event))
        return pocs, reasons, damage


@pytest.fixture(params=[1, -1], ids=["in order", "reversed"])
def stream(request):
    return TwoSubpictures(request.param)


@pytest.mark.parametrize("other", [IDR, CRA, RASL, RADL, STSA])
def test_a_picture_with_a_trailing_subpicture_carries_the_order_count(stream, other):
    stream.picture([IDR], 0)
    for poc in (7, 14, 21, 28):
        stream.picture([other, TRAIL], poc, [poc - 7])
    assert stream.read() == ([0, 7, 14, 21, 28], [], [])


def test_a_picture_of_leading_subpictures_does_not_carry_the_order_count(stream):
    stream.picture([IDR], 0).picture([CRA], 8, [0]).picture([RASL, RADL], 1, [0, 8]).picture([TRAIL], 15, [8])
    assert stream.read() == ([0, 1, 8, 15], [], [])


@pytest.mark.parametrize("other", [IDR, CRA])
def test_an_irap_subpicture_discards_no_prior_pictures(stream, other):
    stream.picture([IDR], 0).picture([TRAIL], 2, [0])
    assert stream.picture([other, TRAIL], 1, [0, 2], no_output_of_prior_pics_flag=True).read() == ([0, 1, 2], [], [])


def test_only_the_rasl_pictures_of_the_starting_cra_are_left_out(stream):
    stream.picture([CRA], 4, [0]).picture([RASL], 2, [0, 4]).picture([RASL, RADL], 1, [2, 4]).picture([RADL], 3, [1, 4])
    stream.picture([CRA, TRAIL], 8, [4]).picture([RASL, STSA], 6, [4, 8], temporal_id=1)
    assert stream.read() == ([3, 4, 6, 8], [LeftOut.RASL] * 2, [])


def test_an_irap_subpicture_does_not_end_a_gradual_refresh(stream):
    stream.picture([GDR], 1, [0], recovery=2).picture([CRA, TRAIL], 2, [1]).picture([TRAIL], 3, [2])
    assert stream.read() == ([3], [LeftOut.BEFORE_RECOVERY_POINT] * 2, [])


@pytest.mark.parametrize("unreadable", [[0], [1], [0, 1]])
def test_a_damaged_picture_with_an_idr_subpicture_does_not_end_the_sequence(stream, unreadable):
    stream.picture([IDR], 0).picture([IDR, TRAIL], 1, [0])
    for index in unreadable:
        stream.units[index - 2].rbsp = b"\x01"
    pocs, reasons, damage = stream.picture([TRAIL], 2, [0]).read()
    assert (pocs[-1], LeftOut.NO_RANDOM_ACCESS_POINT in reasons, len(damage)) == (2, False, 1)


def with_falling_rate(stream):
    """The start of a stream whose upper sublayer fits 30 fps only from the next picture on."""
    for fps in (60, 30):
        messages = RateMessages(OriginalRate(fps=Fraction(fps)), stream.sps, Fraction(30))
        stream.units.append(sei_nal(messages.of_picture(0, IDR, 0)))
        if fps == 60:
            stream.picture([IDR], 0).picture([TRAIL], 1, [0], temporal_id=1)
    return stream


def test_a_sublayer_is_not_taken_up_at_a_cra_subpicture(stream):
    with_falling_rate(stream).picture([CRA, TRAIL], 2, [0]).picture([TRAIL], 3, [1, 2], temporal_id=1)
    assert stream.read(rate="original", max_fps=30)[::2] == ([0, 2], [])


def test_a_sublayer_is_not_taken_up_where_a_radl_picture_needs_a_skipped_subpicture(stream):
    with_falling_rate(stream).picture([CRA], 4, [0, 1]).picture([RASL, RADL], 2, [1, 4], temporal_id=1)
    stream.picture([RADL], 3, [2, 4], temporal_id=1).picture([TRAIL], 5, [4], temporal_id=1)
    assert stream.read(rate="original", max_fps=30) == ([0, 4, 5], [LeftOut.SUBLAYER] * 3, [])
