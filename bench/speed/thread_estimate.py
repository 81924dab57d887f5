"""Estimates the speed-up on more cores than the machine has: python -m vcodec_bench.speed.thread_estimate FILE

The real work runs on one thread, under the real scheduling policy, and each piece of it is timed and placed on the
timeline of a virtual core. Memory bandwidth and contention for the GIL are not modelled; the share of time spent
outside kernels is printed, since its inverse bounds the speed-up.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from itertools import islice
from typing import Any, NamedTuple
from unittest.mock import patch

import click

import vcodec
from vcodec.jit.calls import Kernel
from vcodec.media.files import suffix_of
from vcodec.threads.scheduler import Progress
from vcodec_bench.script import Script
from vcodec_bench.speed.virtual_cores import Timeline, VirtualScheduler, VirtualWorkers


class Estimate(NamedTuple):
    speed_up: float
    outside_kernels: float  # share of the work


def estimate(job: Callable[[int], None], threads: int) -> Estimate:
    """Run `job(threads)`, and compare its work with the time that it would take on that many cores."""
    timelines: list[Timeline] = []
    slot = vars(Progress)["value"]
    call, in_kernels = Kernel.__call__, 0.0

    def new_scheduler(_: int) -> VirtualScheduler:
        scheduler = VirtualScheduler(threads)

        def write(progress: Progress, value: int) -> None:
            slot.__set__(progress, value)
            scheduler.note_write(progress, value)

        patches.enter_context(patch.object(Progress, "value", property(slot.__get__, write)))
        timelines.append(scheduler.timeline)
        return scheduler

    def new_workers(_: int) -> VirtualWorkers:
        workers = VirtualWorkers(threads)
        timelines.append(workers.timeline)
        return workers

    def timed_call(*args: Any, **keywords: Any) -> Any:
        nonlocal in_kernels
        started = time.thread_time()
        result = call(*args, **keywords)
        in_kernels += time.thread_time() - started
        return result

    with ExitStack() as patches:
        patches.enter_context(patch.object(Kernel, "__call__", timed_call))
        patches.enter_context(patch("vcodec.decoder.decoder.Workers", new_workers))
        patches.enter_context(patch("vcodec.encoder.encoder.Scheduler", new_scheduler))
        job(threads)
        (timeline,) = timelines
        timeline.wait(lambda: True)
    return Estimate(timeline.busy / timeline.caller_time, 1 - in_kernels / timeline.busy)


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


def print_estimates(source: str, cores: Sequence[int], frames: int | None, settings: dict[str, str]) -> None:
    _job(source, 2, settings)(1)  # load the kernels
    job = _job(source, frames, settings)
    for threads in cores:
        speed_up, outside = estimate(job, threads)
        click.echo(f"{threads} cores: an estimated {speed_up:.2f} times as fast as one; {outside:.1%} outside kernels")


@click.command(cls=Script)
@click.argument("source", type=click.Path(exists=True, dir_okay=False))
@click.option("--cores", type=click.IntRange(1), multiple=True, default=[2, 16], show_default=True, help="May repeat.")
@click.option("--frames", type=click.IntRange(1), help="Stop after this many frames.")
@click.option("--set", "assignments", metavar="KEY=VALUE", multiple=True, help="A key of the encoder's config.")
def main(source: str, cores: tuple[int, ...], frames: int | None, assignments: tuple[str, ...]) -> None:
    """Estimate the speed-up of encoding a .y4m or .yuv file, or of decoding a stream."""
    settings = {key: value for key, _, value in (assignment.partition("=") for assignment in assignments)}
    print_estimates(source, cores, frames, settings)


if __name__ == "__main__":
    main()
