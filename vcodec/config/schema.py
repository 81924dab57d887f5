"""The whole config. Its keys are the fields of `Config` and of the classes that it inherits from."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

import vcodec_configs
from vcodec.config.coding import Coding
from vcodec.config.keys import key
from vcodec.config.layers import Layer, field_values, merge_layers, read_layer, to_plain
from vcodec.config.original_rate import OriginalRate
from vcodec.config.source import Source
from vcodec.config.tool_keys import with_default_switches, without_switches
from vcodec.config.values import BitRate

CONFIG_FOLDER = Path(vcodec_configs.__file__).parent


@dataclass(frozen=True)
class General:
    """The top-level keys: quality, picture structure, profile and the files written besides the stream."""

    preset: Literal["fast", "medium", "slow"] = key("medium", "effort: slower presets give smaller streams")
    qp: int = key(32, "quantisation parameter: lower is better and larger", 0, 63)
    bitrate: BitRate | None = key(None, "bits a second to aim for, such as 800k or 2.5M; overrides qp")
    lossless: bool = key(False, "keep every sample; overrides qp, bitrate and the tools that would lose some")
    passes: Literal[1, 2] = key(1, "with a bitrate: 2 analyses the whole file first, for steadier quality")
    chroma_qp_offset: int | None = key(None, "added to chroma's QP; default: -5 in 4:2:0, -2 in 4:2:2, else 0", -12, 12)
    gop: Literal["random-access", "low-delay", "all-intra"] = key("random-access", "picture structure")
    intra_period: int | None = key(None, "frames between intra pictures; 0: only the first; default: about 2 s", 0)
    key_frames: tuple[int, ...] = key((), "frames to code as IDR pictures, where the stream can be cut cleanly", 0)
    screen_content: Literal["auto", "always", "never"] = key(
        "auto", "the tools for text and graphics; auto: by the first frames"
    )
    internal_bit_depth: Literal[8, 10] | None = key(None, "depth of the stream; default: the input's")
    extended: bool = key(False, "the extended profile, with the tools that pay; only vcdec plays it")
    picture_hash: Literal["none", "md5", "crc", "checksum"] = key("none", "a hash SEI for decoders to check")
    threads: int | None = key(None, "worker threads, which never change the stream; default: the cores", 1, 256)
    recon: str | None = key(None, "write the reconstruction to this file (.y4m, or raw)")
    stats: str | None = key(None, "write bits, PSNR, QP, type and tool usage to this JSON file")


@dataclass(frozen=True, init=False)
class Config(Coding, Source, General):
    """Every setting of an encode, checked: `Config(qp=27, preset="fast", tools={"ciip": False})`.

    Each positional argument is a mapping or the path of a YAML file. From weakest to strongest: the defaults, the
    preset, the positional arguments in order, the keywords.
    """

    ALIASES: ClassVar[dict[str, str]] = {"original_fps": "original_rate.fps"}

    original_rate: OriginalRate = OriginalRate()

    def __init__(self, *sources: Mapping[str, Any] | str | os.PathLike[str], **keys: Any) -> None:
        layers = [read_layer(Config, _load(source)) for source in (*sources, keys)]
        layers = [{"bitrate": None} | layer if "qp" in layer else layer for layer in layers]  # the later one decides
        layers = [{"lossless": False} | layer if "qp" in layer or layer.get("bitrate") else layer for layer in layers]
        preset = merge_layers(Config, layers).get("preset", General.preset)
        values = field_values(Config, with_default_switches(merge_layers(Config, [_preset_layer(preset), *layers])))
        for item in fields(self):
            object.__setattr__(self, item.name, values.get(item.name, item.default))

    def updated(self, changes: Mapping[str, Any]) -> Self:
        """Return a copy with some keys, nested or dotted, changed. The preset is not applied again."""
        same_profile = read_layer(Config, changes).get("extended", self.extended) == self.extended
        return type(self)(self.to_dict() if same_profile else without_switches(self.to_dict()), changes)

    def to_dict(self) -> dict[str, Any]:
        plain: dict[str, Any] = to_plain(self)
        return plain

    def to_yaml(self) -> str:
        from vcodec.config.printing import to_yaml

        return to_yaml(self)


def _load(source: Mapping[str, Any] | str | os.PathLike[str]) -> object:
    from vcodec.config.yaml_file import read_yaml  # the decoder imports the schema, and needs no YAML

    return source if isinstance(source, Mapping) else read_yaml(source)


@cache
def _preset_layer(preset: str) -> Layer:
    return read_layer(Config, _load(CONFIG_FOLDER / f"{preset}.yaml"))
