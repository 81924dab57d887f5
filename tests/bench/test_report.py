import csv
import html
import io
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

import vcodec
from vcodec_bench.compare import compare, regressions
from vcodec_bench.report import to_text, write_report
from vcodec_bench.results import PointResult, Results, read_points

MARKUP = '</svg><img src=x onerror="document.title=1"> $\\x$'
FORMULA = "=1+1"
FACTORS = {"anchor": 1, "ciip off": 1.1, "x265:medium": 2, MARKUP: 0.98}
KINDS = ["anchor", "tool-off", "peer", "variant"]


def point(clip, variant, qp):
    bits, psnr = round(FACTORS[variant] * 2 ** (26 - qp / 5)), 60 - qp / 1.5
    usage = {"ciip": 0.25 * (variant != "ciip off")}
    seconds = 2 if variant == "ciip off" else 4
    quality = dict.fromkeys(["y", "u", "v", "yuv"], psnr)
    return PointResult(
        clip, f"sha of {clip}", variant, "low-delay", qp, None, bits, bits / 1000, quality, seconds, 1, usage
    )


def results_of(points, baseline=()):
    clips = [
        {"name": name, "sha256": f"sha of {name}", "frames": 9, "size": "64x64", "pix_fmt": "yuv420p", "fps": "25"}
        for name in (FORMULA, MARKUP)
    ]
    variants = [{"name": name, "kind": kind, "gop": "low-delay"} for name, kind in zip(FACTORS, KINDS, strict=True)]
    results = Results(1, ["vcbench", MARKUP], {}, {}, clips, variants, 0, 0, points)
    return replace(results, comparisons=list(compare(results, baseline)))


POINTS = [point(clip, variant, qp) for clip in (FORMULA, MARKUP) for variant in FACTORS for qp in (22, 27, 32, 37)]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    write_report(results_of(POINTS), folder)
    return folder


def test_signs_ratios_and_usage():
    table = to_text(results_of(POINTS))
    assert re.fullmatch(r"ciip off +tool-off +low-delay( +\+10.00%){4} +0.50x +1.00x +25.0%", table[1])
    assert re.match(r"x265:medium +peer +low-delay +-50.00%", table[2])
    assert "above 0, the tool saves bits" in "\n".join(table)


def test_a_failed_point_voids_only_its_own_figures():
    points = [
        replace(p, error="crash") if (p.clip, p.variant, p.qp) == (FORMULA, "ciip off", 27) else p for p in POINTS
    ]
    tool, peer, _ = results_of(points).comparisons
    assert [row.bd_rate["yuv"] for row in (tool.mean, *tool.clips)] == [None, None, pytest.approx(10, abs=0.01)]
    assert tool.warnings == [f"{FORMULA}: failed point: a curve is incomplete"]
    assert list(regressions([tool, peer], 99)) == ["ciip off (low-delay) has no YUV BD-rate to check"]


def test_a_stored_run_is_a_baseline(report, tmp_path):
    worse = [replace(p, bits=round(p.bits * 1.01)) for p in POINTS]
    rows = [row for row in results_of(worse, read_points(str(report))).comparisons if row.kind == "baseline"]
    assert [len(list(regressions(rows, limit))) for limit in (0.9, 1.1)] == [3, 0]
    (tmp_path / "results.json").write_text('{"format_version": 1, "points": [{}]}')
    with pytest.raises(vcodec.InputError, match="damaged"):
        read_points(str(tmp_path))


def test_names_cannot_become_formulas(report):
    rows = list(csv.DictReader(io.StringIO((report / "results.csv").read_text())))
    assert {row["clip"] for row in rows} == {f"'{FORMULA}", MARKUP}
    assert [int(row["bits"]) for row in rows] == [p.bits for p in POINTS]


PROBE = """<script>
const column = () => [...document.querySelectorAll("#summary tbody tr")].map(row => row.cells[6].textContent);
const head = document.querySelectorAll("#summary th button")[6];
const found = {
  orders: [1, 2].map(() => (head.click(), column())),
  images: document.images.length,
  title: document.title,
  plots: [...document.querySelectorAll("figure svg")].filter(plot => plot.getBoundingClientRect().height > 100).length,
  names: [...document.querySelectorAll("#summary td:first-child")].map(cell => cell.textContent),
};
document.body.textContent = JSON.stringify(found);
</script>"""


def test_the_page_in_chromium(report, tmp_path):
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if browser is None:
        pytest.skip("there is no Chromium on PATH")
    page = (report / "report.html").read_text(encoding="utf-8")
    assert not re.search(r"(href|src)=\"(?!#)|url\((?!#)", page.replace(html.escape(MARKUP), ""))
    (tmp_path / "page.html").write_text(page.replace("</body>", f"{PROBE}</body>"), encoding="utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    command = [
        browser,
        *(f"--{flag}" for flag in flags.split()),
        "--disable-sync",
        f"--user-data-dir={tmp_path}/profile",
    ]
    command += ["--no-sandbox"] * (os.geteuid() == 0) + ["--dump-dom", (tmp_path / "page.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    found = json.loads(html.unescape(re.search(r"<body>(.*})", dom)[1]))
    assert found == {
        "orders": [["-50.00%", "-2.00%", "+10.00%"], ["+10.00%", "-2.00%", "-50.00%"]],
        "images": 0,
        "title": "vcbench report",
        "plots": 4,
        "names": ["ciip off", MARKUP, "x265:medium"],
    }
