import hashlib
import subprocess
import sys

import numpy as np
import pytest

import vcodec
from tests.helpers import raw_bytes
from vcodec_bench.scenes import SCENES, scene_frames

# Stored results rest on these samples. For other samples, add a scene.
MD5S = {
    "pan": "91d406dc7ea3e05c215ba927967666b9",
    "zoom": "3486beb7a69c75efb55c62638b068aae",
    "crowd": "b3d6b1a06ef648854d485eb588de18e0",
    "lights": "27842b858a1cbc758b354a334c0566e9",
    "water": "0aeec709a013b83f3149ff01c889587f",
    "screen": "1f869b29ecb8202a9cbe2ef83d44ae77",
}


@pytest.mark.parametrize("name", SCENES)
def test_the_samples_never_change(name):
    assert hashlib.md5(raw_bytes(scene_frames(name, 3, 96, 64, bit_depth=10))).hexdigest() == MD5S[name]


@pytest.mark.parametrize("chroma", range(4))
def test_each_format_shows_the_same_picture(chroma):
    frame, usual = scene_frames("crowd", 1, 33, 17, chroma)[0], scene_frames("crowd", 1, 33, 17, bit_depth=10)[0]
    assert frame.format.chroma == chroma
    assert np.abs(4 * frame.y.astype(int) - usual.y).max() <= 3


def test_the_command_writes_the_clips(tmp_path):
    options = ["--width", "48", "--height", "32", "--frames", "2", "--bit-depth", "10", "--seed", "1"]
    subprocess.run([sys.executable, "-m", "vcodec_bench.scenes", tmp_path / "new", "zoom", *options], check=True)
    with vcodec.open(tmp_path / "new" / "zoom_48x32.y4m") as video:
        written = raw_bytes(video)
    assert [written == raw_bytes(scene_frames("zoom", 2, 48, 32, 1, 10, seed)) for seed in (0, 1)] == [False, True]
