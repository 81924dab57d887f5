"""docs/decoder.md, "Speed and memory": vcdec beside FFmpeg on two 1080p streams."""

import click

from vcodec_bench.data import data_file
from vcodec_bench.derived import LOW_DELAY_1080P, RANDOM_ACCESS_1080P
from vcodec_bench.script import Script
from vcodec_bench.speed.decoder import print_comparison


@click.command(cls=Script, help=__doc__)
@click.option("--repeats", type=click.IntRange(1), default=3, show_default=True)
def main(repeats: int) -> None:
    print_comparison([data_file(RANDOM_ACCESS_1080P), data_file(LOW_DELAY_1080P)], repeats)


if __name__ == "__main__":
    main()
