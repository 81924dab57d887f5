"""Times vcdec beside FFmpeg's VVC decoder: python -m vcodec_bench.speed.decoder [STREAM ...]"""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import click
import imageio_ffmpeg


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def measure(command: Sequence[str]) -> Cost:
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise click.ClickException(f"{command[0]} failed")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak / 1e6)


def commands(stream: Path, threads: int) -> dict[str, list[str]]:
    """Both decode every picture. vcdec writes them to standard output; FFmpeg drops them, which spares it a copy."""
    vcdec = str(Path(sys.executable).with_name("vcdec"))
    ffmpeg = [imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-nostdin", "-threads", str(threads), "-f", "vvc"]
    return {
        "vcdec": [vcdec, str(stream), "-q", "--threads", str(threads), "-o", "-"],
        "FFmpeg": [*ffmpeg, "-i", f"file:{stream}", "-fps_mode", "passthrough", "-f", "null", "-"],
    }


def compare(stream: Path, repeats: int) -> dict[tuple[str, int], Cost]:
    """The decoders take turns, so that a busy machine slows both; each figure is the least of its runs."""
    runs: dict[tuple[str, int], list[Cost]] = {}
    for _ in range(repeats):
        for threads in (1, 2):
            for name, command in commands(stream, threads).items():
                runs.setdefault((name, threads), []).append(measure(command))
    return {key: Cost(*map(min, zip(*costs, strict=True))) for key, costs in runs.items()}


@click.command()
@click.argument("streams", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path, resolve_path=True))
@click.option("--repeats", default=3, type=click.IntRange(1), show_default=True)
def main(streams: Sequence[Path], repeats: int) -> None:
    """Time vcdec and FFmpeg on each stream, by default those in speed/ of VCODEC_TEST_DATA."""
    folder = Path(os.environ.get("VCODEC_TEST_DATA", "../shared"), "speed").resolve()
    streams = streams or sorted(folder.glob("*.266"))
    if not streams:
        raise click.UsageError(f"name some streams, or set VCODEC_TEST_DATA; {folder} has none")
    measure([*commands(streams[0], 1)["vcdec"], "--frames", "1"])  # compile the kernels
    for stream in streams:
        costs = compare(stream, repeats)
        click.echo(f"{stream.name}\n  decoder  threads  wall s   CPU s  peak MB")
        for (name, threads), cost in costs.items():
            click.echo(f"  {name:7}  {threads:7}  {cost.wall:6.2f}  {cost.cpu:6.2f}  {cost.megabytes:7.0f}")
        one, two = costs["vcdec", 1], costs["vcdec", 2]
        click.echo(f"  one thread takes {one.cpu / costs['FFmpeg', 1].cpu:.2f} times FFmpeg's CPU time")
        click.echo(f"  two threads are {one.wall / two.wall:.2f} times as fast as one")


if __name__ == "__main__":
    main()
