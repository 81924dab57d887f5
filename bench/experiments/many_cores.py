"""docs/decoder.md, "More cores": the estimated speed-up of three 1080p jobs on 16 cores."""

import tempfile
from pathlib import Path

import click

from vcodec_bench.data import data_file
from vcodec_bench.derived import LOW_DELAY_1080P, RANDOM_ACCESS_1080P, derive
from vcodec_bench.script import Script
from vcodec_bench.speed.thread_estimate import print_estimates


@click.command(cls=Script, help=__doc__)
@click.option("--frames", type=click.IntRange(1), default=300, show_default=True, help="The encoder takes at most 33.")
def main(frames: int) -> None:
    streams = [data_file(RANDOM_ACCESS_1080P), data_file(LOW_DELAY_1080P)]
    with tempfile.TemporaryDirectory() as scratch:
        for source in [*streams, derive("ritualdance_1080p", Path(scratch))]:
            click.echo(source.name)
            print_estimates(str(source), [16], frames, {"preset": "fast"})


if __name__ == "__main__":
    main()
