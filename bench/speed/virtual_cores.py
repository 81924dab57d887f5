"""Stand-ins for the encoder's and the decoder's threads, which run all work on one and place it on a timeline."""

import heapq
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count

from vcodec.decoder.threads.board import finish_piece, post, take_piece
from vcodec.decoder.threads.job import PictureJob
from vcodec.decoder.threads.stages import CHECK, run_piece
from vcodec.decoder.threads.workers import Workers
from vcodec.threads.scheduler import DONE, Progress, Scheduler, Task, _Entry, _Group

Finish = Callable[[], object]


class Timeline:
    """Core 0 is the caller's, on which it also runs pieces while it waits.

    `run(core)` does a piece of work that is ready, if there is one, and returns what to call at its virtual end.
    """

    def __init__(self, cores: int, run: Callable[[int], Finish | None]) -> None:
        self.now = self.caller_time = self.busy = 0.0
        self._run = run
        self._free = list(range(1, cores))
        self._running: list[tuple[float, int, int, Finish]] = []  # by virtual end
        self._order = count()
        self._started = time.thread_time()  # of the piece of work, or the stretch of the caller's, under way
        self._origin = 0.0  # the virtual time of that start

    def clock(self) -> float:
        """The virtual time within what is running."""
        return self._origin + time.thread_time() - self._started

    def wait(self, reached: Callable[[], bool]) -> None:
        with self.caller_paused():
            caller_is_free = True
            while not (caller_is_free and reached()):
                self._fill_cores()
                caller_is_free = caller_is_free and not self._start(0)
                caller_is_free |= self._finish_next() == 0
            self.caller_time = self.now

    @contextmanager
    def caller_paused(self) -> Iterator[None]:
        """Charge the caller's own work since its last call, and let the other cores catch up with it."""
        elapsed = time.thread_time() - self._started
        self.caller_time, self.busy = self.caller_time + elapsed, self.busy + elapsed
        self._fill_cores()
        while self._running and self._running[0][0] <= self.caller_time:
            self._finish_next()
            self._fill_cores()
        self.now = self.caller_time
        yield
        self._started, self._origin = time.thread_time(), self.caller_time

    def _fill_cores(self) -> None:
        while self._free and self._start(self._free[-1]):
            self._free.pop()

    def _start(self, core: int) -> bool:
        self._started, self._origin = time.thread_time(), self.now
        finish = self._run(core)
        if finish:
            elapsed = time.thread_time() - self._started
            self.busy += elapsed
            heapq.heappush(self._running, (self.now + elapsed, next(self._order), core, finish))
        return finish is not None

    def _finish_next(self) -> int:
        self.now, _, core, finish = heapq.heappop(self._running)
        finish()
        if core:
            self._free.append(core)
        return core


class VirtualScheduler(Scheduler):
    """For the encoder. Every write to a `Progress` must go to `note_write`."""

    def __init__(self, threads: int) -> None:
        super().__init__(threads)
        self._history: dict[Progress, list[tuple[int, float]]] = {}
        self.timeline = Timeline(threads, self._run)

    def note_write(self, progress: Progress, value: int) -> None:
        """A value counts as reached once every write up to it has happened."""
        writes = self._history.setdefault(progress, [])
        writes.append((value, max(self.timeline.clock(), writes[-1][1]) if writes else 0.0))

    def add(self, *tasks: Task) -> None:
        with self.timeline.caller_paused():
            group = _Group()
            group.entries = [_Entry(task, group) for task in tasks]
            self._groups.append(group)

    def wait(self, progress: Progress, value: int = DONE) -> None:
        self.timeline.wait(partial(self._reached, progress, value))

    def close(self) -> None:
        """There is no thread to stop."""

    def _reached(self, progress: Progress, value: int) -> bool:
        writes = self._history.get(progress, [(progress.value, 0)])
        return any(written >= value and at <= self.timeline.now for written, at in writes)

    def _first_ready(self, group: _Group) -> _Entry | None:
        return next((entry for entry in group.entries if not entry.running and self._reached(*entry.need)), None)

    def _run(self, core: int) -> Finish | None:
        entry = self._choose(None)
        if entry is None:
            return None
        entry.running = True
        entry.group.threads += 1
        return partial(self._put_back, entry, next(entry.task, None))


class VirtualWorkers(Workers):
    """For the decoder."""

    def __init__(self, threads: int) -> None:
        super().__init__(threads)
        self.timeline = Timeline(threads, self._run)

    def add(self, picture: PictureJob) -> None:
        with self.timeline.caller_paused():
            self._jobs[picture.job.number] = picture
            post(self._board, picture.job)

    def wait(self, picture: PictureJob) -> None:
        self.timeline.wait(partial(self.has_done, picture))
        del self._jobs[picture.job.number]

    def close(self) -> None:
        """The pieces still on the timeline need their jobs."""

    def _run(self, core: int) -> Finish | None:
        worker = self._board.workers[core]
        if not take_piece(self._board, worker):
            return None
        if worker.piece.stage == CHECK:
            self._jobs[worker.piece.job.number].compare_hash()
        else:
            run_piece(worker.piece)
        return partial(finish_piece, self._board, worker)
