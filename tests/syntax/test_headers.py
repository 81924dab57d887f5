"""The headers against FFmpeg's trace and the conformance streams, and their range checks."""

import random
import re
from contextlib import suppress
from fractions import Fraction

import pytest

from tests.conformance import jvet
from tests.helpers import ffmpeg, moving_frames, vvenc_stream
from tests.streams import HeaderStream, small_sps
from vcodec.errors import StreamError, UnsupportedError
from vcodec.syntax import bits, sps
from vcodec.syntax.aps import read_aps, write_aps
from vcodec.syntax.chroma_qp import ChromaQpTable
from vcodec.syntax.layout import Layout
from vcodec.syntax.levels import level_name, lowest_level
from vcodec.syntax.nal import SLICE_TYPES, NalType, nal_units
from vcodec.syntax.parameter_sets import PARAMETER_SET_TYPES, ParameterSets
from vcodec.syntax.picture_header import read_picture_header, write_picture_header
from vcodec.syntax.pps import Pps, read_pps, write_pps
from vcodec.syntax.profile import ProfileTierLevel
from vcodec.syntax.sei import SeiType, read_sei, write_sei
from vcodec.syntax.sei.hrd import BufferingPeriod, PictureTiming
from vcodec.syntax.slice_header import read_slice_header, write_slice_header
from vcodec.syntax.sps import read_sps, write_sps
from vcodec.syntax.tiles import CtuRect, Partition, RectSlice


def rewritten_headers(stream):
    """Yield (bytes read, bytes written) for every header of a stream."""
    sets, ph, period = ParameterSets(), None, None
    for nal in nal_units(stream):
        if nal.type in PARAMETER_SET_TYPES:
            sets.add(nal)
            codecs = {NalType.SPS: (read_sps, write_sps), NalType.PPS: (read_pps, write_pps)}
            read, write = codecs.get(nal.type, (read_aps, write_aps))
            parsed = read(nal.rbsp)
            yield nal.rbsp, write(parsed) if parsed else nal.rbsp
        elif nal.type == NalType.PH:
            ph = read_picture_header(nal.rbsp, sets.layout)
            yield nal.rbsp, write_picture_header(ph, ph.layout)
        elif nal.type in SLICE_TYPES:
            sh = read_slice_header(nal.rbsp, nal.type, ph, sets.layout)
            yield nal.rbsp[: sh.data_offset], write_slice_header(sh, nal.type, sh.layout)
        elif nal.type in (NalType.PREFIX_SEI, NalType.SUFFIX_SEI):
            messages = read_sei(nal.rbsp)
            for index, (kind, payload) in enumerate(messages):
                if kind == SeiType.BUFFERING_PERIOD:
                    period = BufferingPeriod.parse(payload)
                    messages[index] = period.message()
                elif kind == SeiType.PICTURE_TIMING and period:
                    timing = PictureTiming.parse(payload, period, nal.temporal_id)
                    messages[index] = timing.message(period, nal.temporal_id)
            yield nal.rbsp, write_sei(messages)


@pytest.fixture(scope="module")
def peer_stream():
    return vvenc_stream(moving_frames(5), "-preset", "medium")


def test_every_conformance_header_is_written_back_bit_for_bit(request):
    for stream in jvet.each_stream(request):
        for read, written in rewritten_headers(stream.path.read_bytes()):
            assert written == read, stream.path.name


def test_libvvencs_headers_are_written_back_bit_for_bit(peer_stream):
    read, written = zip(*rewritten_headers(peer_stream), strict=True)
    assert written == read


def assert_fields_match_trace(stream, monkeypatch):
    """Every element that both sides call by the same name has the same values, in the same order."""
    log = ffmpeg(
        "-f", "vvc", "-i", "-", "-c", "copy", "-copyinkf", "-bsf:v", "trace_headers", "-f", "null", "-", stdin=stream
    )
    trace = log.stderr.decode().split("Packet:", 1)[1]
    theirs, ours = {}, {}
    for name, value in re.findall(r"\] \d+ +(\w+)(?:\[\d+\])* +[01]+ = (-?\d+)", trace):
        theirs.setdefault(name, []).append(int(value))

    def recorded(method):
        def record(fields, name, *args, **options):
            start = fields.bits.position
            value = method(fields, name, *args, **options)
            if fields.bits.position > start:
                ours.setdefault(fields.prefix + name, []).append(value)
            return value

        return record

    with monkeypatch.context() as patch:
        for method in ("flag", "u", "ue", "se"):
            patch.setattr(bits.Fields, method, recorded(getattr(bits.Fields, method)))
        sets, ph = ParameterSets(), None
        for nal in nal_units(stream):
            if nal.type in PARAMETER_SET_TYPES:
                sets._sets = {key: (b"", held) for key, (_, held) in sets._sets.items()}  # parse repeats too
                sets.add(nal)
            elif nal.type == NalType.PH:
                ph = read_picture_header(nal.rbsp, sets.layout)
            elif nal.type in SLICE_TYPES:
                read_slice_header(nal.rbsp, nal.type, ph, sets.layout)
    shared_names = ours.keys() & theirs.keys()
    assert len(shared_names) > 90
    assert {name: ours[name] for name in shared_names} == {name: theirs[name] for name in shared_names}


