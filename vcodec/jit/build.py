"""Compiles units, each the kernels of one module, in worker processes behind a progress bar."""

import contextlib
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING

from vcodec.threads.cores import available_cores

if TYPE_CHECKING:
    from pathlib import Path

    from vcodec.jit.fingerprint import Unit

_MOST_WORKERS = 16
_progress = {"shown": True}


def show_progress(shown: bool) -> None:
    """Choose whether compiling shows a progress bar. It never does unless standard error is a terminal."""
    _progress["shown"] = shown


@contextlib.contextmanager
def _worker(cache_folder: "Path") -> Iterator["subprocess.Popen[str]"]:
    environment = {**os.environ, "VCODEC_CACHE_DIR": str(cache_folder), "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-m", "vcodec.jit.compiler.worker"]
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True, env=environment)
    with contextlib.suppress(BrokenPipeError), process:
        try:
            yield process
        finally:
            process.kill()


def _feed(worker: "subprocess.Popen[str]", waiting: list["Unit"], finished: "queue.Queue[Unit]") -> None:
    """Have one worker compile waiting units until none is left."""
    assert worker.stdin is not None and worker.stdout is not None
    while True:
        try:
            unit = waiting.pop()
        except IndexError:
            return
        with contextlib.suppress(OSError, ValueError):
            print(unit.module, file=worker.stdin, flush=True)
            worker.stdout.readline()
        finished.put(unit)


def compile_in_workers(units: list["Unit"], cache_folder: "Path") -> None:
    """Fill the cache, longest unit first. What a worker fails on stays absent, for the caller to compile itself."""
    from tqdm import tqdm

    waiting = sorted(units, key=lambda unit: unit.weight)
    finished: queue.Queue[Unit] = queue.Queue()
    with contextlib.ExitStack() as stack:
        for _ in range(min(len(units), available_cores(), _MOST_WORKERS)):
            worker = stack.enter_context(_worker(cache_folder))
            threading.Thread(target=_feed, args=(worker, waiting, finished), daemon=True).start()
        bar = tqdm(
            total=sum(unit.weight for unit in units),
            desc="compiling kernels (once)",
            bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
            disable=None if _progress["shown"] else True,
            leave=False,
        )
        with bar:
            for _ in units:
                bar.update(finished.get().weight)
