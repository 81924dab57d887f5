"""From points to figures: BD-rates, time ratios and tool usage, for each clip and as a mean."""

from collections.abc import Iterator, Sequence
from statistics import fmean, geometric_mean

from vcodec_bench.bd_rate import CurveError, bd_rate
from vcodec_bench.experiment import ANCHOR
from vcodec_bench.results import METRIC_TITLES, Comparison, Figures, PointResult, Results

Curve = list[PointResult]
MEANINGS = {
    "tool-off": "the anchor without the tool, against the anchor; above 0, the tool saves bits",
    "tool-on": "the anchor with the tool, against the anchor; below 0, the tool saves bits",
    "variant": "the variant against the anchor; below 0, the variant saves bits",
    "peer": "the anchor against the other encoder; below 0, vcenc saves bits",
    "baseline": "this run against the stored one; above 0, compression has got worse",
}


def compare(results: Results, baseline: Sequence[PointResult] = ()) -> Iterator[Comparison]:
    for variant in results.variants:
        name, kind, gop = variant["name"], variant["kind"], variant["gop"]
        if kind != "anchor":
            test, reference = (ANCHOR, name) if kind == "peer" else (name, ANCHOR)
            pairs = {
                clip["name"]: (results.curve(clip["name"], reference, gop), results.curve(clip["name"], test, gop))
                for clip in results.clips
            }
            yield _comparison(name, kind, gop, test, reference, pairs)
    for variant in results.variants:
        name, gop = variant["name"], variant["gop"]
        stored = [point for point in baseline if (point.variant, point.gop) == (name, gop)]
        if baseline and (name == ANCHOR or (stored and variant["kind"] != "peer")):
            pairs = {
                clip["name"]: (_of_content(stored, clip["sha256"]), results.curve(clip["name"], name, gop))
                for clip in results.clips
            }
            yield _comparison(f"{name} vs stored", "baseline", gop, name, f"stored {name}", pairs)


def _of_content(points: Curve, sha256: str) -> Curve:
    return list({point.qp: point for point in points if point.clip_sha256 == sha256}.values())


def _comparison(
    name: str, kind: str, gop: str, test: str, reference: str, pairs: dict[str, tuple[Curve, Curve]]
) -> Comparison:
    warnings: list[str] = []
    tool = name.rpartition(" ")[0] if kind in ("tool-off", "tool-on") else None
    rows = [_figures(clip, *curves, tool, warnings) for clip, curves in pairs.items()]
    metrics = [metric for metric in METRIC_TITLES if any(metric in row.bd_rate for row in rows)]
    mean = Figures(
        None,
        {metric: _mean([row.bd_rate[metric] for row in rows if metric in row.bd_rate]) for metric in metrics},
        _mean([row.encode_time_ratio for row in rows], geometric=True),
        _mean([row.decode_time_ratio for row in rows], geometric=True),
        _mean([row.tool_usage for row in rows]),
    )
    return Comparison(name, kind, gop, test, reference, MEANINGS[kind], mean, rows, warnings)


def _figures(clip: str, reference: Curve, test: Curve, tool: str | None, warnings: list[str]) -> Figures:
    if not reference or any(point.error for point in reference + test):
        cause = (
            "failed point: a curve is incomplete" if reference else "no reference: the stored run lacks these frames"
        )
        warnings.append(f"{clip}: {cause}")
        return Figures(clip, dict.fromkeys(METRIC_TITLES), None, None, None)
    rates: dict[str, float | None] = {}
    faults: dict[str, list[str]] = {}
    for metric, title in METRIC_TITLES.items():
        if all(metric in point.quality for point in reference + test):
            try:
                rates[metric] = bd_rate(*([(p.bits, p.quality[metric]) for p in curve] for curve in (reference, test)))
            except CurveError as error:
                rates[metric] = None
                faults.setdefault(str(error), []).append(title)
    warnings += [f"{clip}, {' '.join(titles)}: {fault}" for fault, titles in faults.items()]
    usage = [[point.tool_usage[tool] for point in curve if tool in point.tool_usage] for curve in (reference, test)]
    return Figures(
        clip,
        rates,
        _ratio([point.encode_seconds for point in test], [point.encode_seconds for point in reference]),
        _ratio([point.decode_seconds for point in test], [point.decode_seconds for point in reference]),
        max((fmean(shares) for shares in usage if shares), default=None),
    )


def _ratio(test: list[float], reference: list[float]) -> float | None:
    return fmean(test) / fmean(reference) if min(fmean(test), fmean(reference)) > 0 else None


def _mean(values: list[float | None], geometric: bool = False) -> float | None:
    """A mean over only some clips would pass for one over all, so one gap voids it."""
    numbers = [value for value in values if value is not None]
    if len(numbers) < len(values):
        return None
    return geometric_mean(numbers) if geometric else fmean(numbers)


def regressions(comparisons: Sequence[Comparison], limit: float) -> Iterator[str]:
    """A row without a number counts too, or a broken run would pass."""
    for comparison in comparisons:
        rate, row = comparison.mean.bd_rate.get("yuv"), f"{comparison.name} ({comparison.gop})"
        if rate is None:
            yield f"{row} has no YUV BD-rate to check"
        elif rate > limit:
            yield f"{row} has a YUV BD-rate of {rate:+.2f}%, above {limit:g}%"