def test_fields_match_ffmpegs_trace(peer_stream, monkeypatch):
    assert_fields_match_trace(peer_stream, monkeypatch)


@pytest.mark.parametrize(
    "name", ["SUBPIC_C", "SLICES_A", "HRD_A", "WP_A", "LTRP_A", "SCALING_B", "RPR_A", "GDR_A", "PHSH_B", "QUANT_A"]
)
def test_conformance_fields_match_ffmpegs_trace(request, monkeypatch, name):
    assert_fields_match_trace(jvet.named(name).require(request).read_bytes(), monkeypatch)


def test_mutated_headers_raise_stream_errors_only(peer_stream):
    rng = random.Random(2)
    starts = [match.end() for match in re.finditer(b"\0\0\1", peer_stream)]
    refused = 0
    for _ in range(600):
        mutated = bytearray(peer_stream)
        mutated[min(rng.choice(starts) + rng.randrange(30), len(mutated) - 1)] ^= 1 << rng.randrange(8)
        refused += 1
        with suppress(StreamError):
            list(rewritten_headers(bytes(mutated)))
            refused -= 1
    assert 100 < refused < 600


def test_an_error_names_the_element_and_its_range():
    with pytest.raises(StreamError, match="sps_six_minus_max_num_merge_cand is 6, expected 0 to 5"):
        small_sps(six_minus_max_num_merge_cand=6)


def test_8k_is_accepted_and_a_huge_picture_is_refused(monkeypatch):
    assert read_sps(write_sps(small_sps(8192, 4320))).pic_height_max_in_luma_samples == 4320
    with monkeypatch.context() as patch:
        patch.setattr(sps, "check_picture_size", lambda *_: None)
        huge = write_sps(small_sps(100_000, 100_000))
    with pytest.raises(UnsupportedError, match="100000x100000 is past the limit"):
        read_sps(huge)


@pytest.mark.parametrize(
    "fields",
    [
        {"bitdepth_minus8": 4},
        {"ptl": ProfileTierLevel(general_profile_idc=2), "extension_flag": True, "extension_data": [1] + [0] * 11},
    ],
)
def test_range_extensions_are_refused_by_name(fields):
    with pytest.raises(UnsupportedError, match="range extensions"):
        small_sps(**fields)


def test_a_pps_is_checked_against_its_sps():
    with pytest.raises(StreamError, match="pps_weighted_pred_flag is 1, but sps_weighted_pred_flag is 0"):
        HeaderStream(weighted_pred_flag=True)


def tiled_layout(**fields):
    partition = Partition(log2_ctu_size_minus5=0, tile_column_width_minus1=[1], tile_row_height_minus1=[2], **fields)
    pps = Pps(pic_width_in_luma_samples=160, pic_height_in_luma_samples=128, no_pic_partition_flag=False)
    pps.partition = partition
    return Layout(small_sps(160, 128, log2_ctu_size_minus5=0), read_pps(write_pps(pps)))


def test_tiles_and_slices():
    slices = [RectSlice(exp_slice_height_in_ctus_minus1=[1]), RectSlice(slice_width_in_tiles_minus1=1)]
    layout = tiled_layout(num_slices_in_pic_minus1=3, rect_slices=slices)
    assert (layout.column_bounds, layout.row_bounds) == ([0, 2, 4, 5], [0, 3, 4])
    assert layout.slices_of_subpicture == [[(0, 0, 2, 2), (0, 2, 2, 3), (2, 0, 5, 3), (0, 3, 5, 4)]]
    assert layout.ctu_addresses(layout.split_by_tiles(CtuRect(2, 0, 5, 3))) == [2, 3, 7, 8, 12, 13, 4, 9, 14]


def test_slices_that_leave_a_gap_are_refused():
    slices = [RectSlice(tile_idx_delta_val=2), RectSlice(tile_idx_delta_val=1)]
    with pytest.raises(StreamError, match="leave a gap"):
        tiled_layout(num_slices_in_pic_minus1=2, tile_idx_delta_present_flag=True, rect_slices=slices)


def test_chroma_qp_mapping():
    table = ChromaQpTable.through([(17, 17), (22, 23), (34, 35), (42, 39)]).mapping(12)
    assert [table[qp + 12] for qp in (-12, 17, 19, 20, 22, 34, 37, 42, 63)] == [-12, 17, 19, 21, 23, 35, 37, 39, 60]


@pytest.mark.parametrize(
    ("size", "fps", "options", "level"),
    [
        ((176, 144), 15, {}, "1"),
        ((1920, 1080), 30, {}, "4"),
        ((1920, 1080), 60, {}, "4.1"),
        ((1920, 1080), 30, {"bit_rate": 21e6}, "5"),
        ((1920, 1080), 30, {"bit_rate": 21e6, "chroma_format_idc": 3}, "4"),
        ((1920, 1080), 30, {"dpb_size": 9}, "5"),
        ((4224, 64), 30, {}, "5"),
        ((8192, 4320), 120, {}, "6.2"),
        ((64, 64), 960, {}, "15.5"),
        ((64, 64), 960, {"high_tier": True}, "4"),
    ],
)
def test_lowest_level(size, fps, options, level):
    assert level_name(lowest_level(*size, Fraction(fps), **options)) == level
