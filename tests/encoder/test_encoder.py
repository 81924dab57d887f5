import gc
import logging
import threading
from dataclasses import replace
from fractions import Fraction

import pytest

from tests.encoder.streams import QUICK, decode, encode, stream_of
from tests.helpers import moving_frames
from vcodec import Config, Encoder, Error, Frame
from vcodec.coding.state.picture import Picture
from vcodec.errors import InputError
from vcodec.media.format import Color, ContentLight
from vcodec.syntax.levels import level_name
from vcodec.syntax.nal import NalType, nal_units
from vcodec.syntax.sps import read_sps


def looped(count, **options):
    frames = moving_frames(20, **options)
    return [frames[abs((index + 19) % 38 - 19)] for index in range(count)]


def sps_of(packets):
    return read_sps(next(unit for unit in nal_units(packets[0].data) if unit.type == NalType.SPS).rbsp)


def test_low_delay_gives_each_packet_before_the_next_frame():
    frames = moving_frames(4)
    with Encoder(frames[0].format, Config(gop="low-delay", threads=3)) as encoder:
        assert [[packet.index for packet in encoder.push(frame)] for frame in frames] == [[0], [1], [2], [3]]
        assert not list(encoder.flush())


def test_random_access_holds_a_bounded_number_of_frames():
    frames = looped(200, width=16, height=16)
    with Encoder(frames[0].format, Config(QUICK, threads=2)) as encoder:
        held = 0
        for frame in frames:
            held += 1 - len(list(encoder.push(frame)))
            assert held < 72


def test_pictures_are_freed_without_the_cycle_collector():
    frames = looped(70, width=16, height=16)
    encode(frames[:2], QUICK)
    gc.collect()
    gc.disable()
    try:
        encode(frames, QUICK)
        assert sum(isinstance(each, Picture) for each in gc.get_objects()) < 10
    finally:
        gc.enable()


def test_a_frame_may_be_reused_after_push():
    frames = moving_frames(3)
    reused = Frame.from_planes(frames[0].planes, frames[0].format)
    with Encoder(reused.format) as encoder:
        for frame in frames:
            for plane, samples in zip(reused.planes, frame.planes, strict=True):
                plane[:] = samples
            assert not list(encoder.push(reused))
        assert stream_of(encoder.flush()) == stream_of(encode(frames))


def test_wrong_frames_are_refused():
    frame = moving_frames(1, bit_depth=10)[0]
    with Encoder(frame.format) as encoder:
        with pytest.raises(InputError, match="32x64"):
            encoder.push(moving_frames(1, 32, bit_depth=10)[0])
        with pytest.raises(InputError, match="10 bits"):
            encoder.push(Frame((frame.y + 1024, frame.u, frame.v), frame.format))
        assert not list(encoder.flush())
        with pytest.raises(Error, match="after flush"):
            encoder.push(frame)


def test_close_stops_the_threads_midway():
    frames, before = moving_frames(9), threading.active_count()
    encoder = Encoder(frames[0].format, Config(threads=4))
    for frame in frames:
        encoder.push(frame)
    packets = encoder.flush()
    next(packets)
    assert threading.active_count() > before
    encoder.close()
    assert threading.active_count() == before


def test_the_format_and_the_original_rate_come_back():
    color = Color(9, 16, 9, True, 2, content_light=ContentLight(1000, 400))
    frame = moving_frames(1, 65, 33, bit_depth=10)[0]
    format = replace(frame.format, fps=Fraction(24000, 1001), sample_aspect=Fraction(32, 27), color=color)
    stream = stream_of(encode([Frame(frame.planes, format)], original_fps=240))
    assert decode(stream)[0].format == format
    assert decode(stream, rate="original")[0].format.fps == 240


@pytest.mark.parametrize(
    ("size", "fps", "keys", "level"),
    [
        ((176, 144), 15, {"qp": 50}, "1"),
        ((416, 240), 30, {"qp": 45}, "2"),
        ((416, 240), 60, {"qp": 45}, "2.1"),
        ((416, 240), 30, {"bitrate": "5M"}, "3"),
    ],
)
def test_the_level_allows_for_size_and_rates(size, fps, keys, level):
    sps = sps_of(encode(moving_frames(3, *size, fps=fps), **QUICK, **keys))
    assert level_name(sps.ptl.general_level_idc) == level


@pytest.mark.parametrize(
    ("keys", "tolerance"),
    [
        ({"bitrate": 16_000}, 0.05),
        ({"bitrate": 16_000, "passes": 2, "intra_period": 37}, 0.02),
        ({"bitrate": 20_000, "gop": "low-delay"}, 0.05),
        ({"bitrate": 80_000, "gop": "all-intra"}, 0.05),
    ],
)
def test_the_bitrate_is_met_over_ten_seconds(keys, tolerance):
    stream = stream_of(encode(looped(250, width=48, height=32), **QUICK, **keys))
    assert 8 * len(stream) / 10 == pytest.approx(keys["bitrate"], rel=tolerance)


@pytest.mark.parametrize(("size", "ctu_size"), [((64, 64), 64), ((136, 136), 64), ((64, 136), 32), ((24, 100), 128)])
def test_a_single_column_of_ctus_is_avoided(size, ctu_size):
    assert 1 << sps_of(encode(moving_frames(1, *size), QUICK, partition={"ctu_size": 64})).log2_ctu_size == ctu_size


def test_a_bitrate_out_of_reach_gives_a_warning(caplog):
    with caplog.at_level(logging.WARNING):
        encode(moving_frames(30, 16, 16), bitrate="1k", **QUICK)
    assert "out of reach" in caplog.text
