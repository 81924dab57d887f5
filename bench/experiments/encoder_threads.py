"""docs/performance.md, "Threads": the encoder on two threads beside one, and beside two separate processes."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import click

from vcodec_bench.derived import derive
from vcodec_bench.script import Script
from vcodec_bench.speed.cost import measure, own_command


def _round(command: list[str]) -> dict[str, float]:
    one_thread = [*command, "--threads", "1"]
    one, two = measure(one_thread), measure([*command, "--threads", "2"])
    with ThreadPoolExecutor(2) as pool:
        together = max(cost.wall for cost in pool.map(measure, [one_thread, one_thread]))
    return {
        "speed-up of two threads": one.wall / two.wall,
        "cores kept busy": two.cpu / two.wall,
        "speed-up of two processes": 2 * one.wall / together,
    }


@click.command(cls=Script, help=__doc__)
@click.option("--preset", "presets", multiple=True, default=["fast", "medium"], show_default=True, help="May repeat.")
@click.option("--frames", type=click.IntRange(1, 33), default=33, show_default=True)
@click.option("--repeats", type=click.IntRange(1), default=3, show_default=True)
def main(presets: tuple[str, ...], frames: int, repeats: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        encode = own_command("vcenc", derive("ritualdance_1080p", Path(scratch)), "-o", "-")
        measure([*encode, "--preset", "fast", "--frames", "1"])  # compile the kernels
        for preset in presets:
            rounds = [_round([*encode, "--preset", preset, "--frames", str(frames)]) for _ in range(repeats)]
            for name in rounds[0]:
                values = [each[name] for each in rounds]
                click.echo(f"{preset}: {name} {median(values):.2f} ({min(values):.2f} to {max(values):.2f})")


if __name__ == "__main__":
    main()
