"""Quick seeded runs over mutated streams, Y4M files and configs: each is read, or refused with a vcodec.Error."""

import os
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import vcodec
from tests.helpers import moving_frames, y4m_bytes

ROOT = Path(__file__).parents[2]
CASES = int(os.environ.get("VCODEC_FUZZ_CASES", "400"))
WORDS = [
    *b"0 -1 1e400 .nan .inf 1/0 0x10 99999999999999999999999 ~ ? [ ] { } &a *a <<".split(),
    *b"!!python/none !!binary !!int !!float !!timestamp --- %YAML".split(),
    *b"W H0 F1:0 F0:1 A1:0 C C420p9 Cmono16 Im FRAME XCOLORRANGE= 2001-13-45".split(),
    *[
        b"\0",
        b"\xff\xfe",
        b"\xef\xbb\xbf",
        b"\xc2\xb2",
        b"\n",
        b"\r",
        b"\t",
        b" ",
        b": ",
        b"- ",
        b"'",
        b'"',
        b"9" * 5000,
    ],
]


def mutated_text(data, rng, reach):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(min(len(data), reach) or 1)
        data[at : at + rng.choice([0, 1, 1, 3, len(data)])] = rng.choice([rng.choice(WORDS), rng.randbytes(1), b""])
    return bytes(data)


def outcomes(path, original, reach, read):
    found = Counter()
    for seed in range(CASES):
        path.write_bytes(mutated_text(original, random.Random(seed), reach))
        try:
            read(path)
            found["read"] += 1
        except vcodec.Error as error:
            assert str(error), seed
            found["refused"] += 1
    return found


def test_mutated_y4m(tmp_path):
    def read(path):
        with vcodec.open(path) as video:
            assert all(frame.y.shape == (video.format.height, video.format.width) for frame in video)

    original = y4m_bytes(moving_frames(2, 4, 4, bit_depth=10), "W4 H4 F25:1 Ip A1:1 C420p10 XCOLORRANGE=FULL")
    assert outcomes(tmp_path / "clip.y4m", original, 130, read).keys() == {"read", "refused"}


def test_mutated_configs(tmp_path):
    original = b"""qp: 30
gop: low-delay
size: 64x64
fps: 30000/1001
key_frames: [3, 9]
tools: {ciip: off, alf: true}
original_rate:
  other_fps: [60, 120]
  segments:
    - {first_frame: 2, scale: 1/8}
"""
    assert outcomes(tmp_path / "config.yaml", original, len(original), vcodec.Config).keys() == {"read", "refused"}


@pytest.mark.parametrize("checked", ["0", "1"])
def test_mutated_streams(checked):
    command = [sys.executable, "-m", "tests.fuzz.streams", "0", str(CASES)]
    environment = {**os.environ, "VCODEC_CHECKED": checked, "OPENBLAS_NUM_THREADS": "1"}
    result = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr[-3000:]
    assert "damaged" in result.stdout
