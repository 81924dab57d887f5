"""docs/performance.md, "Start-up": the wall time of one frame, with the kernels compiled and without."""

import os
import sys
import tempfile
from pathlib import Path

import click

import vcodec
from vcodec.jit.cache import FOLDER_VARIABLE
from vcodec_bench.sample import moving_frames
from vcodec_bench.script import Script
from vcodec_bench.snapshot import take_snapshot, unpack
from vcodec_bench.speed.cost import measure, own_command

_EDITED_FILE = "vcodec/entropy/cabac.py"
_ADDED_KERNEL = "\n\n@kernel\ndef added_kernel(value: int) -> int:\n    return value + 1\n"


@click.command(cls=Script, help=__doc__)
def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        source, clip, stream = (Path(scratch, name) for name in ("source", "clip.y4m", "clip.bit"))
        vcodec.encode(moving_frames(1, 320, 192), stream, vcodec.Config(recon=str(clip)))
        # The commands run on a copy of the source and a cache of their own, so that the user's stay as they are.
        unpack(take_snapshot(), source)
        search_path = os.pathsep.join(filter(None, [str(source), os.environ.get("PYTHONPATH")]))
        variables = {"PYTHONPATH": search_path, FOLDER_VARIABLE: str(Path(scratch, "kernels"))}
        measure([sys.executable, "-m", "compileall", "-q", str(source)])
        decode, encode = own_command("vcdec", stream, "-o", "-"), own_command("vcenc", clip, "-o", "-")

        def report(job: str, command: list[str]) -> None:
            click.echo(f"{measure(command, variables).wall:5.1f} s  {job}")

        report("vcdec with an empty kernel cache", decode)
        report("vcenc --extended after that", [*encode, "--extended"])
        report("vcdec, warm", decode)
        report("vcenc, warm", encode)
        with Path(source, _EDITED_FILE).open("a") as file:
            file.write(_ADDED_KERNEL)
        report(f"vcenc after adding a kernel to {_EDITED_FILE}", encode)
        report("import numba, for comparison", [sys.executable, "-c", "import numba"])


if __name__ == "__main__":
    main()
