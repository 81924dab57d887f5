import os
import resource
from contextlib import contextmanager
from pathlib import Path

import pytest

import vcodec
from vcodec.media.files import Output, check_outputs, write_file


@contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_an_existing_file_outlives_a_failed_first_write(tmp_path):
    path = tmp_path / "out"
    path.write_bytes(b"earlier work")
    with pytest.raises(vcodec.Error, match="out: cannot write"), room_for(4):
        write_file(path, b"new stream")
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"earlier work", [path])


def test_a_full_disk_leaves_whole_writes(tmp_path):
    with Output(tmp_path / "out") as output:
        output.write(b"first")
        with pytest.raises(vcodec.Error), room_for(8):
            output.write(b"second")
    assert (tmp_path / "out").read_bytes() == b"first"


def test_overwriting_keeps_the_mode_and_links(tmp_path):
    path, link = tmp_path / "out", tmp_path / "link"
    path.write_bytes(b"earlier work")
    path.chmod(0o640)
    write_file(path, b"new")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o640)
    link.symlink_to(path)
    write_file(link, b"newer")
    assert (path.read_bytes(), link.is_symlink()) == (b"newer", True)


@pytest.mark.parametrize("make_link", [Path.symlink_to, Path.hardlink_to])
def test_an_input_under_another_name_is_no_output(tmp_path, make_link):
    (tmp_path / "in").write_bytes(b"source")
    make_link(tmp_path / "out", tmp_path / "in")
    with pytest.raises(vcodec.ConfigError, match="also an input"):
        check_outputs([tmp_path / "in"], [tmp_path / "out"])


def test_outputs_must_differ_and_be_writable(tmp_path):
    check_outputs([], [os.devnull, os.devnull, None, tmp_path / "frames/%04d.png"])
    for outputs, message in [
        ([tmp_path / "a", tmp_path / "b/../a"], "also another output"),
        (["-", "-"], "also another output"),
        ([tmp_path], "it is a folder"),
        ([tmp_path / "b/a"], "there is no folder"),
    ]:
        with pytest.raises(vcodec.Error, match=message):
            check_outputs([], outputs)
