"""Measuring one point. This runs as a process of its own, in a scratch folder that holds the clip."""

import json
import math
import os
import re
import resource
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import asdict, replace
from itertools import zip_longest
from pathlib import Path

import vcodec
from vcodec import Error, Frame
from vcodec.api.stats import MAX_PSNR, mean_by_key, psnr
from vcodec.config.printing import to_yaml
from vcodec.media import ffmpeg
from vcodec_bench.points import Measurement, Point
from vcodec_bench.process import CLIP, FIGURES
from vcodec_bench.speed import cost as speed_cost

_STREAM, _DECODED, _CONFIG, _STATS = "stream", "decoded.y4m", "config.yaml", "stats.json"


def measure(point: Point) -> Measurement:
    if point.peer_options:
        result = _measure_peer(point.peer_options)
    else:
        config = vcodec.Config(point.config or {}).updated({"recon": _DECODED})
        result = _encode_by_command(config) if point.start_up else _encode(config)
        result = replace(result, decode_seconds=_decode_and_check())
    return replace(result, quality=result.quality | {metric: _perceptual(metric) for metric in point.metrics})


def _encode(config: vcodec.Config) -> Measurement:
    stats = vcodec.encode(CLIP, _STREAM, config)
    return Measurement(stats.bits, stats.psnr, stats.cpu_seconds, 0, stats.tool_usage, stats.fetches.per_sample())


def _encode_by_command(config: vcodec.Config) -> Measurement:
    """The time is that of a vcenc process. One frame goes first, so that it finds its code compiled."""
    _encode(config.updated({"frames": 1}))
    Path(_CONFIG).write_text(to_yaml(config))
    cost = speed_cost.measure(speed_cost.own_command("vcenc", CLIP, "-c", _CONFIG, "--stats", _STATS, "-o", _STREAM))
    total = json.loads(Path(_STATS).read_bytes())["total"]
    return Measurement(total["bits"], total["psnr"], cost.cpu, 0, total["tool_usage"], total["fetched_per_sample"])


def _decode_and_check() -> float:
    """Return the CPU time of decoding the stream, which must give the encoder's reconstruction."""
    with closing(vcodec.Decoder(threads=1)) as decoder, vcodec.open(_DECODED) as recon:
        started = time.process_time()
        comparing_seconds = check_reconstruction(_decode(decoder), recon)
        return time.process_time() - started - comparing_seconds


def _decode(decoder: vcodec.Decoder) -> Iterator[Frame]:
    yield from decoder.push(Path(_STREAM).read_bytes())
    yield from decoder.flush()


def check_reconstruction(decoded: Iterable[Frame], recon: Iterable[Frame]) -> float:
    """Raise unless the two agree exactly. Return the CPU time that went into anything but decoding."""
    expected, seconds = iter(recon), 0.0
    for index, frame in enumerate(decoded):
        started = time.thread_time()
        reference = next(expected, None)
        if reference is None or frame.to_bytes() != reference.to_bytes():
            raise Error(f"mismatch: decoded frame {index} is not the encoder's reconstruction")
        seconds += time.thread_time() - started
    if next(expected, None):
        raise Error("mismatch: the decoder gives fewer frames than were encoded")
    return seconds


def _measure_peer(options: list[str]) -> Measurement:
    encode_seconds, _ = _ffmpeg("-v", "error", "-i", CLIP, *options, _STREAM)
    stream = ["-threads", "1", *options[-2:], "-i", _STREAM]  # the options end with the stream's format
    decode_seconds, _ = _ffmpeg("-v", "error", *stream, "-fps_mode", "passthrough", "-strict", "-1", _DECODED)
    rows = []
    with vcodec.open(CLIP) as source, vcodec.open(_DECODED) as decoded:
        if source.format.plane_shapes != decoded.format.plane_shapes:
            raise Error(f"this peer cannot code {source.format.pix_fmt} at this size")
        for original, frame in zip_longest(source, decoded):
            if original is None or frame is None:
                raise Error("the peer's stream has another number of frames than the clip")
            rows.append(psnr(original, frame))
    return Measurement(8 * Path(_STREAM).stat().st_size, mean_by_key(rows), encode_seconds, decode_seconds, {})


def _perceptual(metric: str) -> float:
    """VMAF as it is, and the luma SSIM in dB, whose curve is nearly straight as PSNR's is."""
    with vcodec.open(_DECODED) as decoded:
        align = f"settb=1,setpts=N,format={decoded.format.pix_fmt}"
    name, label = ("libvmaf", "VMAF score: ") if metric == "vmaf" else ("ssim", "SSIM Y:")
    graph = f"[0]{align}[decoded];[1]{align}[source];[decoded][source]{name}"
    _, log = _ffmpeg("-i", _DECODED, "-i", CLIP, "-lavfi", graph, "-f", "null", "-")
    match = re.search(label + "([0-9.]+)", log)
    if not match:
        raise Error(f"FFmpeg gave no {metric.upper()} for this clip")
    score = float(match[1])
    if metric == "vmaf":
        return score
    return -10 * math.log10(1 - score) if score < 1 else MAX_PSNR


def _ffmpeg(*options: str) -> tuple[float, str]:
    """Return the CPU time and the log."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [ffmpeg.executable(), "-hide_banner", "-nostdin", "-nostats", *options]
    environment = os.environ | {"SVT_LOG": "1"}  # errors only
    result = subprocess.run(command, capture_output=True, text=True, errors="replace", env=environment, check=False)
    if result.returncode:
        raise Error(f"FFmpeg failed: {ffmpeg.first_complaint(result.stderr)}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, result.stderr


def _end_with_the_caller() -> None:
    """The caller holds the other end of standard input, and lets go to stop this point or by dying."""
    os.read(0, 1)
    os.killpg(os.getpid(), signal.SIGKILL)


def main() -> None:
    point = Point(**json.loads(sys.stdin.readline()))
    threading.Thread(target=_end_with_the_caller, daemon=True).start()
    try:
        Path(FIGURES).write_text(json.dumps(asdict(measure(point))))
    except Error as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
