"""Shares one pass over a picture among the threads, and lets the task that asked go on when all of it is done."""

from collections.abc import Callable
from functools import partial

from vcodec.threads.scheduler import DONE, NOTHING, Progress, Task, until

_LEAST_CTUS = 8  # for each share
_MOST_SHARES = 32


class ParallelPass:
    """A parallel loop for a task.

    `tasks` must be scheduled beside the one that calls `share`, which must `close` them in the end.
    """

    def __init__(self, ctu_count: int) -> None:
        self._posted = Progress()
        self._jobs = list[Callable[[], object]]()
        self._finished = [Progress() for _ in range(min(ctu_count // _LEAST_CTUS, _MOST_SHARES) - 1)]

    def tasks(self) -> list[Task]:
        return [self._run_share(index) for index in range(len(self._finished))]

    def share(self, count: int, job: Callable[[int, int], object]) -> Task:
        """Call `job(start, end)` on ranges that together cover `range(count)`."""
        shares = len(self._finished) + 1
        self._jobs = [partial(job, count * i // shares, count * (i + 1) // shares) for i in range(shares)]
        self._posted.value += 1
        yield NOTHING
        self._jobs[-1]()
        yield from until(self._finished, self._posted.value)
        self._jobs = []

    def close(self) -> None:
        self._posted.value = DONE

    def _run_share(self, index: int) -> Task:
        finished = self._finished[index]
        while True:
            yield self._posted, finished.value + 1
            if self._posted.value == DONE:
                return
            self._jobs[index]()
            finished.value += 1
