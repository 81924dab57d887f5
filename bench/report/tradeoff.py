"""The manual's plot of compression against speed: `python -m vcodec_bench.report.tradeoff docs/tradeoff.csv`.

The file has the columns encoder, preset, bd_rate and mpixel_per_second. The plot goes beside it, as SVG.
"""

import csv
import sys
from itertools import groupby
from pathlib import Path

import matplotlib

from vcodec_bench.report.plots import STYLE, log_scale, new_axes, to_svg


def plot(rows: list[dict[str, str]]) -> str:
    with matplotlib.rc_context(STYLE):
        axes = new_axes("Speed on one thread, Mpixel/s", "BD-rate against x265 veryslow, %", width=7.5)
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


if __name__ == "__main__":
    table = Path(sys.argv[1])
    table.with_suffix(".svg").write_text(plot(list(csv.DictReader(table.read_text().splitlines()))), encoding="utf-8")
