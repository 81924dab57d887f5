"""The experiments behind the manual's figures, as far as they can be checked without their clips."""

import re
from importlib import import_module
from pathlib import Path

import pytest
from click.testing import CliRunner

from vcodec import Config
from vcodec.config.layers import field_values
from vcodec_bench.derived import RECIPES
from vcodec_bench.experiment import Experiment, read_experiment, variants_of
from vcodec_bench.experiments.rate_control import bits_at_psnr

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "bench" / "experiments"
YAML_FILES = sorted(path.name for path in FOLDER.glob("*.yaml"))
MODULES = sorted(path.stem for path in FOLDER.glob("[!_]*.py"))
CLIPS_PAGE = (ROOT / "docs" / "clips.md").read_text()


@pytest.fixture(autouse=True)
def _empty_data_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("VCODEC_TEST_DATA", str(tmp_path))


@pytest.mark.parametrize("name", YAML_FILES)
def test_each_curve_differs_from_the_others_and_each_clip_is_listed(name):
    experiment = Experiment(**field_values(Experiment, read_experiment(str(FOLDER / name))))
    variants = variants_of(experiment, {})
    configs = [variant.config for variant in variants if variant.kind != "peer"]
    assert len(configs) > 1
    assert [config for config in configs if configs.count(config) > 1] == []
    assert not experiment.clips, "clips come from the data folder"
    assert experiment.data or experiment.derived
    assert [clip for clip in experiment.data if f"`{Path(clip).name}`" not in CLIPS_PAGE] == []


@pytest.mark.parametrize("name", ["extended-tools.yaml", "uneven-light.yaml", "intra-filters.yaml"])
def test_an_extended_tool_is_measured_against_none(name):
    """A tool that becomes a default must be turned off in these files too."""
    experiment = Experiment(**field_values(Experiment, read_experiment(str(FOLDER / name))))
    anchor = variants_of(experiment, {})[0].config
    assert anchor.extended
    assert anchor.to_dict()["tools"] == Config(preset=anchor.preset, gop=anchor.gop).to_dict()["tools"]


def test_the_page_on_clips_has_every_recipe_and_its_source():
    names = [*RECIPES, *(Path(recipe.source).name for recipe in RECIPES.values())]
    assert [name for name in names if f"`{name}`" not in CLIPS_PAGE] == []


def test_the_manual_and_the_folder_name_the_same_experiments():
    manual = "\n".join(page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
    assert sorted(set(re.findall(r"bench/experiments/([\w-]+\.yaml)", manual))) == YAML_FILES
    assert sorted(set(re.findall(r"vcodec_bench\.experiments\.(\w+)", manual))) == MODULES


@pytest.mark.parametrize("name", [name for name in MODULES if name != "start_up"])  # that one generates its clip
def test_a_module_without_its_clips_says_where_to_find_them(name):
    result = CliRunner().invoke(import_module(f"vcodec_bench.experiments.{name}").main)
    assert result.exit_code == 1
    assert "is not in the data folder" in result.output
    assert "docs/clips.md" in result.output


@pytest.mark.parametrize("psnr", [20.1, 33.0, 41.7])
@pytest.mark.parametrize("slope", [0.45, 0.8])
def test_the_bits_of_a_fixed_qp_are_interpolated_to_the_psnr(psnr, slope):
    found = bits_at_psnr(lambda qp: (2 ** (30 - qp / 6), 45 - slope * qp), psnr)
    assert found == pytest.approx(2 ** (30 - (45 - psnr) / slope / 6))
