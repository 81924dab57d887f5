"""The vcbench command."""

import math
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vcodec import Config, Error
from vcodec.config.layers import field_values, read_layer
from vcodec.media.files import check_outputs, suffix_of
from vcodec_bench.experiment import Experiment, clip_paths, only_clips, read_experiment, variants_of
from vcodec_cli.common import command, log, printable, progress_bar
from vcodec_cli.settings import given, key_option, layer_options, parse_assignments

if TYPE_CHECKING:
    from vcodec_bench.results import Results


@command
@click.argument("inputs", metavar="CLIP... | EXPERIMENT.yaml", nargs=-1, required=True)
@click.option("-o", "--output", metavar="DIR", required=True, help="For report.html, results.json and results.csv.")
@click.option("--off", metavar="TOOL", multiple=True, help="Remove this tool from the full set; may repeat.")
@click.option("--on", metavar="TOOL", multiple=True, help="Add this tool to the anchor; may repeat.")
@click.option("--variant", "variants", metavar="KEY=VALUE", multiple=True, help="Try this change; may repeat.")
@click.option("--peer", "peers", metavar="NAME:PRESET", multiple=True, help="x264, x265, svtav1 or vvenc; may repeat.")
@click.option("--qps", metavar="N,N,...", help="Default: 22,27,32,37.")
@click.option("--gop", "gops", metavar="TYPE", multiple=True, help="As for vcenc; may repeat.")
@click.option("--metric", "metrics", metavar="ssim|vmaf", multiple=True, help="Measure this besides PSNR; may repeat.")
@click.option("--frames", metavar="N", help="Use at most this many frames of each clip.")
@click.option("--only", metavar="NAME", multiple=True, help="Just the clips whose names start so; may repeat.")
@layer_options
@key_option("preset")
@key_option("extended")
@key_option("intra_period", "N")
@key_option("internal_bit_depth")
@click.option("--jobs", metavar="N", type=click.IntRange(1), help="Points at a time; default: the cores available.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster, such as tcp://HOST:8786.")
@click.option("--cache", metavar="DIR", help="Where measured points are kept; default: cache/ in the output.")
@click.option("--baseline", metavar="results.json", help="Also compare this run with a stored one.")
@click.option("--fail-above", metavar="PERCENT", type=float, help="Exit 1 if a row's mean YUV BD-rate is above this.")
def main(
    inputs: tuple[str, ...],
    output: str,
    assignments: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    cache: str | None,
    baseline: str | None,
    fail_above: float | None,
    quiet: bool,
    **flags: Any,
) -> None:
    """Measure what a coding tool or a setting is worth, or how vcenc compares with other encoders.

    The config flags describe the anchor. Points are cached, so a run can be interrupted, resumed and extended.

    \b
    Examples:
      vcbench clip1.y4m clip2.y4m --off ciip --off dmvr -o report/
      vcbench clip.y4m --peer x265:veryslow --variant preset=fast --metric vmaf -o report/
      vcbench experiment.yaml -o report/ --scheduler tcp://HOST:8786
      vcbench clip.y4m --baseline last/results.json --fail-above 0.2 -o report/
    """
    from vcodec_bench.clips import prepare_clips  # these imports are slow, and --help needs none
    from vcodec_bench.compare import compare
    from vcodec_bench.report import write_report
    from vcodec_bench.results import Results, read_points
    from vcodec_bench.study import Study

    experiment = _experiment(inputs, flags)
    keys = {name: value for name, value in given(flags).items() if hasattr(Config, name) and name != "frames"}
    variants = variants_of(experiment, read_layer(Config, keys) | read_layer(Config, parse_assignments(assignments)))
    if fail_above is not None and (
        math.isnan(fail_above) or not (baseline or any(v.kind != "anchor" for v in variants))
    ):
        raise click.UsageError("--fail-above needs a number, and a variant or a --baseline to check.")
    stored = read_points(baseline) if baseline else []
    with tempfile.TemporaryDirectory(prefix="vcbench-") as scratch:
        paths = clip_paths(experiment, Path(output, "derived"))
        clips = prepare_clips(paths, variants[0].config, Path(scratch))
        Path(output).mkdir(parents=True, exist_ok=True)
        check_outputs([*inputs, *paths], [Path(output, "results.json")])
        study = Study(experiment, variants, clips, Path(cache or Path(output, "cache")))
        log.info(f"{len(study.missing)} points to encode, {len(study.outcomes)} from the cache")
        with progress_bar(quiet, len(study.missing), "point") as step:
            study.run(jobs, scheduler, step)
    results = Results.of(study, ["vcbench", *sys.argv[1:]])
    results = replace(results, comparisons=list(compare(results, stored)))
    write_report(results, Path(output))
    _conclude(results, output, fail_above)


def _experiment(inputs: tuple[str, ...], flags: dict[str, Any]) -> Experiment:
    """Flags add to a file's lists of things to run, and replace its other keys."""
    files = [name for name in inputs if suffix_of(name) in (".yaml", ".yml")]
    if len(files) > 1:
        raise click.UsageError("Name one experiment file; config files of the anchor go after -c.")
    layer = read_experiment(files[0]) if files else {}
    added = {name: flags[name] for name in ("off", "on", "peers", "metrics")}
    added |= {"clips": [name for name in inputs if name not in files], "configs": flags["config_files"]}
    for name, values in read_layer(Experiment, added).items():
        layer[name] = (*layer.get(name, ()), *values)
    layer |= read_layer(Experiment, {name: flags[name] for name in ("qps", "gops", "frames") if flags[name]})
    layer["variants"] = (layer.get("variants") or {}) | {text: parse_assignments([text]) for text in flags["variants"]}
    experiment = Experiment(**field_values(Experiment, layer))
    if not (experiment.clips or experiment.data or experiment.derived) or not experiment.qps:
        raise click.UsageError("An experiment needs at least one clip and one QP.")
    return only_clips(experiment, flags["only"]) if flags["only"] else experiment


def _conclude(results: "Results", output: str, fail_above: float | None) -> None:
    from vcodec_bench.compare import regressions
    from vcodec_bench.report import to_text

    for comparison in results.comparisons:
        for warning in comparison.warnings:
            log.warning(f"{comparison.name} ({comparison.gop}), {warning}")
    with suppress(BrokenPipeError):  # the exit code must not depend on who reads the table
        click.echo("\n".join(map(printable, to_text(results))))
    log.info(f"wrote {Path(output, 'report.html')}")
    if failed := sum(point.error is not None for point in results.points):
        raise Error(f"{failed} of {len(results.points)} points failed; the same command tries only those again")
    if fail_above is not None and (faults := list(regressions(results.comparisons, fail_above))):
        raise Error("; ".join(faults))
