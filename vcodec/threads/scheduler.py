"""Runs tasks on a few threads. Kernels release the GIL, so plain threads keep every core busy.

A task is a generator. It does a short piece of work, such as one row of CTUs, and then yields what it needs
before the next: `yield progress, value` waits until a `Progress` has reached the value.
"""

import sys
import threading
from collections.abc import Iterable, Iterator

from vcodec.threads.cores import available_cores, start_threads

DONE = sys.maxsize  # the value of a Progress that has ended


class Progress:
    """A number that one task raises and others wait for."""

    __slots__ = ("value",)

    def __init__(self, value: int = 0) -> None:
        self.value = value


Need = tuple[Progress, int]  # a task can go on once the progress has reached the value
Task = Iterator[Need]
NOTHING: Need = (Progress(), 0)  # always met: yielding it only gives other tasks a turn


def until(progresses: Iterable[Progress], value: int) -> Task:
    """Wait, by `yield from`, until all have reached `value`. Those that have cost no visit to the scheduler."""
    for progress in progresses:
        if progress.value < value:
            yield progress, value


class _Entry:
    """A task, and what it waits for."""

    __slots__ = ("group", "need", "running", "task")

    def __init__(self, task: Task, group: "_Group") -> None:
        self.task = task
        self.group = group
        self.need = NOTHING
        self.running = False


class _Group:
    """The unfinished tasks of one call to `add`, and how many threads are running them."""

    __slots__ = ("entries", "threads")

    def __init__(self) -> None:
        self.entries: list[_Entry] = []
        self.threads = 0


class Scheduler:
    """A pool of threads for tasks. The calling thread counts as one of `threads`: it works while it is inside `wait`.

    Tasks come in groups, such as the stages of a picture. A thread stays with its group, whose data is in its cache,
    for as long as it can. Then it takes the oldest group that has no thread, and failing that it joins another.
    """

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or available_cores()
        self._changed = threading.Condition(threading.Lock())
        self._groups: list[_Group] = []
        self._workers: list[threading.Thread] | None = None
        self._idle = 0
        self._failure: BaseException | None = None
        self._closed = False

    def add(self, *tasks: Task) -> None:
        """Add a group. Of its tasks that are ready, the first given runs first."""
        group = _Group()
        group.entries = [_Entry(task, group) for task in tasks]
        with self._changed:
            self._groups.append(group)
            self._changed.notify_all()
        if self._workers is None and not self._closed:
            self._workers = start_threads(lambda _: self._work(Progress(), DONE), range(1, self.threads))

    def wait(self, progress: Progress, value: int = DONE) -> None:
        """Work until `progress` reaches `value`. Raises what a task has raised."""
        self._work(progress, value)
        if self._failure:
            raise self._failure
        if progress.value < value:
            raise ValueError("the scheduler is closed")

    def close(self) -> None:
        """Stop the threads after the pieces of work that they are in."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for worker in self._workers or ():
            if worker is not threading.current_thread():
                worker.join()
        self._groups.clear()

    def _work(self, progress: Progress, value: int) -> None:
        entry = None
        need = None
        while entry := self._exchange(entry, need, progress, value):
            try:
                need = next(entry.task, None)
            except BaseException as failure:
                with self._changed:
                    self._failure = self._failure or failure
                    self._closed = True
                    self._changed.notify_all()

    def _exchange(self, last: _Entry | None, need: Need | None, progress: Progress, value: int) -> _Entry | None:
        """Put back the task just run, which has finished if it needs None, and take the next."""
        with self._changed:
            if self._closed:
                return None
            if last:
                self._put_back(last, need)
            while progress.value < value and not self._closed:
                if entry := self._choose(last.group if last else None):
                    entry.running = True
                    entry.group.threads += 1
                    return entry
                self._idle += 1
                try:
                    self._changed.wait()
                finally:
                    self._idle -= 1
        return None

    def _put_back(self, entry: _Entry, need: Need | None) -> None:
        group = entry.group
        group.threads -= 1
        if need:
            entry.need = need
            entry.running = False
        else:
            group.entries.remove(entry)
            if not group.entries:
                self._groups.remove(group)
        if self._idle:
            self._changed.notify_all()

    def _choose(self, own: _Group | None) -> _Entry | None:
        if own and not own.threads and (entry := self._first_ready(own)):
            return entry
        shared = None
        for group in self._groups:
            if entry := self._first_ready(group):
                if not group.threads:
                    return entry
                shared = shared or entry
        return shared

    def _first_ready(self, group: _Group) -> _Entry | None:
        for entry in group.entries:
            progress, value = entry.need
            if progress.value >= value and not entry.running:
                return entry
        return None
