"""The original rate through the commands: vcenc or vcrate writes it, vcinfo and vcdec read it."""

import csv
import json
from fractions import Fraction

import pytest

from tests.helpers import ffmpeg, ffmpeg_decode, moving_frames, run, vvenc_stream, y4m_bytes
from tests.streams import joined, slice_positions
from vcodec.api.description import describe_stream
from vcodec.syntax.nal import NalType

FRAMES = 37


def succeed(*args, **options):
    result = run(*args, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def clip():
    return moving_frames(FRAMES, 32, 32, fps=30)


@pytest.fixture(scope="module")
def peer(clip):
    return vvenc_stream(clip, "-qp", 35, "-vvenc-params", "IntraPeriod=16:GOPSize=16:DecodingRefreshType=cra:POC0IDR=1")


@pytest.fixture(scope="module", params=["vcenc", "vcrate"])
def with_rate(request, clip, peer):
    """Makes a stream with the given flags, by encoding or by stamping libvvenc's."""

    def make(*flags):
        if request.param == "vcrate":
            return succeed("vcrate", "-", "-o", "-", *flags, stdin=peer)
        coding = ["--preset", "fast", "--qp", 40, "--intra-period", 16]
        return succeed("vcenc", "-", "-o", "-", *coding, *flags, stdin=y4m_bytes(clip))

    return make


@pytest.fixture(scope="module")
def plain_samples(with_rate):
    return ffmpeg_decode(with_rate("--original-fps", 30))


@pytest.fixture(scope="module")
def slow_motion(with_rate):
    return with_rate("--original-fps", 240, "--set", "original_rate.other_fps=60,120")


@pytest.mark.parametrize(("rate", "tag"), [("240000/1001", b"F240000:1001"), ("960", b"F960:1"), ("1/10", b"F1:10")])
def test_rates_come_back_exactly_and_the_pictures_are_unchanged(with_rate, plain_samples, rate, tag):
    stream = with_rate("--original-fps", rate)
    info = json.loads(succeed("vcinfo", "-", "--json", "--headers-only", stdin=stream))
    assert (info["fps"], info["original_fps"]) == ("30", rate)
    y4m = succeed("vcdec", "-", "--rate", "original", "--frames", 1, "--y4m", "-o", "-", stdin=stream)
    assert tag in y4m.partition(b"\n")[0].split()
    assert ffmpeg_decode(stream) == plain_samples


def test_the_rate_survives_mp4(slow_motion, tmp_path):
    ffmpeg("-f", "vvc", "-i", "-", "-c", "copy", tmp_path / "out.mp4", stdin=slow_motion)
    back = ffmpeg("-i", tmp_path / "out.mp4", "-c", "copy", "-f", "vvc", "-").stdout
    assert (
        describe_stream(back, tool_usage=False).original_rate
        == describe_stream(slow_motion, tool_usage=False).original_rate
    )
    assert describe_stream(back, tool_usage=False).original_fps == 240


def test_the_rate_survives_a_cut_at_the_second_intra_picture(slow_motion):
    units, _ = slice_positions(slow_motion)
    second = [index for index, unit in enumerate(units) if unit.type == NalType.SPS][1]
    info = describe_stream(joined(units[second:]), tool_usage=False)
    assert (info.original_fps, info.original_rate.other_fps, info.frames) == (240, (60, 120), FRAMES - 16)


def test_a_limit_of_60_fps_gives_every_fourth_picture(slow_motion, tmp_path):
    whole = ffmpeg_decode(slow_motion)
    flags = ["--rate", "original", "--max-fps", 60, "--timestamps", tmp_path / "times.csv"]
    samples, size = succeed("vcdec", "-", *flags, "-o", "-", stdin=slow_motion), len(whole) // FRAMES
    assert samples == b"".join(whole[n * size : (n + 1) * size] for n in range(0, FRAMES, 4))
    rows = list(csv.DictReader((tmp_path / "times.csv").read_text().splitlines()))
    assert [int(row["poc"]) for row in rows] == list(range(0, FRAMES, 4))
    assert [float(row["coded_time"]) for row in rows] == pytest.approx([n / 30 for n in range(0, FRAMES, 4)])
    assert [float(row["original_time"]) for row in rows] == pytest.approx([n / 240 for n in range(0, FRAMES, 4)])


def test_limits_that_nothing_fits(slow_motion):
    result = run("vcdec", "-", "--rate", "original", "--max-fps", 1, "--md5", stdin=slow_motion)
    assert result.returncode == 1
    assert "no sublayer fits the limits; the lowest needs level" in result.stderr


def test_segments(with_rate):
    stream = with_rate("--set", "original_rate.segments=[{first_frame: 9, fps: 240}, {first_frame: 30, scale: 1/2}]")
    stretches = describe_stream(stream, tool_usage=False).stretches
    assert [(one.first_frame, one.rate.fps) for one in stretches] == [(0, 30), (9, 240), (30, 15)]


def test_vcinfo_shows_rates_levels_pictures_and_usage(slow_motion):
    text = succeed("vcinfo", "-", stdin=slow_motion).decode()
    for fact in (
        "32x32",
        "Main 10",
        "30 fps",
        "240 fps (8 times the coded rate)",
        "60, 120 fps",
        "source_picture_timing",
    ):
        assert fact in text
    info = json.loads(succeed("vcinfo", "-", "--json", stdin=slow_motion))
    assert (info["sublayers"][-1]["original_fps"], info["sublayers"][-1]["original_level"]) == ("240", "1")
    assert sorted(row["frame"] for row in info["pictures"]) == list(range(FRAMES))
    assert all(0 <= share <= 1 for share in info["tool_usage"].values())
    assert any(
        info["tool_usage"][tool] > 0
        for tool, enabled in info["tools"].items()
        if tool in info["tool_usage"] and enabled
    )


def test_stamping_changes_and_removes_the_rate_and_nothing_else(peer, tmp_path):
    stamped = succeed("vcrate", "-", "--original-fps", 240, "-o", "-", stdin=peer)
    changed = succeed("vcrate", "-", "--set", "original_rate.interval=10", "-o", "-", stdin=stamped)
    info = describe_stream(changed, tool_usage=False)
    assert (info.original_fps, info.sei["source_picture_timing"]) == (Fraction(1, 10), 3)
    assert ffmpeg_decode(changed) == ffmpeg_decode(peer)
    assert succeed("vcrate", "-", "--remove", "-o", "-", stdin=changed) == peer
    succeed("vcrate", "-", "--original-fps", 240, "-o", tmp_path / "out.mp4", stdin=peer)
    assert describe_stream(tmp_path / "out.mp4", tool_usage=False).original_fps == 240


def test_a_stream_without_the_rate(peer):
    result = run("vcdec", "-", "--rate", "original", "--md5", stdin=peer)
    assert result.returncode == 1
    assert "does not state an original rate" in result.stderr
    assert json.loads(succeed("vcinfo", "-", "--json", "--headers-only", stdin=peer))["original_fps"] is None


@pytest.mark.parametrize("flags", [[], ["--remove", "--original-fps", 60], ["--original-fps", 0]])
def test_vcrate_needs_one_clear_request(peer, flags):
    assert run("vcrate", "-", "-o", "-", *flags, stdin=peer).returncode == 2


def test_vcrate_harms_no_file_when_it_fails(peer, tmp_path):
    path = tmp_path / "in.bit"
    path.write_bytes(peer)
    assert run("vcrate", path, "--original-fps", 60, "-o", path).returncode != 0
    assert run("vcrate", "-", "--original-fps", 60, "-o", path, stdin=b"not a stream").returncode == 1
    assert path.read_bytes() == peer
