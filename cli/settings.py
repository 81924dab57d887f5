"""Flags that stand for config keys, and the config that a command line adds up to."""

from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeVar, get_args, get_origin

import click

from vcodec.config import Config
from vcodec.config.layers import find_key
from vcodec.config.yaml_file import parse_yaml

F = TypeVar("F", bound=Callable[..., Any])


def key_option(name: str, metavar: str | None = None) -> Callable[[F], F]:
    """The flag of a config key. Its value stays text, so that the config checks it as it would a file's."""
    kind, rule = find_key(Config, Config.ALIASES.get(name, name))
    default = getattr(Config, name, None)
    flag, help = "--" + name.replace("_", "-"), rule.help + (f"; default: {default}" if default else "")
    help = f"{help[:1].upper()}{help[1:]}."
    if kind is bool:
        return click.option(flag, is_flag=True, default=None, help=help)
    choices = next((get_args(option) for option in (kind, *get_args(kind)) if get_origin(option) is Literal), ())
    return click.option(flag, metavar=metavar or "|".join(map(str, choices)), help=help)


def layer_options(function: F) -> F:
    """Add the arguments `config_files` and `assignments`."""
    files = click.option("-c", "--config", "config_files", metavar="FILE", multiple=True, help="YAML; may repeat.")
    keys = click.option("--set", "assignments", metavar="KEY=VALUE", multiple=True, help="Any config key; may repeat.")
    return files(keys(function))


def given(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


def parse_assignments(assignments: Iterable[str]) -> dict[str, object]:
    """KEY=VALUE pairs; a value may be a YAML list, group or null."""
    keys: dict[str, object] = {}
    for assignment in assignments:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise click.UsageError(f"--set needs KEY=VALUE, such as tools.ciip=false, not {assignment!r}.")
        is_yaml = value.startswith(("[", "{", '"', "'")) or value.lower() in ("~", "null")
        keys[name] = parse_yaml(value, f"--set {name}") if is_yaml else value
    return keys
