import pytest

from vcodec import ConfigError
from vcodec.config.layers import field_values
from vcodec_bench.experiment import Experiment, only_clips, read_experiment, variants_of


def test_an_experiment_file(tmp_path):
    for name in ("b.y4m", "a.y4m"):
        (tmp_path / name).touch()
    (tmp_path / "base.yaml").write_text("intra_period: 8")
    (tmp_path / "e.yaml").write_text(
        "clips: ['*.y4m']\nqps: [27, 37]\ngops: [low-delay, all-intra]\nconfigs: [base.yaml]\n"
        "anchor: {tools: {gpm: off}}\noff: [gpm]\non: [ciip]\npeers: [x265]\n"
        "variants:\n  deep: {internal_bit_depth: 10}\nsweep:\n  intra_period: [1, 2]\n"
    )
    experiment = Experiment(**field_values(Experiment, read_experiment(str(tmp_path / "e.yaml"))))
    assert experiment.clips == (str(tmp_path / "a.y4m"), str(tmp_path / "b.y4m"))
    variants = variants_of(experiment, {})
    assert len(variants) == 14
    found = {item.name: item.config for item in variants if item.gop == item.config.gop == "all-intra"}
    assert {name: (config.tools.gpm, config.tools.ciip, config.intra_period) for name, config in found.items()} == {
        "anchor": (True, False, 8),
        "gpm off": (False, False, 8),
        "ciip on": (True, True, 8),
        "deep": (True, False, 8),
        "intra_period=1": (True, False, 1),
        "intra_period=2": (True, False, 2),
        "x265:medium": (True, False, 8),
    }


def test_only_some_clips():
    experiment = Experiment(clips=("city/a.y4m", "x/car.y4m"), data=("clips/city.y4m",), derived=("carphone_fade",))
    assert only_clips(experiment, ("car",)) == Experiment(clips=("x/car.y4m",), derived=("carphone_fade",))
    with pytest.raises(ConfigError, match="no clip's name starts with 'bus'; the clips are a, car, city"):
        only_clips(experiment, ("car", "bus"))


def test_an_unknown_recipe_is_refused(tmp_path):
    (tmp_path / "e.yaml").write_text("derived: [carphone]")
    with pytest.raises(ConfigError, match=r"must be one of .*carphone_fade"):
        read_experiment(str(tmp_path / "e.yaml"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"off": ("cip",)}, "did you mean 'tools.ciip'"),
        ({"off": ("ciip",), "on": ("ciip",)}, "both on and off"),
        ({"variants": {"short": {"frames": 1}}}, "short cannot set frames"),
        ({"anchor": {"qp": 30}}, "cannot set qp"),
        ({"variants": {"anchor": {}}}, "two curves are named"),
    ],
)
def test_unsound_experiments_are_refused(keys, message):
    with pytest.raises(ConfigError, match=message):
        variants_of(Experiment(**keys), {})
