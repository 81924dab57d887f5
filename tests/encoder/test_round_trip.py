"""The encoder's reconstruction, our decoder and FFmpeg give the same samples."""

import random
from dataclasses import fields

import numpy as np
import pytest

import vcodec
from tests.encoder.streams import QUICK, assert_round_trip, decode, encode, stream_of
from tests.helpers import ffmpeg_decode, moving_frames, raw_bytes
from vcodec.api.stats import psnr
from vcodec.config.coding import Tools
from vcodec.config.registry import TOOLS as EXTENDED_TOOLS
from vcodec_bench.scenes import SCENES, scene_frames

GOPS = ["random-access", "low-delay", "all-intra"]


@pytest.mark.parametrize("gop", GOPS)
@pytest.mark.parametrize("qp", [22, 37])
def test_each_structure(gop, qp):
    packets = assert_round_trip(moving_frames(6, 136, 72), gop=gop, qp=qp)
    assert min(psnr(packet.source, packet.recon)["y"] for packet in packets) > {22: 33, 37: 24}[qp]
    assert {packet.slice_type for packet in packets} == ({"I"} if gop == "all-intra" else {"I", "B"})


@pytest.mark.parametrize("preset", ["fast", "medium", "slow"])
def test_each_preset(preset):
    assert_round_trip(moving_frames(3, 136, 136), preset=preset, qp=30)


@pytest.mark.parametrize("chroma", range(4))
@pytest.mark.parametrize(("depth", "internal"), [(8, None), (10, None), (8, 10), (10, 8)])
def test_each_format(chroma, depth, internal):
    packets = assert_round_trip(moving_frames(4, 72, 40, chroma, depth), internal_bit_depth=internal, qp=27)
    assert packets[0].recon.format.bit_depth == (internal or depth)
    assert min(psnr(packets[0].source, packets[0].recon).values()) > 32


@pytest.mark.parametrize("size", [(1, 1), (2, 2), (8, 8), (66, 34), (65, 33), (260, 16), (16, 260)])
def test_any_size(size):
    packets = assert_round_trip(moving_frames(3, *size))
    assert packets[0].recon.y.shape == size[::-1]


@pytest.mark.parametrize("count", [1, 2, 31, 33, 34, 100])
def test_any_length(count):
    assert_round_trip(moving_frames(count, 32, 24), **QUICK)


@pytest.mark.parametrize("gop", GOPS[:2])
@pytest.mark.parametrize("period", [1, 7, 32, 50])
def test_intra_periods_and_key_frames(gop, period):
    packets = assert_round_trip(moving_frames(75, 32, 24), gop=gop, intra_period=period, key_frames=[60], **QUICK)
    intra = {packet.index for packet in packets if packet.slice_type == "I"}
    assert intra >= {*range(0, 60, period), *range(60, 75, period)}


@pytest.mark.parametrize("gop", GOPS[:2])
def test_a_stream_cut_at_its_second_intra_picture_decodes(gop):
    packets = encode(moving_frames(70, 64, 48), gop=gop, intra_period=32, **QUICK, qp=24)
    rest = packets[next(position for position, packet in enumerate(packets) if packet.index == 32) :]
    wanted = raw_bytes(packet.recon for packet in sorted(rest, key=lambda packet: packet.index) if packet.index >= 32)
    assert raw_bytes(decode(stream_of(rest))) == ffmpeg_decode(stream_of(rest)) == wanted


@pytest.mark.parametrize("top", [0, 3])
def test_upper_sublayers_can_be_dropped(top):
    packets = encode(moving_frames(70, 64, 48), **QUICK, qp=24)
    kept = [packet for packet in packets if packet.temporal_id <= top]
    wanted = raw_bytes(packet.recon for packet in sorted(kept, key=lambda packet: packet.index))
    assert raw_bytes(decode(stream_of(kept))) == ffmpeg_decode(stream_of(kept)) == wanted


@pytest.mark.parametrize("rate", [{"qp": 30}, {"bitrate": "60k"}])
@pytest.mark.parametrize("gop", GOPS[:2])
def test_threads_do_not_change_the_stream(gop, rate):
    frames, keys = moving_frames(17, 72, 72), {"gop": gop, "preset": "fast", "partition": {"ctu_size": 32}, **rate}
    assert len({stream_of(encode(frames, threads=threads, **keys)) for threads in (1, 2, 3, 8)}) == 1


@pytest.mark.parametrize("level", [0, 128, 255])
def test_a_flat_clip(level):
    format = moving_frames(1)[0].format
    flat = vcodec.Frame.from_planes([np.full(shape, level) for shape in format.plane_shapes], format)
    packets = assert_round_trip([flat] * 5)
    assert sum(len(packet.data) for packet in packets) < 250


@pytest.mark.parametrize("seed", range(16))
def test_random_switches_sizes_and_qps(seed):
    choose = random.Random(seed)
    size = choose.randint(1, 150), choose.randint(1, 150)
    frames = moving_frames(
        choose.randint(2, 6), *size, choose.choice([0, 1, 1, 2, 3]), choose.choice([8, 10]), seed=seed
    )
    assert_round_trip(
        frames,
        qp=choose.choice([0, 63, *range(64)]),
        gop=choose.choice(GOPS + GOPS[:1]),
        preset=choose.choice(["fast", "medium", "slow"]),
        tools={tool.name: choose.random() < 0.65 for tool in fields(Tools) if tool.name not in EXTENDED_TOOLS},
        partition={"ctu_size": choose.choice([32, 64, 128]), "min_qt_size": choose.choice([4, 8, 16, 32])},
        candidates={"merge": choose.randint(2, 6), "subblock_merge": choose.randint(1, 5)},
        picture_hash=choose.choice(["md5", "crc", "checksum"]),
    )


@pytest.fixture(scope="module")
def scenes():
    shapes = {"pan": (640, 360, 1, 10), "lights": (264, 136, 1, 10)}
    return [scene_frames(name, 3, *shapes.get(name, (176, 144))) for name in SCENES]


@pytest.mark.parametrize("gop", GOPS)
@pytest.mark.parametrize("qp", [22, 37])
def test_each_scene(scenes, gop, qp):
    for frames in scenes:
        assert_round_trip(frames[: 1 if gop == "all-intra" else 3], gop=gop, qp=qp, preset="fast")


@pytest.mark.parametrize("tool", ["ciip", "dmvr", "gpm"])
def test_a_tool_is_chosen_until_it_is_switched_off(tool):
    frames = scene_frames("lights", 9, 128, 96)
    on, off = (encode(frames, qp=27, tools={tool: switch}) for switch in (True, False))
    assert max(packet.tool_usage[tool] for packet in on) > 0 == max(packet.tool_usage[tool] for packet in off)
    assert stream_of(on) != stream_of(off)
