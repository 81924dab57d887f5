"""The report's plots, as SVG whose labels are text."""

import io
import warnings
from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from vcodec_bench.results import Results

STYLE: dict[Any, object] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "vcbench",
    "text.parse_math": False,  # a name may hold dollar signs
    "text.usetex": False,
    "font.size": 9,
    "axes.grid": True,
    "grid.color": "#e4e7eb",
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_MARKERS = "os^DvPX"
_MAX_LABEL = 36


def rate_distortion(results: Results, clip: str, gop: str) -> str:
    with matplotlib.rc_context(STYLE):
        axes = new_axes("kbit/s", "YUV PSNR, dB")
        names = [variant["name"] for variant in results.variants if variant["gop"] == gop]
        for name, marker in zip(names, cycle(_MARKERS)):
            points = [point for point in results.curve(clip, name, gop) if not point.error]
            rates, quality = [point.kbps for point in points], [point.quality["yuv"] for point in points]
            axes.plot(rates, quality, marker=marker, markersize=4, linewidth=1.2)
        if any(len(line.get_xydata()) for line in axes.lines):  # type: ignore[arg-type]
            log_scale(axes)
        return to_svg(axes, names)


def gain_against_time(results: Results, gop: str, decoding: bool) -> str | None:
    """A mark for each tool or variant: the bits that having it saves, against the time that it costs."""
    with matplotlib.rc_context(STYLE):
        axes = new_axes(
            f"{'Decoding' if decoding else 'Encoding'} time with it / without it", "Bits saved (YUV BD-rate), %"
        )
        names, markers = [], cycle(_MARKERS)
        for comparison in results.comparisons:
            mean = comparison.mean
            rate, ratio = mean.bd_rate.get("yuv"), mean.decode_time_ratio if decoding else mean.encode_time_ratio
            if comparison.gop != gop or comparison.kind in ("peer", "baseline") or rate is None or ratio is None:
                continue
            is_removal = comparison.kind == "tool-off"
            time, bits = (1 / ratio, 1 / (1 + rate / 100)) if is_removal else (ratio, 1 + rate / 100)
            axes.plot(time, 100 * (1 - bits), marker=next(markers), markersize=8, linestyle="none")
            names.append(comparison.name.rpartition(" ")[0] if comparison.kind != "variant" else comparison.name)
        axes.axhline(0, color="#7b8794", linewidth=0.8)
        axes.axvline(1, color="#7b8794", linewidth=0.8)
        axes.margins(0.15)
        return to_svg(axes, names) if names else None


def new_axes(across: str, up: str, width: float = 5.6) -> Axes:
    axes = Figure(figsize=(width, 3.6), layout="constrained").add_subplot()
    axes.set(xlabel=across, ylabel=up)
    return axes


def log_scale(axes: Axes) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def to_svg(axes: Axes, names: list[str]) -> str:
    figure = axes.get_figure(root=True)
    assert figure
    labels = [name if len(name) <= _MAX_LABEL else name[: _MAX_LABEL - 1] + "…" for name in names]
    legend = figure.legend(axes.lines[: len(names)], ["."] * len(names), loc="outside right upper", frameon=False)
    for text, label in zip(legend.get_texts(), labels, strict=True):  # set late, or one with a leading _ is dropped
        text.set_text(label)
    output = io.StringIO()
    with warnings.catch_warnings(action="ignore"):  # about glyphs, which the browser's fonts supply
        figure.savefig(output, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return "<svg" + output.getvalue().partition("<svg")[2]
