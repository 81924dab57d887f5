import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

import vcodec
from tests.helpers import command, moving_frames, run, y4m_bytes
from vcodec_bench.measure import check_reconstruction

FLAGS = ["--qps", "27,37", "--preset", "fast", "--off", "deblocking"]


def results(folder):
    return json.loads((folder / "results.json").read_text())


def figures(folder):
    return [(point["variant"], point["qp"], point["bits"], point["quality"]) for point in results(folder)["points"]]


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    path = tmp_path_factory.mktemp("clips") / "clip.y4m"
    path.write_bytes(y4m_bytes(moving_frames(5)))
    return path


@pytest.fixture(scope="module")
def report(clip, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    result = run("vcbench", clip, *FLAGS, "-o", folder)
    assert result.returncode == 0, result.stderr
    assert b"deblocking off  tool-off" in result.stdout
    return folder


def test_a_point_is_what_the_encoder_gives(clip, report, tmp_path):
    stats = vcodec.encode(clip, tmp_path / "out.bit", vcodec.Config(preset="fast", qp=37, tools={"deblocking": False}))
    assert figures(report)[3] == ("deblocking off", 37, stats.bits, stats.psnr)
    assert {"report.html", "results.csv"} < {path.name for path in report.iterdir()}


def test_only_new_points_are_encoded_and_a_limit_can_fail(clip, report, tmp_path):
    stored = results(report)
    for point in stored["points"]:
        point["bits"] = round(point["bits"] / 1.5)
    (tmp_path / "stored.json").write_text(json.dumps(stored))
    again = [clip, *FLAGS, "--cache", report / "cache", "-o", tmp_path, "--baseline", tmp_path / "stored.json"]
    result = run("vcbench", *again, "--fail-above", 49)
    assert (result.returncode, results(tmp_path)["encoded_points"]) == (1, 0)
    assert "anchor vs stored (random-access) has a YUV BD-rate of +" in result.stderr
    result = run("vcbench", *again, "--fail-above", 51, "--peer", "x264:fast")
    assert (result.returncode, results(tmp_path)["encoded_points"]) == (0, 2)


def test_a_failed_point_loses_no_other(make_clip, tmp_path):
    odd = make_clip(count=2, width=65, height=33)  # x264 refuses this size
    result = run("vcbench", odd, "--qps", 32, "--peer", "x264", "--metric", "ssim", "--metric", "vmaf", "-o", tmp_path)
    assert result.returncode == 1
    assert "1 of 2 points failed" in result.stderr
    ours, theirs = results(tmp_path)["points"]
    assert (5 < ours["quality"]["ssim"] < 30, 50 < ours["quality"]["vmaf"] <= 100) == (True, True)
    assert "divisible by 2" in theirs["error"]


def test_an_experiment_on_the_data_folder_with_whole_commands_and_deeper_peers(clip, tmp_path):
    (tmp_path / "e.yaml").write_text(
        "data: [clip.y4m]\nderived: [carphone_fade]\nqps: [37]\nanchor: {preset: fast, intra_period: 0}\n"
        "peers: [x265:ultrafast, vvenc:faster]\npeer_bit_depth: 10\nvvenc_intra_seconds: 100\nstart_up: true\n"
    )
    arguments = ["vcbench", tmp_path / "e.yaml", "-o", tmp_path / "out"]
    environment = os.environ | {"VCODEC_TEST_DATA": str(clip.parent)}
    result = run(*arguments, env=environment)
    assert (result.returncode, (tmp_path / "out").exists()) == (1, False)
    assert "clips/carphone_176x144.y4m is not in the data folder" in result.stderr
    assert "docs/clips.md" in result.stderr

    assert run(*arguments, "--only", "clip", env=environment).returncode == 0
    stats = vcodec.encode(clip, tmp_path / "out.bit", vcodec.Config(preset="fast", qp=37, intra_period=0))
    ours, x265, vvenc = results(tmp_path / "out")["points"]
    assert (ours["bits"], ours["quality"], ours["tool_usage"]) == (stats.bits, stats.psnr, stats.tool_usage)
    assert "keyint=-1" in " ".join(x265["peer_options"])
    assert "yuv420p10le" in x265["peer_options"]
    assert "refreshsec=100" in vvenc["peer_options"]


def test_a_mismatch_is_an_error():
    frames = moving_frames(2)
    for decoded in (frames[::-1], frames[:1], frames * 2):
        with pytest.raises(vcodec.Error, match="mismatch"):
            check_reconstruction(decoded, frames)


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None
        time.sleep(0.02)


def cached(folder):
    return len(list(folder.glob("cache/*.json")))


def test_ctrl_c_keeps_what_was_measured(clip, report, tmp_path):
    (tmp_path / "tmp").mkdir()
    arguments = command("vcbench", clip, *FLAGS, "--jobs", 1, "-o", tmp_path)
    with subprocess.Popen(arguments, env=os.environ | {"TMPDIR": str(tmp_path / "tmp")}) as process:
        wait_for(lambda: cached(tmp_path), process)
        process.send_signal(signal.SIGINT)
    kept = cached(tmp_path)
    assert (process.returncode, list((tmp_path / "tmp").iterdir())) == (130, [])
    assert run("vcbench", clip, *FLAGS, "-o", tmp_path).returncode == 0
    assert 0 < results(tmp_path)["encoded_points"] == 4 - kept
    assert figures(tmp_path) == figures(report)


def test_a_cluster_that_loses_a_worker_gives_the_same_figures(clip, report, tmp_path):
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:

        def start(*arguments):
            dask = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
            options = ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
            process = subprocess.Popen(dask + options, cwd=tmp_path, env=os.environ | {"TMPDIR": str(tmp_path)})
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        with subprocess.Popen(command("vcbench", clip, *FLAGS, "--scheduler", address, "-o", tmp_path)) as process:
            stack.callback(process.kill)
            wait_for(lambda: len(list(tmp_path.glob("vcbench-*/vcodec"))) == 2, process)  # both are at work
            workers[0].kill()
            assert process.wait(300) == 0
    assert figures(tmp_path) == figures(report)
