"""The config keys that follow from the registry: a switch under `tools`, and a group of parameters, for each tool."""

from dataclasses import field, make_dataclass
from typing import Any, TypeVar, cast

from vcodec.config.keys import key
from vcodec.config.layers import Layer
from vcodec.config.registry import TOOLS
from vcodec.config.tool import NoParameters
from vcodec.errors import ConfigError

T = TypeVar("T", bound=type)


def _with_keys(group: T, keys: list[tuple[str, Any, Any]]) -> T:
    same_name = {"__doc__": group.__doc__, "__module__": group.__module__}
    extended = make_dataclass(group.__name__, keys, bases=(group,), namespace=same_name, frozen=True)
    extended.__module__ = group.__module__
    return cast(T, extended)


def with_switches(group: T) -> T:
    """Add each tool's switch to a dataclass."""
    return _with_keys(group, [(name, bool, key(False, f"extended: {tool.help}")) for name, tool in TOOLS.items()])


def with_parameters(group: T) -> T:
    """Add each tool's group of parameters to a dataclass."""
    kinds = {name: tool.parameters for name, tool in TOOLS.items() if tool.parameters is not NoParameters}
    return _with_keys(group, [(name, kind, field(default=kind())) for name, kind in kinds.items()])


def with_default_switches(layer: Layer) -> Layer:
    """Turn on the tools that pay if the profile is extended, and refuse any tool if it is not."""
    if layer.get("extended"):
        return {f"tools.{name}": tool.pays for name, tool in TOOLS.items()} | layer
    for name in TOOLS:
        if layer.get(f"tools.{name}"):
            raise ConfigError(f"tools.{name} is not part of H.266, so it needs --extended (extended: true)")
    return layer


def without_switches(settings: dict[str, Any]) -> dict[str, Any]:
    """Return nested settings that leave the extended tools to the profile."""
    return settings | {"tools": {name: value for name, value in settings["tools"].items() if name not in TOOLS}}


def enabled_parameters(config: Any) -> dict[str, Any]:
    """Return the parameters of each tool that a `Config` turns on and can use."""
    usable = [name for name, tool in TOOLS.items() if not (tool.inter_only and config.gop == "all-intra")]
    return {name: getattr(config, name, NoParameters()) for name in usable if getattr(config.tools, name)}
