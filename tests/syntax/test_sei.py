from fractions import Fraction

import numpy as np
import pytest

from tests.streams import HeaderStream, small_sps
from vcodec.config.original_rate import OriginalRate
from vcodec.errors import StreamError
from vcodec.media.format import ChromaFormat, Color, ContentLight, MasteringDisplay, VideoFormat
from vcodec.syntax.nal import NalType
from vcodec.syntax.original_rate import RateMessages, source_rate
from vcodec.syntax.presentation import FormatNotes, format_messages, set_format, video_format
from vcodec.syntax.sei import SeiMessage, read_sei, write_sei
from vcodec.syntax.sei.picture_hash import HashType, PictureHash
from vcodec.syntax.sei.source_timing import RateDetails, SourcePictureTiming
from vcodec.syntax.sps import Sps, read_sps, write_sps

EXAMPLE_6 = "50 00 10 00 00 03 C0 00 00 00 11 64"


def test_framing_of_large_types_and_sizes():
    messages = [SeiMessage(255, bytes(510)), SeiMessage(5, b"\x80")]
    rbsp = write_sei(messages)
    assert rbsp.startswith(b"\xff\x00\xff\xff\x00")
    assert read_sei(rbsp) == messages
    with pytest.raises(StreamError, match="longer than its NAL unit"):
        read_sei(rbsp[:100] + b"\x80")


@pytest.mark.parametrize("bit_depth", [8, 10])
def test_crc_and_checksum_follow_the_standards_pseudocode(bit_depth):
    plane = np.random.default_rng(0).integers(0, 1 << bit_depth, (3, 300), np.int16)
    crc, checksum, data = 0xFFFF, 0, []
    for (y, x), sample in np.ndenumerate(plane):
        parts = [int(sample) & 255, int(sample) >> 8][: 1 + (bit_depth > 8)]
        checksum += sum(part ^ (x & 255) ^ (y & 255) ^ (x >> 8) ^ (y >> 8) for part in parts)
        data += parts
    for bit in np.unpackbits(np.array([*data, 0, 0], np.uint8)):
        crc = ((crc << 1) + int(bit) & 0xFFFF) ^ (crc >> 15) * 0x1021
    assert PictureHash.of_planes([plane], bit_depth, HashType.CRC).digests == [crc.to_bytes(2, "big")]
    found = PictureHash.of_planes([plane], bit_depth, HashType.CHECKSUM)
    assert found.digests == [checksum.to_bytes(4, "big")]
    assert PictureHash.parse(found.message().payload) == found


def test_a_format_survives_the_stream():
    display = MasteringDisplay(((1, 2), (3, 4), (5, 6)), (7, 8), 10_000_000, 50)
    color = Color(9, 16, 9, True, 2, display, ContentLight(1000, 400))
    format = VideoFormat(65, 33, ChromaFormat.YUV420, 10, Fraction(24000, 1001), Fraction(32, 27), color)
    sps = Sps()
    set_format(sps, format)
    layout = HeaderStream(read_sps(write_sps(sps))).layout
    assert video_format(layout, FormatNotes().updated(format_messages(format)), layout.sps.timing.fps) == format
    assert layout.window_size(layout.conf_win) == (66, 34)


@pytest.mark.parametrize(
    ("fields", "payload"),
    [
        ({"cancel_flag": True}, "C0"),
        ({"source_timing_equals_output_timing_flag": True}, "70"),
        ({}, "40 19 BF CC 00 01 07 AC 00 48"),
        (
            {
                "source_type_present_flag": True,
                "source_type": 1,
                "time_scale": 60,
                "num_units_in_elemental_interval": 1,
                "sublayer_interval_scale_factor": [2, 1],
            },
            EXAMPLE_6,
        ),
    ],
)
def test_source_picture_timing_vectors(fields, payload):
    timing = SourcePictureTiming(**fields)
    assert timing.message() == (216, bytes.fromhex(payload))
    assert SourcePictureTiming.parse(bytes.fromhex(payload)) == timing


def first_messages(config, sps, **options):
    timing, details = RateMessages(config, sps, sps.timing.fps, **options).of_picture(0, NalType.IDR_N_LP, 0)
    return timing.payload, RateDetails.parse(details.payload)


def test_1080p_at_twice_30_fps_needs_levels_4_and_4_1():
    sps = small_sps(1920, 1080, max_sublayers_minus1=1)
    timing, details = first_messages(OriginalRate(scale=Fraction(2)), sps)
    assert timing == bytes.fromhex(EXAMPLE_6)
    assert details == RateDetails(Fraction(2), [], [30, 60], [0x40, 0x43])
    assert details.message().payload[16:] == bytes.fromhex("01 0102 0101 00 02 011E 0101 013C 0101 01 40 43")


def test_the_bit_rate_at_the_original_rate_raises_the_level():
    sps = small_sps(1920, 1080, max_sublayers_minus1=1)
    rates = RateMessages(OriginalRate(scale=Fraction(2)), sps, Fraction(30))
    rates.count(0, 25_000), rates.count(1, 75_000)  # 6 and 24 Mbit/s at 60 fps
    assert RateDetails.parse(rates.of_picture(0, NalType.CRA, 0)[1].payload).sublayer_level_idc == [64, 80]


def test_a_factor_a_rate_and_an_interval_say_the_same():
    configs = OriginalRate(scale=Fraction(2)), OriginalRate(fps=Fraction(60)), OriginalRate(interval=Fraction(1, 60))
    first, *others = (first_messages(config, small_sps()) for config in configs)
    assert others == [first, first]
    rate = source_rate(SourcePictureTiming.parse(first[0]), first[1], small_sps())
    assert (rate.fps, rate.scale) == (60, 2)


def test_levels_can_be_left_out_and_messages_repeated():
    config = OriginalRate(fps=Fraction(60), levels=False, every_picture=True)
    assert first_messages(config, small_sps())[1].sublayer_level_idc == []
    assert len(RateMessages(config, small_sps(), Fraction(30)).of_picture(5, NalType.TRAIL, 0)) == 2
    assert RateMessages(OriginalRate(fps=Fraction(60)), small_sps(), Fraction(30)).of_picture(5, NalType.TRAIL, 0) == []
