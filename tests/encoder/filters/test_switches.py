import pytest

from tests.encoder.streams import assert_round_trip
from vcodec_bench.scenes import scene_frames


@pytest.fixture(scope="module")
def frames():
    """Coloured text has edges in chroma that luma tells of, which is work for CC-ALF."""
    return scene_frames("screen", 1, bit_depth=10)


def test_each_filter_is_chosen_until_it_is_switched_off(frames):
    tools = ("sao", "alf", "ccalf")
    (on,) = assert_round_trip(frames, preset="fast", qp=27)
    (off,) = assert_round_trip(frames, preset="fast", qp=27, tools=dict.fromkeys(tools, False))
    assert all(on.tool_usage[tool] > 0 and off.tool_usage[tool] == 0 for tool in tools)


def test_deblocking_offsets_change_the_picture(frames):
    offsets = ({}, {"deblocking_beta": -12}, {"deblocking_tc": 12})
    results = [assert_round_trip(frames, preset="fast", qp=40, filters=each)[0] for each in offsets]
    assert len({packet.recon.to_bytes() for packet in results}) == len(offsets)
