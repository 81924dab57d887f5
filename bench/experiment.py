"""What to measure: the clips, the QPs, an anchor config, and what to compare with it."""

import glob
import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from vcodec import Config, ConfigError
from vcodec.config.keys import key
from vcodec.config.layers import Layer, read_layer
from vcodec.config.yaml_file import read_yaml
from vcodec_bench.data import data_file
from vcodec_bench.derived import RECIPES, check_recipe, derive
from vcodec_bench.peers import parse_peer

ANCHOR = "anchor"
Kind = Literal["anchor", "tool-off", "tool-on", "variant", "peer"]

# Curves are comparable only if they code the same frames at the same QPs.
_SHARED_KEYS = ("frames", "skip", "size", "pix_fmt", "fps")
_RESERVED_KEYS = {
    **dict.fromkeys(["qp", "bitrate", "lossless"], "qps sets the rate"),
    **dict.fromkeys(["recon", "stats"], "no file is kept"),
}
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Experiment:
    """The keys of an experiment file."""

    clips: tuple[str, ...] = key((), "files that vcenc reads")
    frames: int | None = key(None, "use at most this many frames of each clip", 1)
    qps: tuple[int, ...] = key((22, 27, 32, 37), "the points of each curve", 0, 63)
    gops: tuple[Literal["random-access", "low-delay", "all-intra"], ...] = key((), "default: the anchor's")
    configs: tuple[str, ...] = key((), "config files of the anchor")
    anchor: dict[str, Any] | None = key(None, "config keys of the anchor")
    off: tuple[str, ...] = key((), "tools to remove from the full set, one at a time")
    on: tuple[str, ...] = key((), "tools to add to the anchor, one at a time")
    variants: dict[str, Any] | None = key(None, "names, each with the config keys that it changes")
    sweep: dict[str, Any] | None = key(None, "config keys, each with a list of values to try")
    peers: tuple[str, ...] = key((), "other encoders, as NAME:PRESET", check=parse_peer)
    metrics: tuple[Literal["ssim", "vmaf"], ...] = key((), "measured besides PSNR")
    data: tuple[str, ...] = key((), "further clips, by their paths in the data folder")
    derived: tuple[str, ...] = key((), "further clips, made from files of the data folder", check=check_recipe)
    peer_bit_depth: Literal[8, 10] | None = key(None, "the depth at which peers code; default: the clip's")
    vvenc_intra_seconds: int | None = key(None, "VVenC's intra period; default: the anchor's", 1)
    start_up: bool = key(False, "time vcenc as a whole process, as the peers are timed")


@dataclass(frozen=True)
class Variant:
    """One curve for each clip. A peer's config is the anchor's, from which it takes the picture structure."""

    name: str
    kind: Kind
    gop: str
    config: Config


def read_experiment(path: str) -> Layer:
    """Paths in the file are relative to it, and clips may be patterns such as clips/*.y4m."""
    layer, folder = read_layer(Experiment, read_yaml(path)), Path(path).parent
    layer["clips"] = tuple(clip for name in layer.get("clips", ()) for clip in _expand(folder, name))
    layer["configs"] = tuple(str(folder / name) for name in layer.get("configs", ()))
    return layer


def _expand(folder: Path, name: str) -> list[str]:
    matches = [] if (folder / name).exists() else sorted(glob.glob(name, root_dir=folder))  # noqa: PTH207
    return [str(folder / match) for match in matches or [name]]


def only_clips(experiment: Experiment, prefixes: tuple[str, ...]) -> Experiment:
    """The experiment with just the clips whose names start with one of `prefixes`."""
    lists = {"clips": experiment.clips, "data": experiment.data, "derived": experiment.derived}
    stems = [Path(name).stem for names in lists.values() for name in names]
    for prefix in prefixes:
        if not any(stem.startswith(prefix) for stem in stems):
            raise ConfigError(f"no clip's name starts with {prefix!r}; the clips are {', '.join(stems)}")
    kept: dict[str, Any] = {
        field: tuple(name for name in names if Path(name).stem.startswith(prefixes)) for field, names in lists.items()
    }
    return replace(experiment, **kept)


def clip_paths(experiment: Experiment, derived_folder: Path) -> list[str]:
    """Every clip of the experiment as a file. None is derived unless all sources are there."""
    found = [data_file(name) for name in experiment.data]
    for name in experiment.derived:
        data_file(RECIPES[name].source)
    made = [derive(name, derived_folder) for name in experiment.derived]
    return [*experiment.clips, *map(str, found + made)]


def variants_of(experiment: Experiment, overrides: Mapping[str, Any]) -> list[Variant]:
    """For each GOP type, the anchor and then all that is compared with it. `overrides` go over the anchor's keys."""
    layers = _anchor_layers(experiment, overrides)
    variants = []
    for gop in dict.fromkeys(experiment.gops or [Config(*layers).gop]):
        anchor = Config(*layers, {"gop": gop})
        variants.append(Variant(ANCHOR, "anchor", gop, anchor))
        for name, kind, changes in _changes(experiment):
            _refuse_keys(changes, name, _RESERVED_KEYS | dict.fromkeys(_SHARED_KEYS, "only the anchor may"))
            variants.append(Variant(name, kind, gop, Config(*layers, {"gop": gop}, changes)))
    return variants


def _anchor_layers(experiment: Experiment, overrides: Mapping[str, Any]) -> list[Any]:
    stated = [experiment.anchor or {}, overrides]
    for keys in stated:
        _refuse_keys(keys, "the anchor", _RESERVED_KEYS)
    frames = {"frames": experiment.frames} if experiment.frames else {}
    layers: list[Any] = [{"threads": 1}, *experiment.configs, *stated, frames]
    if both := set(experiment.on) & set(experiment.off):
        raise ConfigError(f"{both.pop()} is to be tested both on and off; that takes two runs")
    switches = {f"tools.{tool}": tool in experiment.off for tool in (*experiment.off, *experiment.on)}
    before = read_layer(Config, Config(*layers))
    for name, value in read_layer(Config, switches).items():
        if before[name] != value:
            _log.info(f"{name} is turned {'on' if value else 'off'} in the anchor, so that it can be tested")
    return [*layers, switches]


def _refuse_keys(keys: Mapping[str, Any], owner: str, reasons: dict[str, str]) -> None:
    for name in read_layer(Config, keys):
        if name in reasons:
            raise ConfigError(f"{owner} cannot set {name}: {reasons[name]}")


def _changes(experiment: Experiment) -> list[tuple[str, Kind, Any]]:
    changes: list[tuple[str, Kind, Any]] = []
    changes += [(f"{tool} off", "tool-off", {f"tools.{tool}": False}) for tool in dict.fromkeys(experiment.off)]
    changes += [(f"{tool} on", "tool-on", {f"tools.{tool}": True}) for tool in dict.fromkeys(experiment.on)]
    changes += [(str(name), "variant", keys or {}) for name, keys in (experiment.variants or {}).items()]
    for name, values in (experiment.sweep or {}).items():
        listed = values if isinstance(values, list) else [values]
        changes += [(f"{name}={value}", "variant", {name: value}) for value in listed]
    changes += [(":".join(peer), "peer", {}) for peer in dict.fromkeys(map(parse_peer, experiment.peers))]
    names = [ANCHOR]
    for name, _, _ in changes:
        if name in names:
            raise ConfigError(f"two curves are named {name!r}; rename one")
        names.append(name)
    return changes
