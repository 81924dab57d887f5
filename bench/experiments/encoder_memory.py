"""docs/encoder.md, "Threads and memory": the encoder's peak memory on 1080p."""

import tempfile
from pathlib import Path

import click

from vcodec_bench.derived import LOW_DELAY_1080P, Cut
from vcodec_bench.script import Script
from vcodec_bench.speed.cost import measure, own_command

# A high QP and little search keep the run short.
_FLAGS = "--preset medium --threads 2 --qp 45 --set partition.intra_effort=-2 --set partition.inter_effort=-2".split()


@click.command(cls=Script, help=__doc__)
@click.option("--frames", type=click.IntRange(1, 600), default=131, show_default=True, help="Each takes 6 MB of disk.")
def main(frames: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        clip = Path(scratch, "clip.y4m")
        Cut(LOW_DELAY_1080P, f"trim=end_frame={frames}").write(clip)
        encode = own_command("vcenc", clip, *_FLAGS, "-o", "-")
        measure([*encode, "--frames", "1"])  # compile the kernels
        click.echo(f"{frames} frames: {measure(encode).megabytes:.0f} MB")


if __name__ == "__main__":
    main()
