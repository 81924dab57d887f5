import threading

import pytest

from vcodec.threads.scheduler import DONE, NOTHING, Progress, Scheduler


@pytest.mark.parametrize("threads", [1, 2, 8])
def test_a_wavefront_respects_its_dependencies(threads):
    rows, order = [Progress(DONE)] + [Progress() for _ in range(6)], []

    def row(index):
        for column in range(10):
            yield rows[index - 1], column + 2
            order.append((index, column))
            rows[index].value = column + 1
        rows[index].value = DONE

    scheduler = Scheduler(threads)
    for index in range(6, 0, -1):
        scheduler.add(row(index))
    scheduler.wait(rows[-1])
    scheduler.close()
    assert len(order) == 60
    assert all(order.index((y - 1, min(x + 1, 9))) < order.index((y, x)) for y, x in order if y > 1)
    assert not [thread for thread in threading.enumerate() if thread in scheduler._workers]


def test_two_threads_work_at_once():
    barrier, done = threading.Barrier(2, timeout=20), [Progress(), Progress()]

    def meet(progress):
        yield NOTHING
        barrier.wait()
        progress.value = DONE

    scheduler = Scheduler(2)
    scheduler.add(*map(meet, done))
    scheduler.wait(done[0]), scheduler.wait(done[1])
    scheduler.close()
    assert not barrier.broken


@pytest.mark.parametrize("threads", [1, 3])
def test_a_failure_reaches_the_caller(threads):
    def fail():
        yield NOTHING
        raise KeyError("lost")

    scheduler = Scheduler(threads)
    scheduler.add(fail())
    with pytest.raises(KeyError, match="lost"):
        scheduler.wait(Progress())
    scheduler.close()
