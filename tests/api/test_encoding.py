import json
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import vcodec
from tests.helpers import ffmpeg, ffmpeg_decode, moving_frames, raw_bytes


@pytest.mark.parametrize(
    ("width", "height", "chroma", "bit_depth"),
    [(65, 33, 1, 8), (66, 34, 1, 10), (2, 2, 1, 8), (260, 30, 2, 8), (33, 17, 3, 10), (9, 8, 0, 8), (8, 9, 0, 10)],
)
def test_any_size_and_sampling_comes_back(tmp_path, caplog, width, height, chroma, bit_depth):
    frames = moving_frames(3, width, height, chroma, bit_depth)
    stats = vcodec.encode(frames, tmp_path / "out.bit", vcodec.Config(qp=12, recon=tmp_path / "recon.y4m"))
    decoded = list(vcodec.decode(tmp_path / "out.bit"))
    assert (decoded[0].format.plane_shapes, decoded[0].format.pix_fmt) == (
        frames[0].format.plane_shapes,
        stats.format.pix_fmt,
    )
    with vcodec.open(tmp_path / "recon.y4m") as recon:
        assert raw_bytes(recon) == raw_bytes(decoded)
    assert stats.psnr["y"] > 38
    assert ("other decoders 66x34" in caplog.text) == (width == 65)


@pytest.mark.parametrize("tag", ["C420jpeg", "C420mpeg2", "C420paldv"])
def test_chroma_siting_survives(make_clip, tmp_path, tag):
    with vcodec.open(make_clip(count=1, tags=f"W64 H64 F2997:100 {tag}")) as video:
        vcodec.encode(video, tmp_path / "out.bit")
    assert next(vcodec.decode(tmp_path / "out.bit")).format.color.chroma_location == video.format.color.chroma_location


@pytest.mark.parametrize("count", [1, 2, 31, 33])
def test_a_flat_clip_has_finite_figures(tmp_path, caplog, count):
    flat = vcodec.Frame.from_bytes(bytes([128]) * 384, vcodec.VideoFormat(16, 16))
    vcodec.encode([flat] * count, tmp_path / "out.bit", vcodec.Config(stats=tmp_path / "stats.json"))
    assert ffmpeg_decode(tmp_path / "out.bit") == flat.to_bytes() * count
    assert json.loads((tmp_path / "stats.json").read_text())["total"]["psnr"]["yuv"] == 100
    assert "taking 25 fps" in caplog.text


def test_skip_and_frames(tmp_path):
    frames = moving_frames(6, 16, 16)
    vcodec.encode(frames, tmp_path / "a.bit", vcodec.Config(skip=2, frames=3))
    vcodec.encode(frames[2:5], tmp_path / "b.bit")
    assert (tmp_path / "a.bit").read_bytes() == (tmp_path / "b.bit").read_bytes()


def test_two_passes_need_an_input_that_can_be_read_again(make_clip, tmp_path):
    config = vcodec.Config(bitrate="100k", passes=2, skip=1)
    from_file = vcodec.encode(make_clip(tags="W64 H64 F25:1"), tmp_path / "a.bit", config)
    assert from_file.frames == vcodec.encode(moving_frames(), tmp_path / "b.bit", config).frames
    with pytest.raises(vcodec.ConfigError, match="not a pipe"):
        vcodec.encode(iter(moving_frames()), tmp_path / "c.bit", config)


def test_every_frame_of_an_mp4_plays_at_its_time(tmp_path):
    frames = moving_frames(35, 32, 32, fps=Fraction(24000, 1001))
    vcodec.encode(frames, tmp_path / "out.mp4", vcodec.Config(recon=tmp_path / "recon.yuv"))
    played = ffmpeg("-i", tmp_path / "out.mp4", "-fps_mode", "cfr", "-f", "rawvideo", "-")
    assert played.stdout == (tmp_path / "recon.yuv").read_bytes()
    assert b"23.98 fps" in played.stderr


def test_ffmpeg_can_put_the_stream_into_an_mp4(tmp_path):
    vcodec.encode(moving_frames(35, 32, 32), tmp_path / "out.bit")
    ffmpeg("-i", tmp_path / "out.bit", "-c", "copy", "-avoid_negative_ts", "make_zero", tmp_path / "out.mp4")
    played = ffmpeg("-i", tmp_path / "out.mp4", "-fps_mode", "passthrough", "-f", "rawvideo", "-")
    assert played.stdout == ffmpeg_decode(tmp_path / "out.bit")


def test_the_examples_in_the_manual_run(make_clip, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make_clip("input.y4m", count=2)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (Path(__file__).parents[2] / "docs/python.md").read_text(), re.S):
        exec(example, names)
    assert np.allclose([frame.to_rgb().mean() for frame in names["frames"]], range(0, 250, 50), atol=4)
