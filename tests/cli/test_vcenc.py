import json
import os
import pty
import re
import resource
import signal
import subprocess
import termios
import time

import imageio.v3 as iio
import numpy as np
import pytest
import yaml

import vcodec
from tests.helpers import command, ffmpeg, ffmpeg_decode, moving_frames, raw_bytes, run, y4m_bytes

FRAMES = moving_frames(3)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def decoded(path):
    return list(vcodec.decode(path))


def test_the_main_job(make_clip, tmp_path):
    result = run("vcenc", make_clip(), "-o", "out.bit", "--recon", "recon.yuv", "--stats", "stats.json")
    assert (result.returncode, result.stdout) == (0, b"")
    assert "9 frames of 64x64 yuv420p at 25 fps" in result.stderr
    assert run("vcdec", "out.bit", "-o", "decoded.yuv").returncode == 0
    recon = (tmp_path / "recon.yuv").read_bytes()
    assert recon == (tmp_path / "decoded.yuv").read_bytes() == ffmpeg_decode("out.bit")

    stats = json.loads((tmp_path / "stats.json").read_text())
    assert [frame["index"] for frame in stats["frames"]] == list(range(9))
    assert (
        stats["total"]["bits"] == sum(f["bits"] for f in stats["frames"]) == 8 * (tmp_path / "out.bit").stat().st_size
    )
    judged = ffmpeg(
        "-f",
        "vvc",
        "-i",
        "out.bit",
        "-i",
        "clip.y4m",
        "-lavfi",
        "[0]setpts=N/25/TB[a];[a][1]psnr=f=-",
        "-f",
        "null",
        "-",
    )
    luma = [float(value) for value in re.findall(rb"psnr_y:(\S+)", judged.stdout)]
    assert [frame["psnr"]["y"] for frame in stats["frames"]] == pytest.approx(luma, abs=0.006)


def test_pipes_give_the_same_stream_as_files(make_clip, tmp_path):
    clip = make_clip(count=3)
    vcodec.encode(clip, "out.bit")
    for data, flags in [(clip.read_bytes(), []), (raw_bytes(FRAMES), ["--size", "64x64", "--fps", 25])]:
        result = run("vcenc", "-", "-o", "-", "--quiet", *flags, stdin=data)
        assert (result.returncode, result.stderr) == (0, "")
        assert ffmpeg_decode(result.stdout) == ffmpeg_decode("out.bit")
        assert flags or result.stdout == (tmp_path / "out.bit").read_bytes()


def test_names_in_other_scripts_under_the_c_locale(make_clip, tmp_path):
    clip = make_clip("vidéo 视频.y4m", count=1)
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0"}
    assert run("vcenc", clip, "-o", "kết quả.mp4", "--stats", "é.json", env=environment).returncode == 0
    assert len(decoded("kết quả.mp4")) == 1


def test_precedence_and_print_config(tmp_path):
    (tmp_path / "a.yaml").write_text("qp: 1\nskip: 1\nframes: 1\nintra_period: 1\noriginal_rate: {scale: 2}")
    (tmp_path / "b.yaml").write_text("qp: 2\nskip: 2\nframes: 2")
    flags = "--set qp=4 --qp 3 --skip 3 -c a.yaml -c b.yaml --original-fps 240 --set original_rate.other_fps=[60]"
    printed = run("vcenc", *flags.split(), "--print-config").stdout
    keys = yaml.safe_load(printed)
    assert [keys[name] for name in ("intra_period", "frames", "skip", "qp")] == [1, 2, 3, 4]
    assert [keys["original_rate"][name] for name in ("fps", "scale", "other_fps")] == [240, None, [60]]
    (tmp_path / "c.yaml").write_bytes(printed)
    assert run("vcenc", "-c", "c.yaml", "--print-config").stdout == printed


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("clip.y4m", 2, "Name an input and an output"),
        ("clip.y4m -o out.bit --qp 64", 2, "qp must be"),
        ("clip.y4m -o out.bit --set tools.cip=0", 2, "did you mean 'tools.ciip'"),
        ("clip.y4m -o out.bit --qp 20 --bitrate 1M", 2, "alternatives"),
        ("clip.y4m -o out.bit --set qp", 2, "KEY=VALUE"),
        ("clip.y4m -o out.bit --fps 1 --set original_rate.scale=1/0", 2, "original_rate.scale"),
        ("clip.y4m -o out.bit -c none.yaml", 2, "none.yaml"),
        ("clip.y4m -o out.bit --recon ./clip.y4m", 2, "also an input"),
        ("out.bit -o clip.y4m --size 2x2", 2, "cannot hold an H.266 stream"),
        ("none.y4m -o out.bit", 1, "none.y4m: cannot read"),
        ("header.y4m -o out.bit", 1, "header.y4m has no frame"),
        ("clip.y4m -o out.bit --skip 3", 1, "no frame after the 3 skipped"),
        ("clip.y4m -o out.bit --stats no/stats.json", 1, "no folder"),
    ],
)
def test_a_run_that_cannot_start_says_why_and_harms_nothing(make_clip, tmp_path, arguments, code, message):
    make_clip(count=3)
    (tmp_path / "header.y4m").write_text("YUV4MPEG2 W64 H64 F25:1\n")
    (tmp_path / "out.bit").write_text("earlier work")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = run("vcenc", *arguments.split())
    assert (result.returncode, result.stderr.count("\n")) == (code, 1)
    assert message in result.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_cut_input_is_coded_up_to_the_cut():
    result = run("vcenc", "-", "-o", "out.bit", stdin=y4m_bytes(FRAMES)[:-100])
    assert result.returncode == 1
    assert "frame 2 is cut short" in result.stderr
    assert len(decoded("out.bit")) == 2


