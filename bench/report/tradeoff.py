"""Compression against speed: `python -m vcodec_bench.report.tradeoff results.json`, or `... FILE.csv`.

From vcbench's results it prints each of vcenc's curves beside every other, and writes tradeoff.csv and tradeoff.svg
into their folder. A CSV file has the columns encoder, preset, bd_rate and mpixel_per_second, and perhaps reference;
its plot goes beside it.
"""

import csv
import math
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from statistics import fmean

import click
import matplotlib

from vcodec import InputError
from vcodec_bench.bd_rate import CurveError, bd_rate
from vcodec_bench.report.plots import STYLE, log_scale, new_axes, to_svg
from vcodec_bench.results import PointResult, Results, read_results
from vcodec_bench.script import Script

_TITLES = {"vvenc": "VVenC", "svtav1": "SVT-AV1"}
_COLUMNS = ("encoder", "preset", "bd_rate", "mpixel_per_second", "reference")
_DEFAULT_REFERENCE = "x265 veryslow"


@dataclass(frozen=True)
class Contender:
    """One encoder at one setting, with a curve for each clip."""

    encoder: str
    preset: str
    curves: list[list[PointResult]]
    mpixel_per_second: float  # all pixels over all CPU time, so that large clips weigh most

    def __str__(self) -> str:
        return f"{self.encoder} {self.preset}"

    def bd_rate_against(self, reference: "Contender") -> float:
        """The mean over the clips, by YUV PSNR."""
        try:
            return fmean(
                bd_rate(*([(point.bits, point.quality["yuv"]) for point in curve] for curve in pair))
                for pair in zip(reference.curves, self.curves, strict=True)
            )
        except CurveError as error:
            raise InputError(f"{self} against {reference}: {error}") from None


def contenders(results: Results) -> list[Contender]:
    if any(point.error for point in results.points) or len({variant["gop"] for variant in results.variants}) > 1:
        raise InputError("this needs the results of one GOP type, with no failed point")
    pixels = sum(math.prod(map(int, clip["size"].split("x"))) * clip["frames"] for clip in results.clips)
    found = []
    for variant in results.variants:
        name, config = variant["name"], variant["config"]
        if variant["kind"] == "peer":
            peer, _, preset = name.partition(":")
            encoder = _TITLES.get(peer, peer)
        else:
            encoder = "vcenc --extended" if config["extended"] else "vcenc"
            preset = config["preset"] if variant["kind"] == "anchor" else name.removesuffix(" extended")
        curves = [results.curve(clip["name"], name, variant["gop"]) for clip in results.clips]
        seconds = sum(fmean(point.encode_seconds for point in curve) for curve in curves)
        found.append(Contender(encoder, preset, curves, pixels / seconds / 1e6))
    return found


def comparison_lines(field: list[Contender]) -> list[str]:
    """Each contender's speed, and its BD-rate and time against each of the others."""
    lines = []
    for test in field:
        lines.append(f"{test}: {test.mpixel_per_second:.2f} Mpixel/s")
        for other in (other for other in field if other is not test):
            time = other.mpixel_per_second / test.mpixel_per_second
            lines.append(f"  against {other!s:24} {test.bd_rate_against(other):+7.2f}% {time:6.2f}x")
    return lines


def plot_rows(field: list[Contender]) -> list[dict[str, str]]:
    """The first peer is the reference. Its encoder and the extended profile are left out of the plot."""
    reference = next((each for each in field if not each.encoder.startswith("vcenc")), None)
    if reference is None:
        raise InputError("the plot needs a peer as its reference")
    return [
        {
            "encoder": each.encoder,
            "preset": each.preset,
            "bd_rate": f"{each.bd_rate_against(reference):.2f}",
            "mpixel_per_second": f"{each.mpixel_per_second:.3f}",
            "reference": str(reference),
        }
        for each in field
        if each.encoder not in (reference.encoder, "vcenc --extended")
    ]


def plot(rows: list[dict[str, str]]) -> str:
    with matplotlib.rc_context(STYLE):
        reference = rows[0].get("reference", _DEFAULT_REFERENCE)
        axes = new_axes("Speed on one thread, Mpixel/s", f"BD-rate against {reference}, %", width=7.5)
        names = []
        for name, group in groupby(rows, lambda row: row["encoder"]):
            points = sorted((float(row["mpixel_per_second"]), float(row["bd_rate"]), row["preset"]) for row in group)
            speeds, rates, _ = zip(*points, strict=True)
            (line,) = axes.plot(speeds, rates, marker="o", markersize=4)
            shift = -11 if name.startswith("vcenc") else 5  # so that neighbours' labels do not meet
            for speed, rate, preset in points:
                axes.annotate(
                    preset,
                    (speed, rate),
                    (0, shift),
                    textcoords="offset points",
                    color=line.get_color(),
                    ha="center",
                    size=8,
                )
            names.append(name)
        log_scale(axes)
        axes.margins(0.08)
        axes.set_title("Down and to the right is better", size=9)
        return to_svg(axes, names)


@click.command(cls=Script, help=__doc__)
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def main(file: Path) -> None:
    if file.suffix == ".json":
        field = contenders(read_results(str(file)))
        click.echo("\n".join(comparison_lines(field)))
        rows, file = plot_rows(field), file.with_name("tradeoff.csv")
        with file.open("w", newline="") as table:
            writer = csv.DictWriter(table, _COLUMNS, lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
    rows = list(csv.DictReader(file.read_text().splitlines()))
    if not rows:
        raise InputError(f"{file} has nothing to plot")
    file.with_suffix(".svg").write_text(plot(rows), encoding="utf-8")


if __name__ == "__main__":
    main()
