import csv
import hashlib
import subprocess
import sys

import numpy as np
import pytest

from tests.helpers import command, ffmpeg, ffmpeg_decode, moving_frames, run, vvenc_stream


@pytest.fixture(scope="module")
def stream(tmp_path_factory):
    path = tmp_path_factory.mktemp("vcdec") / "in.bit"
    path.write_bytes(vvenc_stream(moving_frames(9, 128, 96), "-vvenc-params", "poc0idr=1:decodedpicturehash=1"))
    return path


def test_md5_is_that_of_ffmpegs_samples(stream):
    result = run("vcdec", "-", "--md5", "--quiet", stdin=stream.read_bytes())
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.decode() == hashlib.md5(ffmpeg_decode(stream)).hexdigest() + "\n"


def test_frames_and_output_depth(stream):
    exact = np.frombuffer(ffmpeg_decode(stream), "<u2")[: 2 * 128 * 96 * 3 // 2]
    result = run("vcdec", stream, "-o", "-", "--frames", 2, "--output-bit-depth", 8)
    assert result.stdout == np.minimum((exact + 2) >> 2, 255).astype(np.uint8).tobytes()


@pytest.mark.parametrize("muxer", ["mp4", "mpegts"])
def test_containers_from_a_pipe(stream, tmp_path, muxer):
    ffmpeg("-f", "vvc", "-i", stream, "-c", "copy", "-bsf:v", "setts=ts=N/25/TB", "-f", muxer, tmp_path / "in")
    assert run("vcdec", "-", "-o", "-", stdin=(tmp_path / "in").read_bytes()).stdout == ffmpeg_decode(stream)


def test_rate_and_timestamps(stream, tmp_path):
    result = run("vcdec", stream, "-o", "-", "--y4m", "--rate", "2997/100", "--timestamps", tmp_path / "times.csv")
    assert b" F2997:100 " in result.stdout[:60]
    with (tmp_path / "times.csv").open() as file:
        assert [int(row["poc"]) for row in csv.DictReader(file)] == list(range(9))


def test_a_closed_pipe_ends_quietly(stream):
    with subprocess.Popen(
        command("vcdec", stream, "-o", "-"), stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.read(1)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_damage_is_named_and_good_pictures_are_written(stream):
    data = bytearray(stream.read_bytes())
    data[-3] ^= 1  # in the last picture's hash
    result = run("vcdec", "-", "-o", "-", stdin=data)
    assert (result.returncode, len(result.stdout)) == (1, len(ffmpeg_decode(stream)) * 8 // 9)
    assert "error: standard input: " in result.stderr
    assert result.stderr.endswith("vcdec: 1 picture left out: 1 lost to damage\n")


def test_the_summary_counts_the_pictures_that_are_left_out(stream):
    assert "left out" not in run("vcdec", stream, "--md5").stderr
    result = run("vcdec", stream, "-o", "-", "--max-temporal-id", 0)
    skipped = 9 - len(result.stdout) * 9 // len(ffmpeg_decode(stream))
    assert result.returncode == 0
    assert result.stderr.endswith(f"vcdec: {skipped} pictures left out: {skipped} in a skipped sublayer\n")


@pytest.mark.parametrize(
    ("data", "flags", "code"),
    [(b"", [], 1), (b"no stream" * 99, [], 1), (None, ["--rate", "original"], 1), (None, ["--max-fps", 0], 2)],
    ids=["empty", "text", "no original rate", "bad flag"],
)
def test_a_failed_start_keeps_the_output(stream, tmp_path, data, flags, code):
    (tmp_path / "out.yuv").write_text("earlier work")
    result = run("vcdec", "-", "-o", tmp_path / "out.yuv", *flags, stdin=stream.read_bytes() if data is None else data)
    assert (result.returncode, result.stderr.count("\n")) == (code, 1)
    assert (tmp_path / "out.yuv").read_text() == "earlier work"


def test_decoding_imports_nothing_that_it_does_not_need(stream):
    assert run("vcdec", stream, "--md5").returncode == 0  # so that the kernels are compiled
    script = f"import sys, vcodec, vcodec_cli.vcdec; list(vcodec.decode({str(stream)!r})); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"vcodec.encoder", "imageio", "yaml", "numba", "scipy"} & set(loaded)


@pytest.mark.parametrize("name", ["vcenc", "vcdec", "vcinfo", "vcrate", "vcbench"])
def test_help_and_version(name):
    assert f"\n    {name} " in run(name, "--help").stdout.decode()
    assert run(name, "--version").stdout.decode().startswith(f"{name} 0.")
