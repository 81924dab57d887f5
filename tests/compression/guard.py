"""Sets the encoder's compression beside stored points: `python -m tests.compression.guard [--store]`.

Any change to a decision sends the search down other paths, which moves the mean BD-rate of one set of clips by chance:
its standard deviation is 0.4 points, by encodes whose lambda differs by under 1%. That is too much to tell a loss of
1% from none, so a variant that has moved is measured on further sets, which bring it down to 0.2.
"""

import functools
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

import click

from tests.encoder.streams import encode, stream_of
from vcodec.api.stats import psnr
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
UNMOVED = 0.25
"""A BD-rate, in percent, within which no further set is measured."""
LIMIT = 0.6
"""Three standard deviations above no change, and two below a loss of 1%."""


@functools.cache
def _frames(clip, seed):
    count, width, height, bit_depth, _ = CLIPS[clip]
    return scene_frames(clip, count, width, height, bit_depth=bit_depth, seed=seed)


def _point(frames, keys, qp):
    packets = encode(frames, keys, qp=qp, intra_period=0, threads=1)
    qualities = [psnr(frames[packet.index], packet.recon) for packet in packets]
    return [len(stream_of(packets)), *(round(fmean(each[metric] for each in qualities), 4) for metric in METRICS)]


def measure(variant, seed):
    """Encode one set of clips. Return the points of each, by "variant clip seed"."""
    curves = {}
    with ThreadPoolExecutor(available_cores()) as pool:
        for clip, (*_, gop) in CLIPS.items():
            point_at = functools.partial(_point, _frames(clip, seed), VARIANTS[variant] | {"gop": gop})
            curves[f"{variant} {clip} {seed}"] = pool.map(point_at, QPS)
        return {name: list(points) for name, points in curves.items()}


def stored_curves():
    return json.loads(POINTS.read_text())


def bd_rates(variant, measure=measure):
    """Return the mean BD-rate against the stored points by each metric, over as many sets as it takes."""
    stored, pairs = stored_curves(), []
    for seed in SEEDS:
        pairs += [(stored[name], points) for name, points in measure(variant, seed).items()]
        means = {
            metric: fmean(
                bd_rate(*([(point[0], point[column]) for point in curve] for curve in pair)) for pair in pairs
            )
            for column, metric in enumerate(METRICS, 1)
        }
        if max(map(abs, means.values())) < UNMOVED:
            break
    return means


def described(rates):
    return ", ".join(f"{rate:+.2f}% by {metric}" for metric, rate in rates.items())


def complaint(rates):
    """Return what is wrong with these BD-rates, if anything."""
    if max(rates.values()) > LIMIT:
        return f"compression is worse: {described(rates)}. If that is a price you mean to pay, run `{STORE}`"
    if min(rates.values()) < -LIMIT:
        return f"compression is better: {described(rates)}. To keep the gain, run `{STORE}`"
    return None


@click.command()
@click.argument("variants", nargs=-1, type=click.Choice(list(VARIANTS)))
@click.option("--store", is_flag=True, help="Make today's points the stored ones.")
def main(variants, store):
    """Print the BD-rate of the named variants, or of all, against the stored points."""
    curves = stored_curves()
    for variant in variants or VARIANTS:
        if store:
            for seed in SEEDS:
                curves |= measure(variant, seed)
        click.echo(f"{variant}: {'measured' if store else described(bd_rates(variant))}")
    if store:
        names = (f"{variant} {clip} {seed}" for variant in VARIANTS for seed in SEEDS for clip in CLIPS)
        lines = (f' "{name}": {json.dumps(curves[name])}' for name in names if name in curves)
        POINTS.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
