"""Running points on this machine, each in a process of its own so that a crash costs only that point."""

import json
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path

from vcodec_bench.points import Measurement, Outcome, Point
from vcodec_bench.snapshot import Snapshot, unpack

CLIP, FIGURES = "clip.y4m", "figures.json"
Task = tuple[Point, Path]  # with its clip


def run_point(point: Point, clip: Path, source: Path, stop: threading.Event) -> Outcome:
    """`source` is an unpacked snapshot."""
    command = [sys.executable, "-m", "vcodec_bench.measure"]
    search_path = os.pathsep.join(filter(None, [str(source), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory(prefix="vcbench-") as scratch, tempfile.TemporaryFile() as log:
        Path(scratch, CLIP).symlink_to(clip)
        with subprocess.Popen(
            command,
            bufsize=0,
            cwd=scratch,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,
        ) as process:
            assert process.stdin
            with suppress(BrokenPipeError):
                process.stdin.write(point.to_json().encode() + b"\n")
            while process.poll() is None and not stop.wait(0.05):
                pass
        if process.returncode == 0:
            return Measurement(**json.loads(Path(scratch, FIGURES).read_bytes()))
        log.seek(0)
        cause = log.read().decode(errors="replace").strip().rpartition("\n")[2]
    return f"ended by signal {-process.returncode} {cause}".strip() if process.returncode < 0 else cause


def run_locally(tasks: Sequence[Task], snapshot: Snapshot, jobs: int) -> Generator[tuple[Point, Outcome], None, None]:
    """Yield each point as it finishes. Closing the generator ends those that are running."""
    stop = threading.Event()
    with tempfile.TemporaryDirectory(prefix="vcbench-") as source:
        unpack(snapshot, Path(source))
        pool = ThreadPoolExecutor(jobs)
        try:
            futures = {pool.submit(run_point, point, clip, Path(source), stop): point for point, clip in tasks}
            for future in as_completed(futures):
                yield futures[future], future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            stop.set()
            pool.shutdown()
