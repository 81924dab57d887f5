"""Sets the encoder's compression beside stored points: `python -m tests.compression.guard [--store]`.

Any change to a decision sends the search down other paths, which moves the mean BD-rate of one set of clips by chance:
its standard deviation is 0.4 points, by encodes whose lambda differs by under 1%. That is too much to tell a loss of
1% from none, so a variant that has moved is measured on further sets, which bring it down to 0.2.

Some tools save 1% on real video and far less on these scenes, DMVR and LFNST among them. So their usage is held too.
"""

import functools
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

import click

from tests.encoder.streams import encode, stream_of
from vcodec.api.stats import mean_by_key, psnr
from vcodec.threads.cores import available_cores
from vcodec_bench.bd_rate import bd_rate
from vcodec_bench.scenes import scene_frames

POINTS = Path(__file__).with_name("points.json")
STORE = "python -m tests.compression.guard --store"
VARIANTS = {
    "fast": {"preset": "fast"},
    "medium": {"preset": "medium"},
    "slow": {"preset": "slow"},
    "extended": {"preset": "fast", "extended": True},
}
# Each scene's frames, width, height and bit depth, and its picture structure
CLIPS = {
    "pan": (33, 96, 64, 8, "random-access"),
    "zoom": (5, 192, 136, 8, "random-access"),
    "crowd": (9, 128, 96, 8, "random-access"),
    "lights": (9, 128, 96, 10, "random-access"),
    "water": (5, 128, 96, 8, "low-delay"),
    "screen": (3, 128, 96, 8, "low-delay"),
}
SEEDS = range(4)
"""Each gives a set of the clips."""
QPS = (21, 25, 29, 33)
METRICS = ("y", "yuv")
"""A point is the bytes and then these PSNRs. With both, moving bits between the planes hides no loss."""
UNMOVED = 0.01
"""A BD-rate, in percent, within which no further set is measured."""
LIMIT = 0.5
"""Halfway between no change and a loss of 1%: two and a half standard deviations from each."""
LEAST_USAGE = 0.005
"""A share of the samples below which a tool's usage is mostly chance."""


@functools.cache
def _frames(clip, seed):
    count, width, height, bit_depth, _ = CLIPS[clip]
    return scene_frames(clip, count, width, height, bit_depth=bit_depth, seed=seed)


def _point(frames, packets):
    qualities = [psnr(frames[packet.index], packet.recon) for packet in packets]
    return [len(stream_of(packets)), *(round(fmean(each[metric] for each in qualities), 4) for metric in METRICS)]


def measure(variant, seed):
    """Encode one set of clips. Return the points of each by its name, and each tool's share by "usage"."""

    def packets_of(clip, qp):
        return encode(_frames(clip, seed), VARIANTS[variant], gop=CLIPS[clip][-1], qp=qp, intra_period=0, threads=1)

    with ThreadPoolExecutor(available_cores()) as pool:
        jobs = {clip: [pool.submit(packets_of, clip, qp) for qp in QPS] for clip in CLIPS}
    found = {clip: [_point(_frames(clip, seed), job.result()) for job in jobs[clip]] for clip in CLIPS}
    usage = mean_by_key(packet.tool_usage for clip in CLIPS for job in jobs[clip] for packet in job.result())
    return found | {"usage": {tool: round(share, 4) for tool, share in usage.items() if share}}


def stored(variant, seed):
    """What `measure` gave when it was last stored."""
    entries = json.loads(POINTS.read_text())
    return {name: entries[f"{variant} {seed} {name}"] for name in (*CLIPS, "usage")}


def compare(variant, measure=measure):
    """Return the mean BD-rate by each metric, and the tools whose usage has halved, over as many sets as it takes."""
    sets = []
    for seed in SEEDS:
        sets.append((stored(variant, seed), measure(variant, seed)))
        rates = {
            metric: fmean(
                bd_rate(*([(point[0], point[column]) for point in side[clip]] for side in pair))
                for pair in sets
                for clip in CLIPS
            )
            for column, metric in enumerate(METRICS, 1)
        }
        before, now = (mean_by_key(pair[side]["usage"] for pair in sets) for side in (0, 1))
        starved = [tool for tool, share in before.items() if share >= LEAST_USAGE and now.get(tool, 0) < share / 2]
        if max(map(abs, rates.values())) < UNMOVED:
            break
    return rates, starved


def described(rates):
    return ", ".join(f"{rate:+.2f}% by {metric}" for metric, rate in rates.items())


def complaint(rates, starved):
    """Return what is wrong with the result of `compare`, if anything."""
    if max(rates.values()) > LIMIT:
        return f"compression is worse: {described(rates)}. If that is a price you mean to pay, run `{STORE}`"
    if starved:
        return f"the usage of {', '.join(starved)} has halved. If that costs nothing on real clips, run `{STORE}`"
    if min(rates.values()) < -LIMIT:
        return f"compression is better: {described(rates)}. To keep the gain, run `{STORE}`"
    return None


@click.command()
@click.argument("variants", nargs=-1, type=click.Choice(list(VARIANTS)))
@click.option("--store", is_flag=True, help="Make today's points the stored ones.")
def main(variants, store):
    """Print the BD-rate of the named variants, or of all, against the stored points."""
    entries = json.loads(POINTS.read_text())
    for variant in variants or VARIANTS:
        if store:
            for seed in SEEDS:
                entries |= {f"{variant} {seed} {name}": value for name, value in measure(variant, seed).items()}
            lines = (f' "{name}": {json.dumps(value)}' for name, value in entries.items())
            POINTS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
            click.echo(f"{variant}: stored")
        else:
            rates, starved = compare(variant)
            click.echo(f"{variant}: {complaint(rates, starved) or described(rates)}")


if __name__ == "__main__":
    main()
