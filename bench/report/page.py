"""report.html: one file that needs no network. All text from users passes through `escape`."""

import shlex
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path

from vcodec_bench.report import plots, tables
from vcodec_bench.report.tables import Column, Table, Value
from vcodec_bench.results import Results

_ASSETS = Path(__file__).parent
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def to_html(results: Results) -> str:
    body = "\n".join([*_problems(results), *_summary(results), *_curves(results), *_details(results)])
    qps = ", ".join(map(str, sorted({point.qp for point in results.points})))
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>vcbench report</title>
<style>{(_ASSETS / "report.css").read_text(encoding="utf-8")}</style>
</head>
<body>
<h1>vcbench report</h1>
<p>{len(results.clips)} clip{"s" * (len(results.clips) != 1)} at QP {qps}. A click on a column's head sorts by it.</p>
{body}
<script>{(_ASSETS / "sort.js").read_text(encoding="utf-8")}</script>
</body>
</html>
"""


def _problems(results: Results) -> Iterator[str]:
    lines = [f"{p.clip}, {p.variant}, {p.gop}, QP {p.qp} failed: {p.error}" for p in results.points if p.error]
    lines += [f"{item.name} ({item.gop}), {warning}" for item in results.comparisons for warning in item.warnings]
    if lines:
        yield '<ul class="warnings">' + "".join(f"<li>{escape(line)}</li>" for line in lines) + "</ul>"


def _summary(results: Results) -> Iterator[str]:
    if not results.comparisons:
        return
    yield "<h2>BD-rate and CPU time, as means over the clips</h2>"
    yield _table("summary", tables.comparison_table(results, by_clip=False))
    yield _definitions(tables.meanings(results).items())
    gains = [
        (f"{'Decoder' if decoding else 'Encoder'}, {gop}", plot)
        for gop in _gops(results)
        for decoding in (False, True)
        if (plot := plots.gain_against_time(results, gop, decoding))
    ]
    if gains:
        yield "<h2>Gain against time</h2><p>Up and to the left is better.</p>" + _figures(gains)
    yield "<h2>Each clip</h2>" + _table("clips", tables.comparison_table(results, by_clip=True))


def _curves(results: Results) -> Iterator[str]:
    yield "<h2>Rate-distortion curves</h2>"
    yield _figures(
        (f"{clip['name']}, {gop}", plots.rate_distortion(results, clip["name"], gop))
        for clip in results.clips
        for gop in _gops(results)
    )


def _details(results: Results) -> Iterator[str]:
    usage = tables.usage_table(results)
    if usage.rows:
        yield "<h2>Share of luma samples that each tool predicts</h2>" + _table("usage", usage)
    bandwidth = tables.bandwidth_table(results)
    if bandwidth.rows:
        yield "<h2>Reference samples fetched for each predicted sample</h2>" + _table("bandwidth", bandwidth)
    yield "<h2>Points</h2><p>PSNR and SSIM are in dB; times are CPU seconds.</p>"
    yield _table("points", tables.point_table(results))
    clips = [
        (c["name"], f"{c['frames']} frames of {c['size']} {c['pix_fmt']} at {c['fps']} fps") for c in results.clips
    ]
    yield "<h2>How it was run</h2><p>results.json has every setting.</p>"
    yield _definitions([("command", shlex.join(results.command)), *clips, *results.environment.items()])


def _gops(results: Results) -> list[str]:
    return list(dict.fromkeys(variant["gop"] for variant in results.variants))


def _figures(captioned: Iterable[tuple[str, str]]) -> str:
    figures = (f"<figure><figcaption>{escape(caption)}</figcaption>{svg}</figure>" for caption, svg in captioned)
    return f'<div class="plots">{"".join(figures)}</div>'


def _definitions(pairs: Iterable[tuple[str, str]]) -> str:
    return "<dl>" + "".join(f"<dt>{escape(term)}</dt><dd>{escape(text)}</dd>" for term, text in pairs) + "</dl>"


def _table(name: str, table: Table) -> str:
    heads = "".join(f"<th{_class_of(column)}><button>{escape(column.title)}</button></th>" for column in table.columns)
    rows = "\n".join(f"<tr>{''.join(map(_cell, table.columns, row))}</tr>" for row in table.rows)
    return f'<div class="scroll"><table id="{name}"><thead><tr>{heads}</tr></thead><tbody>{rows}</tbody></table></div>'


def _class_of(column: Column) -> str:
    return ' class="number"' if column.layout else ""


def _cell(column: Column, value: Value) -> str:
    exact = f' data-value="{value}"' if isinstance(value, int | float) else ""
    return f"<td{_class_of(column)}{exact}>{escape(column.show(value))}</td>"
