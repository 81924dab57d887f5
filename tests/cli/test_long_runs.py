import os
import signal
import subprocess
import sys
import threading
import time

import pytest

import vcodec
from tests.helpers import command, moving_frames, run, y4m_bytes


def test_a_named_pipe_gives_the_same_stream_as_the_file(make_clip, tmp_path):
    clip, pipe = make_clip(count=2), tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=(clip.read_bytes(),), daemon=True).start()
    vcodec.encode(clip, tmp_path / "out.bit")
    assert run("vcenc", pipe, "-o", "-").stdout == (tmp_path / "out.bit").read_bytes()


def test_ctrl_c_while_compiling_leaves_no_process_and_no_output(make_clip, tmp_path):
    cache = tmp_path / "cache"
    arguments = command("vcenc", make_clip(count=1), "-o", tmp_path / "out.bit")
    environment = os.environ | {"VCODEC_CACHE_DIR": str(cache)}
    with subprocess.Popen(arguments, env=environment, stderr=subprocess.PIPE, start_new_session=True) as process:
        while process.poll() is None and not any(cache.glob("*.lock")):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)  # to vcenc alone, which must end its workers itself
        assert (process.wait(30), process.stderr.read()) == (130, b"vcenc: interrupted\n")
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
    assert not (tmp_path / "out.bit").exists()


def peak_memory(*arguments):
    """Asked of a small parent, since a child starts with its parent's peak."""
    script = (
        "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True); print(r.getrusage(-1).ru_maxrss)"
    )
    return int(
        subprocess.run([sys.executable, "-c", script, *command(*arguments)], stdout=subprocess.PIPE, check=True).stdout
    )


def test_memory_does_not_grow_with_the_length(tmp_path):
    """Keeping every frame would add about 30 MB."""
    still = moving_frames(1, 160, 128)
    peaks = []
    for count in (100, 1000):
        (tmp_path / "in.y4m").write_bytes(y4m_bytes(still * count))
        flags = ["--preset", "fast", "--qp", 50, "--recon", os.devnull, "--stats", os.devnull]
        encoding = peak_memory("vcenc", tmp_path / "in.y4m", "-o", tmp_path / "out.bit", *flags)
        peaks.append((encoding, peak_memory("vcdec", tmp_path / "out.bit", "-o", os.devnull)))
    assert all(long < 1.1 * short for short, long in zip(*peaks, strict=True)), peaks
