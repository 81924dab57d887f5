"""The conformance tests themselves: they must not pass by finding nothing to decode."""

import hashlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import ffmpeg_decode, moving_frames, vvenc_stream


def run_conformance(data_folder, *options):
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "tests/conformance/test_conformance.py"]
    environment = {**os.environ, "VCODEC_TEST_DATA": str(data_folder)}
    root = Path(__file__).parents[2]
    return subprocess.run([*command, *options], cwd=root, env=environment, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("has_folder", [False, True])
def test_a_missing_stream_fails_with_all_streams_and_else_skips(tmp_path, has_folder):
    if has_folder:
        (tmp_path / "conformance").mkdir()
    for options, code in ([], pytest.ExitCode.OK), (["--all-streams"], pytest.ExitCode.TESTS_FAILED):
        result = run_conformance(tmp_path, "-k", "MNUT_A and not checked", *options)
        assert result.returncode == code, result.stdout
        assert "MNUT_A_Nokia_4.bit is missing" in result.stdout


def test_streams_that_only_the_data_folder_lists_are_decoded_too(tmp_path):
    stream, folder = vvenc_stream(moving_frames(2)), tmp_path / "conformance"
    folder.mkdir()
    rows = ["file\tmd5\tframes"]
    for name, samples in ("EXTRA_right.bit", ffmpeg_decode(stream)), ("EXTRA_wrong.bit", b""):
        (folder / name).write_bytes(stream)
        rows.append(f"{name}\t{hashlib.md5(samples).hexdigest()}\t2")
    (folder / "manifest.tsv").write_text("\n".join(rows))
    report = run_conformance(tmp_path, "--all-streams", "-k", "EXTRA").stdout
    assert "2 failed, 2 passed" in report
    assert re.findall(r"(?m)^FAILED .*(EXTRA_[a-z]+)-\d]", report) == ["EXTRA_wrong"] * 2
