from click.testing import CliRunner

from vcodec_bench.report.tradeoff import main
from vcodec_bench.results import PointResult, Results

SIZES = {"small": "100x100", "large": "300x100"}
# The kind, the bits as a factor, and the seconds on each clip
CURVES = {
    "anchor": ("anchor", 0.8, (1, 1)),
    "fast extended": ("variant", 0.7, (1, 1)),
    "x265:slow": ("peer", 1, (1, 1)),
    "vvenc:fast": ("peer", 0.9, (1, 7)),
}


def write_results(path, error=None):
    clips = [{"name": name, "size": size, "frames": 100} for name, size in SIZES.items()]
    variants = [
        {"name": name, "kind": kind, "gop": "low-delay", "config": {"preset": "fast", "extended": kind == "variant"}}
        for name, (kind, _, _) in CURVES.items()
    ]
    points = [
        PointResult(clip, "", name, "low-delay", qp, error, round(factor * 10**8 / qp), 0, {"yuv": 60 - qp}, time)
        for name, (_, factor, seconds) in CURVES.items()
        for clip, time in zip(SIZES, seconds, strict=True)
        for qp in (22, 27, 32)
    ]
    path.write_text(Results(1, [], {}, {}, clips, variants, 0, 0, points).to_json())
    return str(path)


def test_results_give_every_pair_and_a_plot_against_the_first_peer(tmp_path):
    result = CliRunner().invoke(main, [write_results(tmp_path / "results.json")])
    assert [" ".join(line.split()) for line in result.output.splitlines()[:4]] == [
        "vcenc fast: 2.00 Mpixel/s",
        "against vcenc --extended fast +14.29% 1.00x",
        "against x265 slow -20.00% 1.00x",
        "against VVenC fast -11.11% 0.25x",
    ]
    assert (tmp_path / "tradeoff.csv").read_text().splitlines()[1:] == [
        "vcenc,fast,-20.00,2.000,x265 slow",
        "VVenC,fast,-10.00,0.500,x265 slow",
    ]
    assert "BD-rate against x265 slow" in (tmp_path / "tradeoff.svg").read_text()


def test_failed_points_give_no_figures(tmp_path):
    result = CliRunner().invoke(main, [write_results(tmp_path / "results.json", error="crashed")])
    assert (result.exit_code, "no failed point" in result.output) == (1, True)