def test_a_full_disk_leaves_a_stream_that_decodes(make_clip, tmp_path):
    clip, flags = make_clip(), ["--gop", "all-intra", "--qp", 20]
    room = vcodec.encode(clip, "whole.bit", vcodec.Config(gop="all-intra", qp=20)).bits // 16
    result = run(
        "vcenc",
        clip,
        "-o",
        "out.bit",
        *flags,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert result.returncode == 1
    assert "out.bit: cannot write" in result.stderr
    assert 0 < len(decoded("out.bit")) < 9
    assert "No space left" in run("vcenc", clip, "-o", "/dev/full").stderr


@pytest.mark.parametrize("output", ["out.bit", "out.mp4"])
def test_ctrl_c_leaves_outputs_that_agree(tmp_path, output):
    arguments = command("vcenc", "-", "-o", output, "--gop", "low-delay", "--recon", "recon.yuv")
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True) as process:
        process.stdin.write(y4m_bytes(FRAMES))
        process.stdin.flush()
        recon = tmp_path / "recon.yuv"
        while process.poll() is None and not (recon.exists() and recon.stat().st_size == len(raw_bytes(FRAMES))):
            time.sleep(0.05)  # low delay writes each picture before it reads the next
        os.killpg(process.pid, signal.SIGINT)
        assert (process.wait(30), process.stderr.read()) == (130, b"vcenc: interrupted\n")
    assert raw_bytes(decoded(output)) == recon.read_bytes()


def test_a_terminal_gets_a_bar_and_no_binary(make_clip):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    arguments = command("vcenc", make_clip(count=9, width=128, height=128), "--gop", "low-delay", "-o")
    for output, code in [("out.bit", 0), ("-", 2)]:
        assert subprocess.run([*arguments, output], stdout=theirs, stderr=theirs, check=False).returncode == code
    shown = os.read(ours, 1 << 16).decode()
    assert re.search(r"/9 frames, .*kbit/s, ETA", shown)
    os.close(ours)
    os.close(theirs)


def test_colour_reaches_ffmpeg_and_comes_back(make_clip):
    clip = make_clip(count=1, bit_depth=10, tags="W64 H64 F24000:1001 A32:27 C420p10 XCOLORRANGE=FULL")
    display = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,1)"
    flags = "--color-primaries bt2020 --color-transfer pq --color-matrix bt2020nc --content-light 1000,400"
    assert run("vcenc", clip, "-o", "out.bit", *flags.split(), "--mastering-display", display).returncode == 0
    report = ffmpeg("-f", "vvc", "-i", "out.bit", "-vf", "showinfo", "-f", "null", "-").stderr.decode()
    for fact in (
        "pc, bt2020nc/bt2020/smpte2084",
        "32:27",
        "24000/1001",
        "MaxCLL=1000, MaxFALL=400",
        "r(0.6800,0.3200)",
    ):
        assert fact in report.replace("sar:32/27", "32:27")
    header = run("vcdec", "out.bit", "-o", "-", "--y4m").stdout.split(b"\n")[0]
    assert header == b"YUV4MPEG2 W64 H64 F24000:1001 Ip A32:27 C420p10 XCOLORRANGE=FULL"


def test_images_in_and_out(tmp_path):
    for index, frame in enumerate(FRAMES):
        iio.imwrite(f"{index:02}.png", frame.to_rgb())
    assert run("vcenc", "%02d.png", "--pix-fmt", "yuv444p", "--qp", 4, "-o", "out.bit").returncode == 0
    assert run("vcdec", "out.bit", "-o", "frames/%04d.png").returncode == 0
    assert np.abs(iio.imread("frames/0003.png").astype(int) - FRAMES[2].to_rgb()).mean() < 2
