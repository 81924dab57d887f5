"""Estimates the speed-up on more cores than the machine has: python -m vcodec_bench.thread_estimate FILE

The real work runs on one thread, under the real scheduling policy, and each piece of it is timed and placed on the
timeline of a virtual core. Memory bandwidth and contention for the GIL are not modelled; the share of time spent
outside kernels is printed, since its inverse bounds the speed-up.
"""

import heapq
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count, islice
from typing import Any, NamedTuple
from unittest.mock import patch

import click

import vcodec
from vcodec.coding.scheduler import DONE, Need, Progress, Scheduler, Task, _Entry, _Group
from vcodec.jit.functions import Kernel
from vcodec.media.files import suffix_of


class VirtualCores(Scheduler):
    """The caller has a core of its own, on which it also runs tasks while it waits."""

    def __init__(self, threads: int) -> None:
        super().__init__(threads)
        self.now = self.caller_time = self.busy = 0.0
        self._free = threads - 1
        self._running: list[tuple[float, int, _Entry, Need | None, bool]] = []  # by virtual end
        self._order = count()
        self._history: dict[Progress, list[tuple[int, float]]] = {}
        self._started = time.thread_time()  # of the piece of work, or the stretch of the caller's, under way
        self._origin = 0.0  # the virtual time of that start

    def note_write(self, progress: Progress, value: int) -> None:
        """A value counts as reached once every write up to it has happened."""
        writes = self._history.setdefault(progress, [])
        at = self._origin + time.thread_time() - self._started
        writes.append((value, max(at, writes[-1][1]) if writes else 0.0))

    def add(self, *tasks: Task) -> None:
        with self._caller_paused():
            group = _Group()
            group.entries = [_Entry(task, group) for task in tasks]
            self._groups.append(group)

    def wait(self, progress: Progress, value: int = DONE) -> None:
        with self._caller_paused():
            caller_is_free = True
            while not (caller_is_free and self._reached(progress, value)):
                self._fill_workers()
                if caller_is_free and (entry := self._choose(None)):
                    self._run(entry, by_caller=True)
                    caller_is_free = False
                caller_is_free |= self._finish_next()
            self.caller_time = self.now

    def close(self) -> None:
        with self._caller_paused():
            pass

    def _reached(self, progress: Progress, value: int) -> bool:
        return any(
            written >= value and at <= self.now for written, at in self._history.get(progress, [(progress.value, 0)])
        )

    def _first_ready(self, group: _Group) -> _Entry | None:
        return next((entry for entry in group.entries if not entry.running and self._reached(*entry.need)), None)

    @contextmanager
    def _caller_paused(self) -> Iterator[None]:
        """Charge the caller's own work since its last call, and let the workers catch up with it."""
        elapsed = time.thread_time() - self._started
        self.caller_time, self.busy = self.caller_time + elapsed, self.busy + elapsed
        self._fill_workers()
        while self._running and self._running[0][0] <= self.caller_time:
            self._finish_next()
            self._fill_workers()
        self.now = self.caller_time
        yield
        self._started, self._origin = time.thread_time(), self.caller_time

    def _fill_workers(self) -> None:
        while self._free and (entry := self._choose(None)):
            self._free -= 1
            self._run(entry, by_caller=False)

    def _run(self, entry: _Entry, by_caller: bool) -> None:
        entry.running = True
        entry.group.threads += 1
        self._started, self._origin = time.thread_time(), self.now
        need = next(entry.task, None)
        elapsed = time.thread_time() - self._started
        self.busy += elapsed
        heapq.heappush(self._running, (self.now + elapsed, next(self._order), entry, need, by_caller))

    def _finish_next(self) -> bool:
        """Returns whether it was the caller's piece."""
        self.now, _, entry, need, by_caller = heapq.heappop(self._running)
        self._put_back(entry, need)
        self._free += not by_caller
        return by_caller


class Estimate(NamedTuple):
    speed_up: float
    outside_kernels: float  # share of the work


def estimate(job: Callable[[int], None], threads: int) -> Estimate:
    """Run `job(threads)`, and compare its work with the time that it would take on that many cores."""
    cores: VirtualCores
    slot = vars(Progress)["value"]
    call, in_kernels = Kernel.__call__, 0.0

    def write(progress: Progress, value: int) -> None:
        slot.__set__(progress, value)
        cores.note_write(progress, value)

    def timed_call(*args: Any, **keywords: Any) -> Any:
        nonlocal in_kernels
        started = time.thread_time()
        result = call(*args, **keywords)
        in_kernels += time.thread_time() - started
        return result

    with (
        patch.object(Progress, "value", property(slot.__get__, write)),
        patch.object(Kernel, "__call__", timed_call),
        patch("vcodec.decoder.stages.until", lambda progresses, value: ((one, value) for one in progresses)),
        patch("vcodec.decoder.decoder.Scheduler", lambda _: cores),
        patch("vcodec.encoder.encoder.Scheduler", lambda _: cores),
    ):
        cores = VirtualCores(threads)  # its clock starts here, after the imports that patching causes
        job(threads)
    cores.close()
    return Estimate(cores.busy / cores.caller_time, 1 - in_kernels / cores.busy)


def _job(source: str, frames: int | None, settings: dict[str, str]) -> Callable[[int], None]:
    def encode(threads: int) -> None:
        with (
            vcodec.open(source) as video,
            vcodec.Encoder(video.format, vcodec.Config(settings, threads=threads)) as coder,
        ):
            for frame in islice(video, frames):
                list(coder.push(frame))
            list(coder.flush())

    def decode(threads: int) -> None:
        for _ in islice(vcodec.decode(source, threads=threads), frames):
            pass

    return encode if suffix_of(source) in (".y4m", ".yuv") else decode


@click.command()
@click.argument("source", type=click.Path(exists=True, dir_okay=False))
@click.option("--cores", type=click.IntRange(1), multiple=True, default=[2, 16], show_default=True, help="May repeat.")
@click.option("--frames", type=click.IntRange(1), help="Stop after this many frames.")
@click.option("--set", "assignments", metavar="KEY=VALUE", multiple=True, help="A key of the encoder's config.")
def main(source: str, cores: tuple[int, ...], frames: int | None, assignments: tuple[str, ...]) -> None:
    """Estimate the speed-up of encoding a .y4m or .yuv file, or of decoding a stream."""
    settings = {key: value for key, _, value in (assignment.partition("=") for assignment in assignments)}
    _job(source, 2, settings)(1)  # load the kernels
    job = _job(source, frames, settings)
    for threads in cores:
        speed_up, outside = estimate(job, threads)
        click.echo(f"{threads} cores: an estimated {speed_up:.2f} times as fast as one; {outside:.1%} outside kernels")


if __name__ == "__main__":
    main()
