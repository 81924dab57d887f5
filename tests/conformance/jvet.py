"""The JVET conformance streams: those of manifest.tsv, and any more that the data folder's own manifest lists."""

import csv
import os
from pathlib import Path
from typing import NamedTuple

import pytest

FOLDER = Path(os.environ.get("VCODEC_TEST_DATA", Path(__file__).parents[3] / "shared")) / "conformance"


class JvetStream(NamedTuple):
    path: Path
    md5: str  # of all its frames, as `vcdec --md5` prints it
    frames: int

    def require(self, request):
        """The path. If the stream is not there, the test fails with --all-streams, and else skips."""
        if not self.path.is_file():
            stop = pytest.fail if request.config.getoption("--all-streams") else pytest.skip
            stop(f"{self.path} is missing; docs/decoder.md says where the JVET streams are published")
        return self.path


def _listed_in(manifest):
    if not manifest.is_file():
        return {}
    with manifest.open(newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return {Path(row["file"]).stem: JvetStream(FOLDER / row["file"], row["md5"], int(row["frames"])) for row in rows}


_COMMITTED = _listed_in(Path(__file__).with_name("manifest.tsv"))
STREAMS = _listed_in(FOLDER / "manifest.tsv") | _COMMITTED


def named(name):
    """The stream of the committed manifest with a short name such as "ALF_A"."""
    (stream,) = (stream for stem, stream in _COMMITTED.items() if stem.startswith(f"{name}_"))
    return stream


def each_stream(request):
    """Every stream with --all-streams, and else those that are there. The test skips if none is."""
    everything = request.config.getoption("--all-streams")
    chosen = [stream for stream in STREAMS.values() if everything or stream.path.is_file()]
    for stream in chosen or STREAMS.values():
        stream.require(request)
        yield stream
