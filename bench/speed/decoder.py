"""Times vcdec beside FFmpeg's VVC decoder: python -m vcodec_bench.speed.decoder [STREAM ...]"""

from collections.abc import Sequence
from pathlib import Path

import click
import imageio_ffmpeg

from vcodec_bench.data import FOLDER_VARIABLE, data_folder
from vcodec_bench.script import Script
from vcodec_bench.speed.cost import Cost, measure, own_command


def commands(stream: Path, threads: int) -> dict[str, list[str]]:
    """Both decode every picture. vcdec writes them to standard output; FFmpeg drops them, which spares it a copy."""
    ffmpeg = [imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-nostdin", "-threads", str(threads), "-f", "vvc"]
    return {
        "vcdec": own_command("vcdec", stream, "--threads", threads, "-o", "-"),
        "FFmpeg": [*ffmpeg, "-i", f"file:{stream}", "-fps_mode", "passthrough", "-f", "null", "-"],
    }


def compare(stream: Path, repeats: int) -> dict[tuple[str, int], Cost]:
    """The decoders take turns, so that other load slows both; each figure is the least of its runs."""
    runs: dict[tuple[str, int], list[Cost]] = {}
    for _ in range(repeats):
        for threads in (1, 2):
            for name, command in commands(stream, threads).items():
                runs.setdefault((name, threads), []).append(measure(command))
    return {key: Cost(*map(min, zip(*costs, strict=True))) for key, costs in runs.items()}


def print_comparison(streams: Sequence[Path], repeats: int) -> None:
    measure([*commands(streams[0], 1)["vcdec"], "--frames", "1"])  # compile the kernels
    for stream in streams:
        costs = compare(stream, repeats)
        click.echo(f"{stream.name}\n  decoder  threads  wall s   CPU s  peak MB")
        for (name, threads), cost in costs.items():
            click.echo(f"  {name:7}  {threads:7}  {cost.wall:6.2f}  {cost.cpu:6.2f}  {cost.megabytes:7.0f}")
        click.echo(f"  one thread takes {costs['vcdec', 1].cpu / costs['FFmpeg', 1].cpu:.2f} times FFmpeg's CPU time")
        ours, theirs = (costs[name, 1].wall / costs[name, 2].wall for name in ("vcdec", "FFmpeg"))
        click.echo(f"  two threads are {ours:.2f} times as fast as one; FFmpeg's {theirs:.2f} times")


@click.command(cls=Script)
@click.argument("streams", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path, resolve_path=True))
@click.option("--repeats", default=3, type=click.IntRange(1), show_default=True)
def main(streams: Sequence[Path], repeats: int) -> None:
    """Time vcdec and FFmpeg on each stream, by default those in speed/ of the data folder."""
    folder = data_folder() / "speed"
    streams = streams or sorted(folder.glob("*.266"))
    if not streams:
        raise click.UsageError(f"name some streams, or set {FOLDER_VARIABLE} as docs/clips.md says; {folder} has none")
    print_comparison(streams, repeats)


if __name__ == "__main__":
    main()
