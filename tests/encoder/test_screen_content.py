"""Text and graphics, and lossless coding, which shares their tools."""

import random

import numpy as np
import pytest

from tests.encoder.streams import assert_round_trip, decode, encode, stream_of
from tests.helpers import moving_frames, raw_bytes, run
from vcodec import Config, ConfigError, Encoder, Frame
from vcodec.api.stats import psnr
from vcodec.encoder.screen_content import is_screen_content

TOOLS = ("ibc", "palette", "bdpcm", "transform_skip")


def text_frames(count, width, height, chroma=3, bit_depth=8, seed=0):
    """Scrolling lines of random glyphs in a few colours, over a ruled and shaded margin."""
    rng, format = np.random.default_rng(seed), moving_frames(1, width, height, chroma, bit_depth)[0].format
    glyphs = np.pad(rng.random((12, 7, 5)) < 0.45, ((0, 0), (1, 3), (1, 1)))
    letters = rng.integers(12, size=(height // 11 + count + 1, width // 7 + 1))
    ink = glyphs[letters] * (1 + letters % 3)[..., None, None]
    page = ink.swapaxes(1, 2).reshape(len(letters) * 11, -1)
    planes = np.array([[235, 20, 90, 60], [128, 128, 90, 200], [128, 128, 220, 110]])[:, page]
    planes[0, :, :12] = rng.integers(256, size=(len(page), 1)) + np.arange(12) & 255
    steps = [(1, 1)] + [(1 << format.chroma.shift_y, 1 << format.chroma.shift_x)] * 2
    shown = (planes[:, 9 * time : 9 * time + height, :width] << (bit_depth - 8) for time in range(count))
    return [
        Frame.from_planes(
            [plane[::y, ::x] for plane, (y, x), _ in zip(each, steps, format.plane_shapes, strict=False)], format
        )
        for each in shown
    ]


def usage(packets, tool):
    return max(packet.tool_usage[tool] for packet in packets)


def test_text_is_told_from_camera_video():
    camera = moving_frames(2, 128, 96)
    barred = Frame.from_planes(
        [np.pad(plane[13:-13], ((13, 13), (0, 0))) for plane in camera[0].planes], camera[0].format
    )
    assert is_screen_content(Config(), text_frames(2, 128, 96))
    assert not is_screen_content(Config(), [*camera, barred])
    assert is_screen_content(Config(screen_content="always"), camera)
    assert [usage(encode(camera, preset="fast"), tool) for tool in TOOLS] == [0] * 4


def test_the_tools_shrink_text_at_no_loss_of_quality():
    frames = text_frames(1, 160, 96)
    on, off = (encode(frames, preset="fast", screen_content=choice) for choice in ("auto", "never"))
    assert len(stream_of(on)) < 0.8 * len(stream_of(off))
    assert psnr(on[0].source, on[0].recon)["y"] > psnr(off[0].source, off[0].recon)["y"]


@pytest.mark.parametrize("tool", TOOLS)
def test_a_tool_is_chosen_until_it_is_switched_off(tool):
    frames, rivals = text_frames(1, 96, 64), {"palette": False}
    on, off = (
        assert_round_trip(frames, preset="fast", qp=22, tools=rivals | {tool: switch}) for switch in (True, False)
    )
    assert usage(on, tool) > 0 == usage(off, tool)


@pytest.mark.parametrize("ctu_size", [32, 64, 128])
def test_block_vectors_stay_in_the_buffer(ctu_size):
    """FFmpeg keeps the standard's buffer, so a vector that leaves it gives other samples there."""
    frames = text_frames(2, 640, 80, chroma=1)
    assert usage(assert_round_trip(frames, preset="fast", partition={"ctu_size": ctu_size}), "ibc") > 0.2


@pytest.mark.parametrize("seed", range(8))
def test_random_switches(seed):
    choose = random.Random(seed)
    size = choose.randint(8, 140), choose.randint(8, 100)
    assert_round_trip(
        text_frames(3, *size, chroma=(3, 1, 3, 2, 3, 0)[seed % 6], bit_depth=choose.choice([8, 10]), seed=seed),
        screen_content="always",
        qp=choose.choice([0, 63, *range(10, 50, 5)]),
        preset=choose.choice(["fast", "medium"]),
        tools={
            tool: choose.random() < 0.7 for tool in (*TOOLS, "dual_tree", "dep_quant", "joint_cbcr", "mts", "lfnst")
        },
    )


@pytest.mark.parametrize("make", [moving_frames, text_frames])
@pytest.mark.parametrize(("chroma", "depth"), [(0, 8), (1, 8), (1, 10), (2, 10), (3, 8), (3, 10)])
def test_lossless_gives_back_the_input(make, chroma, depth):
    frames, gop = make(4, 67, 41, chroma, depth), ("random-access", "low-delay")[chroma % 2]
    packets = assert_round_trip(frames, lossless=True, gop=gop, preset="fast")
    assert all(packet.recon.to_bytes() == frames[packet.index].to_bytes() for packet in packets)
    assert len(stream_of(packets)) < 0.8 * len(raw_bytes(frames))


def test_lossless_keeps_noise_at_the_ends_of_the_range():
    format, rng = moving_frames(1, 64, 32, 1, 10)[0].format, np.random.default_rng(0)
    frames = [
        Frame.from_planes([1023 * rng.integers(2, size=shape) for shape in format.plane_shapes], format)
        for _ in range(2)
    ]
    for content in ("always", "never"):
        assert raw_bytes(decode(stream_of(encode(frames, lossless=True, screen_content=content)))) == raw_bytes(frames)


def test_lossless_with_the_extended_profile():
    frames = moving_frames(5, 64, 48)
    assert raw_bytes(decode(stream_of(encode(frames, lossless=True, extended=True, preset="fast")))) == raw_bytes(
        frames
    )


def test_lossless_is_an_alternative_to_a_rate(make_clip, tmp_path):
    assert not Config({"lossless": True}, qp=30).lossless
    assert Config({"bitrate": "1M"}, lossless=True).lossless
    with pytest.raises(ConfigError, match="all 10 bits"):
        Encoder(moving_frames(1, bit_depth=10)[0].format, Config(lossless=True, internal_bit_depth=8))
    result = run("vcenc", make_clip(), "--lossless", "--qp", 20, "-o", tmp_path / "out.bit")
    assert (result.returncode, "alternatives" in result.stderr) == (2, True)


def test_a_long_scroll_is_followed():
    page = text_frames(1, 128, 330, chroma=0)[0]
    format = moving_frames(1, 128, 256, chroma=0)[0].format
    frames = [Frame.from_planes([page.y[top : top + 256]], format) for top in (0, 71)]
    sizes = [
        len(encode(frames, preset="fast", gop="low-delay", inter={"scroll_range": reach})[1].data) for reach in (0, 128)
    ]
    assert sizes[1] < 0.7 * sizes[0]
