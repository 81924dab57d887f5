import codecs
import contextlib
import dataclasses
from fractions import Fraction

import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from vcodec import Config, ConfigError
from vcodec.config.layers import read_layer
from vcodec.config.schema import CONFIG_FOLDER
from vcodec.config.yaml_file import read_yaml

CLEAN = "# café\nqp: 27\ngop: low-delay\nfps: 30000/1001\ntools:\n  ciip: false\n  gpm: true\n"
EXPECTED = Config(qp=27, gop="low-delay", fps=Fraction(30000, 1001), tools={"ciip": False, "gpm": True})


def load(tmp_path, data):
    (tmp_path / "c.yaml").write_bytes(data if isinstance(data, bytes) else data.encode())
    return Config(tmp_path / "c.yaml")


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        *(CLEAN.encode(encoding) for encoding in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("false", "off").replace("true", "On"),
        CLEAN.replace("false", '"no"').replace("27", "'27'"),
        CLEAN.upper(),
        CLEAN.replace(": ", ":\t").replace("\n", "\t# note\n"),
        CLEAN.replace("30000/1001", "30000:1001").replace("27", "027"),
        f"---\n{CLEAN}\t\n...\n\x1a",
        CLEAN.replace("tools:\n", "").replace("  ", "tools."),
    ],
    ids=range(16),
)
def test_saved_by_any_editor(tmp_path, data):
    assert load(tmp_path, data) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("qp: 1\nqp: 2", "line 2: the key 'qp' is repeated"),
        ("tools.ciip: on\ntools:\n  ciip: off", "line 3: tools.ciip is set twice"),
        ("tools:\n\tciip: false", "line 2: indented with a tab"),
        ("qp: 1\ntools:\n  cip: false", "line 3: unknown key 'tools.cip'; did you mean 'tools.ciip'"),
        ("ciip: false", "did you mean 'tools.ciip'"),
        ("intra_perod: 1", "did you mean 'intra_period'"),
        ("\nqp: 64", "line 2: qp must be a whole number from 0 up to 63, not '64'"),
        ("qp: 2.5", "whole number"),
        ("qp: true", "whole number"),
        ("fps:", "fps needs a value"),
        ("qp:27", "line 1: a config must hold lines of the form 'key: value'"),
        ("qp: [1]", "takes one value"),
        ("qp: [1\ngop: x", "line 2"),
        ("qp: 1\n---\nqp: 2", "line 2"),
        ("gop: fast", "one of random-access, low-delay, all-intra"),
        ("tools: {ciip: maybe}", "true or false"),
        ("fps: 29,97", "such as 25 or 30000/1001"),
        ("size: 1080p", "WIDTHxHEIGHT"),
        ("color_transfer: hdr", "one of bt709"),
        ("mastering_display: G(1,2)", r"like G\(13250"),
        (b"qp: 1\nrecon: caf\xe9.yuv", "line 2: the text is not UTF-8"),
        (b"qp: 1\n\x01\x02", "line 2: a control character"),
        ("qp: !!python/object/apply:int ['3']", "takes one value"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(tmp_path, text, message):
    with pytest.raises(ConfigError, match=f"c.yaml, (line .: )?.*{message}") as caught:
        load(tmp_path, text)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)),
        "a: &a [*a]",
        "[" * 5000,
        "#" * 2_000_000,
    ],
    ids=["alias bomb", "cycle", "depth", "size"],
)
def test_limits(tmp_path, text):
    with pytest.raises(ConfigError, match="over the limit"):
        load(tmp_path, text)


@settings(max_examples=200, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.text("[]{}:,-&*!|>?'\"\\%\t\n 0a\0", max_size=3)), max_size=3))
def test_mutated_files_give_a_config_or_a_config_error(tmp_path, edits):
    text = CLEAN
    for position, replacement in edits:
        text = text[:position] + replacement + text[position + 1 :]
    with contextlib.suppress(ConfigError):
        assert 0 <= load(tmp_path, text).qp <= 63


def test_later_layers_win_and_groups_merge():
    config = Config({"qp": 20, "tools": {"ciip": False, "gpm": False}}, {"qp": 21, "tools.gpm": True}, skip=2)
    assert (config.qp, config.skip, config.tools.ciip, config.tools.gpm) == (21, 2, False, True)
    assert dataclasses.replace(config, qp=5) == config.updated({"qp": 5}) != config


def test_the_later_of_qp_and_bitrate_decides():
    assert Config({"bitrate": "2.5M"}, qp=20).bitrate is None
    assert Config({"qp": 20}, bitrate="800k").updated({"skip": 1}).bitrate == 800_000


@pytest.mark.parametrize("preset", ["fast", "medium", "slow"])
def test_a_preset_is_its_file(preset):
    layer = read_layer(Config, read_yaml(CONFIG_FOLDER / f"{preset}.yaml"))
    assert layer
    assert layer.items() <= read_layer(Config, Config(preset=preset).to_dict()).items()


@pytest.mark.parametrize("example", sorted(CONFIG_FOLDER.glob("*.yaml")), ids=lambda path: path.stem)
def test_printed_config_reads_back(tmp_path, example):
    config = Config(example, recon="a: b #é.yuv", stats="null", content_light="1000,400")
    assert load(tmp_path, config.to_yaml()) == config
    assert yaml.safe_load(config.to_yaml()) == config.to_dict()


@pytest.mark.parametrize("keys", [{"fps": 240}, {"scale": 8}, {"interval": "1/240"}])
def test_three_ways_to_state_the_original_rate(keys):
    config = Config({"original_rate.scale": 3}, original_rate=keys)
    assert config.original_rate.rates(Fraction(30)) == [(0, 240)]


def test_segments(tmp_path):
    config = load(tmp_path, "original_rate:\n  segments:\n    - {first_frame: 9, fps: 240000/1001}\n")
    assert config.original_rate.rates(Fraction(30)) == [(0, 30), (9, Fraction(240000, 1001))]
    assert load(tmp_path, config.to_yaml()) == config
    assert Config().original_rate.rates(Fraction(30)) == []


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fps": 0}, "fps must be"),
        ({"scale": -2}, "scale must be"),
        ({"interval": "1/0"}, "interval must be"),
        ({"fps": 2**32}, "fps must be .* 32 bits"),
        ({"scale": 2**31}, "scale gives .* 32 bits"),
        ({"fps": 240, "scale": 4}, "scale and original_rate.fps are alternatives"),
        ({"fps": 240, "other_fps": [60, 0]}, r"other_fps\[1\] must be"),
        ({"other_fps": [60]}, "other_fps needs"),
        ({"segments": [{"first_frame": 3}]}, r"segments\[0\] needs"),
        ({"segments": [{"first_frame": 3, "fps": 1}, {"first_frame": 3, "fps": 2}]}, "segments must rise"),
    ],
)
def test_bad_original_rates_name_the_key(keys, message):
    with pytest.raises(ConfigError, match=f"original_rate.{message}"):
        Config(original_rate=keys).original_rate.rates(Fraction(30))
