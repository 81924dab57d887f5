"""docs/decoder.md, "Speed and memory": memory against a stream's length, and the time that `--max-fps` saves."""

import tempfile
from pathlib import Path

import click

from vcodec_bench.data import data_file
from vcodec_bench.script import Script
from vcodec_bench.speed.cost import measure, own_command

_CLIP, _FRAMES, _FPS = "clips/basketballdrive_416x240.y4m", 33, 50


@click.command(cls=Script, help=__doc__)
def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        stream = Path(scratch, "stream.bit")
        measure(own_command("vcenc", data_file(_CLIP), "--preset", "fast", "-o", stream))
        decode, once = own_command("vcdec", stream, "--threads", 2, "-o", "-"), stream.read_bytes()
        measure(decode)  # compile the kernels
        for copies in (6, 60):
            stream.write_bytes(once * copies)
            whole = measure(decode)
            click.echo(f"{copies * _FRAMES} frames: {whole.megabytes:.0f} MB")
        quarter = measure([*decode, "--max-fps", f"{_FPS}/4"])
        click.echo(f"a quarter of the rate takes {quarter.cpu / whole.cpu:.0%} of the CPU time")


if __name__ == "__main__":
    main()
