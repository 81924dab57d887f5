"""The results as rows and columns, and those as terminal text and as CSV."""

import csv
import io
import re
from dataclasses import dataclass

from vcodec.api.stats import mean_by_key
from vcodec_bench.results import METRIC_TITLES, Comparison, Figures, Results

NO_NUMBER = "n/a"
Value = str | float | None


@dataclass(frozen=True)
class Column:
    title: str
    layout: str = ""  # how to write a number; none for a column of text

    def show(self, value: Value) -> str:
        if value is None:
            return NO_NUMBER
        return value if isinstance(value, str) else self.layout.format(value)


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    rows: list[list[Value]]


def comparison_table(results: Results, by_clip: bool) -> Table:
    columns = [Column("Name"), Column("Kind"), Column("GOP"), *[Column("Clip")] * by_clip]
    columns += [Column(METRIC_TITLES[metric], "{:+.2f}%") for metric in results.metrics]
    columns += [Column("Enc. time", "{:.2f}x"), Column("Dec. time", "{:.2f}x"), Column("Usage", "{:.1%}")]

    def row(comparison: Comparison, figures: Figures) -> list[Value]:
        return [
            comparison.name,
            comparison.kind,
            comparison.gop,
            *[figures.clip] * by_clip,
            *(figures.bd_rate.get(metric, "") for metric in results.metrics),
            figures.encode_time_ratio,
            figures.decode_time_ratio,
            "" if figures.tool_usage is None else figures.tool_usage,
        ]

    return Table(
        columns, [row(item, part) for item in results.comparisons for part in (item.clips if by_clip else [item.mean])]
    )


def point_table(results: Results) -> Table:
    columns = [Column("Clip"), Column("Variant"), Column("GOP"), Column("QP", "{}"), Column("kbit/s", "{:,.1f}")]
    columns += [Column(METRIC_TITLES[metric], "{:.2f}") for metric in results.metrics]
    columns += [Column("Enc. s", "{:.2f}"), Column("Dec. s", "{:.3f}")]
    rows: list[list[Value]] = [
        [
            *(point.clip, point.variant, point.gop, point.qp, point.kbps),
            *(point.quality.get(metric, "") for metric in results.metrics),
            *(point.encode_seconds, point.decode_seconds),
        ]
        for point in results.points
        if not point.error
    ]
    return Table(columns, rows)


def usage_table(results: Results) -> Table:
    """For each tool, the share of luma samples in each vcodec variant, as a mean over clips and QPs."""
    columns, shares = [Column("Tool")], []
    for variant in results.variants:
        curves = (results.curve(clip["name"], variant["name"], variant["gop"]) for clip in results.clips)
        if usage := mean_by_key([point.tool_usage for curve in curves for point in curve if not point.error]):
            several_gops = len({other["gop"] for other in results.variants}) > 1
            columns.append(Column(variant["name"] + f", {variant['gop']}" * several_gops, "{:.1%}"))
            shares.append(usage)
    tools = dict.fromkeys(tool for usage in shares for tool in usage)
    return Table(columns, [[tool, *(usage.get(tool, 0.0) for usage in shares)] for tool in tools])


def bandwidth_table(results: Results) -> Table:
    """For each vcodec variant with inter prediction, the mean and the worst over clips and QPs."""
    columns = [Column("Variant"), Column("GOP"), Column("Mean fetches", "{:.2f}"), Column("Worst fetches", "{:.2f}")]
    rows: list[list[Value]] = []
    for variant in results.variants:
        curves = (results.curve(clip["name"], variant["name"], variant["gop"]) for clip in results.clips)
        ratios = [
            point.fetched_per_sample for curve in curves for point in curve if point.fetched_per_sample.get("mean")
        ]
        if ratios:
            rows.append(
                [variant["name"], variant["gop"], mean_by_key(ratios)["mean"], max(one["worst"] for one in ratios)]
            )
    return Table(columns, rows)


def meanings(results: Results) -> dict[str, str]:
    return {comparison.kind: comparison.meaning for comparison in results.comparisons}


def to_text(results: Results) -> list[str]:
    """The means and what their signs say; the points themselves if nothing is compared."""
    table = comparison_table(results, by_clip=False) if results.comparisons else point_table(results)
    cells = [[column.title for column in table.columns]]
    cells += [[column.show(value) for column, value in zip(table.columns, row, strict=True)] for row in table.rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    alignments = [str.rjust if column.layout else str.ljust for column in table.columns]
    lines = [
        "  ".join(align(text, width) for text, width, align in zip(row, widths, alignments, strict=True)).rstrip()
        for row in cells
    ]
    if results.comparisons:
        lines += ["", "BD-rate and CPU time, as means over the clips."]
    return lines + [f"{kind}: {meaning}." for kind, meaning in meanings(results).items()]


def to_csv(results: Results) -> str:
    """A row for each point."""
    tools = dict.fromkeys(tool for point in results.points for tool in point.tool_usage)
    quality = [{"ssim": "ssim_db", "vmaf": "vmaf"}.get(metric, f"psnr_{metric}") for metric in results.metrics]
    text = io.StringIO()
    writer = csv.writer(text)
    heads = ["clip", "variant", "gop", "qp", "bits", "kbps", *quality, "encode_seconds", "decode_seconds"]
    writer.writerow([*heads, *(f"usage_{tool}" for tool in tools), "fetched_mean", "fetched_worst", "error"])
    for point in results.points:
        figures = [point.bits, point.kbps, *map(point.quality.get, results.metrics)]
        figures += [point.encode_seconds, point.decode_seconds, *map(point.tool_usage.get, tools)]
        figures += map(point.fetched_per_sample.get, ("mean", "worst"))
        shown = [None if point.error or value is None else round(value, 6) for value in figures]
        writer.writerow(
            [_inert(point.clip), _inert(point.variant), point.gop, point.qp, *shown, _inert(point.error or "")]
        )
    return text.getvalue()


def _inert(text: str) -> str:
    """Spreadsheets run a cell that starts like a formula, and some split cells at a semicolon or a tab too."""
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[-=+@])", r"\1'", text)
