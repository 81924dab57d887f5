"""Times at the coded and the original rate, and the choice of sublayers, on streams of headers alone."""

import logging
from fractions import Fraction

import pytest

from tests.conformance import jvet
from tests.streams import HeaderStream, small_sps
from vcodec.api.stamping import stamp_rate
from vcodec.config.original_rate import OriginalRate, RateSegment
from vcodec.decoder.messages import PictureMessages
from vcodec.decoder.playback import Playback
from vcodec.decoder.reader import Output, StreamReader
from vcodec.decoder.timing import HrdSchedule
from vcodec.errors import ConfigError, InputError
from vcodec.syntax.hrd import CpbSpecification, SublayerTiming, TimingHrd
from vcodec.syntax.nal import NalType
from vcodec.syntax.original_rate import RateMessages
from vcodec.syntax.sei import SeiMessage
from vcodec.syntax.sei.hrd import BufferingPeriod, InitialDelay, PictureTiming
from vcodec.syntax.sei.source_timing import SourcePictureTiming


def two_sublayers(config, count=5, **sps_fields):
    """Even pictures are in sublayer 0 and odd ones in sublayer 1."""
    stream = HeaderStream(small_sps(max_sublayers_minus1=1, **sps_fields))
    rates = RateMessages(config, stream.sps, Fraction(30))
    for poc in range(count):
        nal_type, references = (NalType.TRAIL, [poc - 2 + poc % 2]) if poc else (NalType.IDR_N_LP, [])
        stream.picture(nal_type, poc, references, poc % 2, rates.of_picture(poc, nal_type, poc % 2))
    return bytes(stream)


def played(stream, **options):
    events = StreamReader(Playback(**options)).read_all([bytes(stream)])
    return [event.picture for event in events if isinstance(event, Output) and not event.picture.skipped]


@pytest.mark.parametrize(("scale", "fps"), [(Fraction(1, 2), 15), (Fraction(2), 60)])
def test_fast_and_slow_motion_return_to_normal(scale, fps):
    pictures = played(two_sublayers(OriginalRate(scale=scale)), rate="original")
    assert [picture.times.coded for picture in pictures] == [Fraction(n, 30) for n in range(5)]
    assert [picture.times.original for picture in pictures] == [Fraction(n, fps) for n in range(5)]
    assert {picture.fps for picture in pictures} == {fps}


@pytest.mark.parametrize("limit", [{"max_level": "4"}, {"max_fps": 59}, {"max_temporal_id": 0}])
def test_skipping_a_sublayer_at_the_original_rate(limit):
    stream = two_sublayers(OriginalRate(scale=Fraction(2)), width=1920, height=1080)
    pictures = played(stream, rate="original", **limit)
    assert [(one.poc, one.times.original, one.fps) for one in pictures] == [(n, Fraction(n, 60), 30) for n in (0, 2, 4)]
    assert len(played(stream, rate="original", max_level="4.1", max_fps=60)) == 5


def test_when_nothing_fits_the_error_says_what_would():
    stream = two_sublayers(OriginalRate(scale=Fraction(2)), width=1920, height=1080)
    with pytest.raises(InputError, match="the lowest needs level 4 at 30 fps"):
        played(stream, rate="original", max_level="3.1")


def test_the_original_rate_of_a_stream_without_one_is_an_error():
    with pytest.raises(InputError, match="does not state an original rate"):
        played(two_sublayers(OriginalRate()), rate="original")


@pytest.mark.parametrize("options", [{"rate": 0}, {"rate": "fast"}, {"max_level": "4.7"}, {"max_fps": -1}])
def test_bad_limits(options):
    with pytest.raises(ConfigError):
        Playback(**options)


def test_times_add_up_across_segments_also_without_the_upper_sublayer():
    stream = two_sublayers(OriginalRate(segments=(RateSegment(fps=Fraction(120), first_frame=3),)), count=7)
    assert [picture.times.original * 120 for picture in played(stream)] == [0, 4, 8, 12, 13, 14, 15]
    assert [picture.times.original * 120 for picture in played(stream, max_temporal_id=0)] == [0, 8, 13, 15]


def test_persistence_and_cancelling():
    def rate(fps, **fields):
        return [SourcePictureTiming(time_scale=fps, num_units_in_elemental_interval=1, **fields).message()]

    stream = HeaderStream().picture(NalType.IDR_N_LP, 0, messages=rate(60))
    for poc, messages in enumerate([[], rate(90, persistence_flag=False), [], rate(50), rate(1, cancel_flag=True)], 1):
        stream.picture(NalType.TRAIL, poc, [poc - 1], messages=messages)
    assert [one.times.rate and one.times.rate.fps for one in played(stream)] == [60, 60, 90, None, 50, None]
    assert [one.times.original * 900 for one in played(stream)] == [0, 15, 25, 55, 73, 103]


@pytest.mark.parametrize("message", [SeiMessage(216, b"\x40\x00"), SeiMessage(216, bytes(12)), SeiMessage(999, b"?")])
def test_a_malformed_or_unknown_message_is_a_warning(message, caplog):
    with caplog.at_level(logging.WARNING, "vcodec"):
        assert len(played(HeaderStream().picture(NalType.IDR_N_LP, 0, messages=[message]))) == 1
    assert "is ignored" in caplog.text


@pytest.mark.parametrize(
    ("scale", "expected"),
    [(1, ("1/2", "3/5", "2/3", "1/10")), (2, ("1/4", "3/10", "1/3", "1/20")), ("1/2", ("1", "6/5", "4/3", "1/5"))],
)
def test_hrd_times_are_divided_by_the_scale(scale, expected):
    cpb = CpbSpecification(bit_rate_value_minus1=1_000_000 // 64 - 1)
    hrd = TimingHrd(1, 30, sublayers=[SublayerTiming(nal=[cpb])])
    period = BufferingPeriod(initial_delays=[[InitialDelay(45_000)]])
    schedule, scale = HrdSchedule(), Fraction(scale)
    first = schedule.step(
        hrd, PictureMessages(period=period, starts_period=True, timing=PictureTiming([0])), 100, scale
    )
    timing = PictureTiming([2], dpb_output_delay=2)
    second = schedule.step(hrd, PictureMessages(period=period, timing=timing), 100_000 // 8, scale)
    found = first.removal, second.removal, second.output, second.final_arrival - second.initial_arrival
    assert found == tuple(map(Fraction, expected))


def test_the_hrd_messages_of_a_conformance_stream_are_rescaled(request, tmp_path):
    stamp_rate(jvet.named("HRD_A").require(request), tmp_path / "out.bit", OriginalRate(scale=Fraction(4)))
    times = [picture.times for picture in played((tmp_path / "out.bit").read_bytes())]
    assert [one.coded - times[0].coded for one in times] == [Fraction(n, 50) for n in range(60)]
    assert times[0].coded_hrd.removal == Fraction(1, 2)
    assert all(4 * one.original == one.coded and 4 * one.original_hrd.removal == one.coded_hrd.removal for one in times)
