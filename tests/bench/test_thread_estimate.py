import pytest

from vcodec.encoder import encoder
from vcodec.threads.scheduler import DONE, NOTHING, Progress
from vcodec_bench import thread_estimate


@pytest.mark.parametrize(
    ("chained", "threads", "expected"), [(False, 1, 1), (False, 4, 4), (False, 16, 8), (True, 4, 1)]
)
def test_eight_tasks_of_one_second(monkeypatch, chained, threads, expected):
    clock = [0.0]
    monkeypatch.setattr(thread_estimate.time, "thread_time", lambda: clock[0])

    def task(before, done):
        yield (before, DONE) if chained else NOTHING
        clock[0] += 1
        done.value = DONE

    def job(threads):
        scheduler, steps = encoder.Scheduler(threads), [Progress(DONE)] + [Progress() for _ in range(8)]
        for index in range(8):
            scheduler.add(task(*steps[index : index + 2]))
        for step in steps:
            scheduler.wait(step)

    assert thread_estimate.estimate(job, threads).speed_up == expected
