"""Explicit weights in fades."""

import pytest

from tests.encoder.streams import QUICK, assert_round_trip, decode, encode, stream_of
from tests.encoder.textures import efficiency, relit, textured_frames
from tests.helpers import raw_bytes
from vcodec.syntax.nal import NalType, nal_units

KEYS = {"preset": "fast", "gop": "low-delay", "qp": 30}


@pytest.mark.parametrize("bit_depth", [8, 10])
def test_a_fade_is_weighted_and_ffmpeg_agrees(bit_depth):
    frames = relit(textured_frames(5), lambda index, _: 1 - 0.12 * index)
    packets = assert_round_trip(frames, internal_bit_depth=bit_depth, **KEYS)
    assert all(packet.tool_usage["weighted_prediction"] > 0.5 for packet in packets[1:])


def test_weights_save_much_in_a_fade():
    frames = relit(textured_frames(5), lambda index, _: 1 - 0.12 * index)
    plain, weighted = (encode(frames, tools={"weighted_prediction": on}, **KEYS) for on in (False, True))
    assert efficiency(frames, weighted) < 0.8 * efficiency(frames, plain)


def test_a_flash_is_weighted_in_random_access():
    frames = relit(textured_frames(9), lambda index, _: 1 if index in (3, 4) else 0.7)
    packets = assert_round_trip(frames, preset="fast", qp=24)
    assert any(packet.tool_usage["weighted_prediction"] for packet in packets if packet.index == 4)


def test_decoding_can_start_at_a_random_access_point_after_a_fade():
    frames = relit(textured_frames(12), lambda index, _: 1 - 0.2 * min(index, 2))
    packets = assert_round_trip(frames, QUICK, gop="low-delay", intra_period=8)
    assert packets[1].tool_usage["weighted_prediction"] > 0
    assert raw_bytes(decode(stream_of(packets[8:]))) == raw_bytes(packet.recon for packet in packets[8:])


def test_steady_light_brings_no_second_pps():
    units = nal_units(stream_of(encode(textured_frames(5), **KEYS)))
    assert [unit.type for unit in units].count(NalType.PPS) == 1
