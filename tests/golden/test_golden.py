"""Files that a release wrote must open unchanged in every later one. Add to them with make.py; never replace one."""

import hashlib
import json
from fractions import Fraction
from pathlib import Path

import pytest
import yaml

import vcodec
from tests.helpers import ffmpeg_decode, raw_bytes
from vcodec.config.layers import read_layer
from vcodec.extensions.registry import TOOLS
from vcodec_bench.bd_rate import bd_rate
from vcodec_bench.results import read_points

FOLDER = Path(__file__).parent
STREAMS = json.loads((FOLDER / "streams.json").read_text())


@pytest.mark.parametrize("name", STREAMS)
def test_a_stream_gives_the_same_samples(name):
    samples = raw_bytes(vcodec.decode(FOLDER / f"{name}.bit"))
    assert hashlib.md5(samples).hexdigest() == STREAMS[name]["md5"]
    if not name.startswith(("extended", "odd-size")):
        assert ffmpeg_decode(FOLDER / f"{name}.bit") == samples


@pytest.mark.parametrize("tool", TOOLS)
def test_each_extended_tool_has_a_stream_that_uses_it(tool):
    assert vcodec.describe_stream(FOLDER / f"extended-{tool}.bit").tool_usage[tool] > 0


def test_the_original_rate():
    assert next(vcodec.decode(FOLDER / "original-rate.bit", rate="original")).format.fps == Fraction(240000, 1001)


def test_every_key_of_the_config_keeps_its_value():
    stored = read_layer(vcodec.Config, yaml.safe_load((FOLDER / "config.yaml").read_text()))
    assert stored.items() <= read_layer(vcodec.Config, vcodec.Config(FOLDER / "config.yaml")).items()


def test_the_results_give_the_same_bd_rate():
    points = read_points(str(FOLDER / "results.json"))
    curves = [[(p.bits, p.quality["yuv"]) for p in points if p.variant == name] for name in ("x264:medium", "anchor")]
    (stored,) = json.loads((FOLDER / "results.json").read_text())["comparisons"]
    assert bd_rate(*curves) == pytest.approx(stored["mean"]["bd_rate"]["yuv"])
