"""Checking nested settings against a schema of dataclasses, and laying one set over another.

A layer is a flat dict from dotted keys to checked values.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from difflib import get_close_matches
from fractions import Fraction
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin

from vcodec.config.keys import Rule, keys_of
from vcodec.config.values import place_of, read_scalar
from vcodec.errors import ConfigError

T = TypeVar("T")
Layer = dict[str, Any]


def read_layer(schema: type, data: object, prefix: str = "") -> Layer:
    """Return the layer of a mapping whose keys may be nested or dotted. `prefix` is what errors put before a key."""
    layer: Layer = {}
    for path, place, value in _leaves(schema, data, prefix):
        if path in layer:
            raise ConfigError(f"{place}{prefix}{path} is set twice; keep one")
        kind, rule = find_key(schema, path)
        layer[path] = _read_value(kind, rule, value, prefix + path, place)
        conflicts = [other for other in _alternatives(schema, path) if layer.get(other) is not None]
        if conflicts and layer[path] is not None:
            raise ConfigError(f"{place}{prefix}{path} and {prefix}{conflicts[0]} are alternatives; keep one")
    return layer


def merge_layers(schema: type, layers: Iterable[Layer]) -> Layer:
    """Lay each layer over those before it. A key that is set also clears its `one_of` alternatives in them."""
    merged: Layer = {}
    for layer in layers:
        for path in (path for path, value in layer.items() if value is not None):
            for alternative in _alternatives(schema, path):
                merged.pop(alternative, None)
        merged |= layer
    return merged


def field_values(schema: type, layer: Layer) -> dict[str, Any]:
    """Return the arguments that make `schema` from a layer."""
    values = {name: layer[name] for name in keys_of(schema) if name in layer}
    for name, (kind, _) in keys_of(schema).items():
        if _is_group(kind):
            inner = {path.partition(".")[2]: value for path, value in layer.items() if path.startswith(f"{name}.")}
            values[name] = kind(**field_values(kind, inner))
    return values


def read_group(schema: type[T], data: object, prefix: str = "") -> T:
    """Check a mapping, and return it as an instance of `schema`."""
    return schema(**field_values(schema, read_layer(schema, data, prefix)))


def to_plain(value: Any) -> Any:
    """Return settings as the dicts, lists, numbers and strings that YAML and JSON hold."""
    if is_dataclass(value):
        return {item.name: to_plain(getattr(value, item.name)) for item in fields(value)}
    if isinstance(value, tuple):
        return [to_plain(item) for item in value]
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else str(value)
    return value


def find_key(schema: type, path: str) -> tuple[Any, Rule]:
    """Return the type and the rule of a dotted key; raise KeyError if there is none."""
    kind, rule = schema, Rule()
    for name in path.split("."):
        if not _is_group(kind):
            raise KeyError(path)
        kind, rule = keys_of(kind)[name]
    return kind, rule


def _is_group(kind: Any) -> bool:
    return is_dataclass(kind)


def _leaves(schema: type, data: object, prefix: str, parent: str = "") -> Iterator[tuple[str, str, object]]:
    """Yield (dotted key, place in its file, value) for each key that is not a group."""
    if data is None or data == "":
        return
    if is_dataclass(data):
        data = to_plain(data)
    if not isinstance(data, Mapping):
        what = (prefix + parent).rstrip(".") or "a config"
        raise ConfigError(f"{place_of(data)}{what} must hold lines of the form 'key: value', not {_show(data)}")
    for name, value in data.items():
        path = parent + str(name).strip().lower().replace("-", "_")
        path = getattr(schema, "ALIASES", {}).get(path, path)
        try:
            kind, _ = find_key(schema, path)
        except KeyError:
            raise ConfigError(f"{place_of(name)}unknown key {prefix + path!r}; {_suggest(schema, path)}") from None
        if _is_group(kind):
            yield from _leaves(schema, value, prefix, f"{path}.")
        else:
            yield path, place_of(name), value


def _all_paths(schema: type) -> Iterator[str]:
    for name, (kind, _) in keys_of(schema).items():
        yield name
        if _is_group(kind):
            yield from (f"{name}.{inner}" for inner in _all_paths(kind))


def _suggest(schema: type, path: str) -> str:
    known = list(_all_paths(schema))
    group, _, name = path.rpartition(".")
    siblings = [other.rpartition(".")[2] for other in known if other.rpartition(".")[0] == group]
    nearest = (
        [other for other in known if other.rpartition(".")[2] == name]
        or [f"{group}.{other}".lstrip(".") for other in get_close_matches(name, siblings, 1, 0.5)]
        or ([] if group and siblings else get_close_matches(path, known, 1, 0.5))
    )
    if nearest:
        return f"did you mean {nearest[0]!r}?"
    return "the keys here are " + ", ".join(siblings or keys_of(schema))


def _alternatives(schema: type, path: str) -> list[str]:
    """Return the other keys of the same group and `one_of`."""
    choice = find_key(schema, path)[1].one_of
    if choice is None:
        return []
    group, dot, name = path.rpartition(".")
    siblings = keys_of(find_key(schema, group)[0] if group else schema)
    return [group + dot + other for other, (_, rule) in siblings.items() if rule.one_of == choice and other != name]


def _read_value(kind: Any, rule: Rule, value: object, path: str, place: str) -> object:
    if get_origin(kind) in (Union, UnionType):
        (kind,) = (option for option in get_args(kind) if option is not NoneType)
        if value is None:
            return None
    if isinstance(value, str) and not value:  # more often a slip than a way to say null
        raise ConfigError(f"{place}{path} needs a value")
    if get_origin(kind) is tuple:
        item_kind = get_args(kind)[0]
        items = enumerate(_as_list(value, split=item_kind is not str))
        return tuple(_read_value(item_kind, rule, item, f"{path}[{index}]", place) for index, item in items)
    if _is_group(kind):
        return read_group(kind, value, f"{path}.")
    if value is None:
        raise ConfigError(f"{place}{path} needs a value")
    if get_origin(kind) is dict:  # free-form settings, which their user checks
        if not isinstance(value, Mapping):
            raise ConfigError(f"{place}{path} must hold lines of the form 'key: value', not {_show(value)}")
        return dict(value)
    if isinstance(value, Mapping | list | tuple):
        raise ConfigError(f"{place}{path} takes one value, not {_show(value)}")
    try:
        return read_scalar(kind, rule, value)
    except ValueError as expected:
        raise ConfigError(f"{place}{path} must be {expected}, not {_show(value)}") from None


def _as_list(value: object, split: bool) -> list[object]:
    if isinstance(value, list | tuple | range):
        return list(value)
    if isinstance(value, str) and split:
        return list(value.split(","))
    return [] if value is None else [value]


def _show(value: object) -> str:
    if isinstance(value, Mapping | list | tuple):
        return "a group of keys" if isinstance(value, Mapping) else "a list"
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
