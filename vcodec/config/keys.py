"""How a dataclass field becomes a config key: its type says how to read it, and `key` adds the rest."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, TypeVar, get_type_hints

T = TypeVar("T")


@dataclass(frozen=True)
class Rule:
    """What a key has besides its type and its default: the arguments of `key`."""

    help: str = ""
    minimum: float | None = None
    maximum: float | None = None
    check: Callable[[str], object] | None = None
    one_of: str | None = None


def key(
    default: T,
    help: str,
    minimum: float | None = None,
    maximum: float | None = None,
    *,
    check: Callable[[str], object] | None = None,
    one_of: str | None = None,
) -> T:
    """Declare a key.

    `check` raises ValueError for a bad string. The keys of a group that share a `one_of` name are alternatives:
    setting one clears the others, and setting two in one place is an error.
    """
    return field(default=default, metadata={"rule": Rule(help, minimum, maximum, check, one_of)})


@cache
def keys_of(group: type) -> dict[str, tuple[Any, Rule]]:
    """Return the type and the rule of each key of a dataclass."""
    types = get_type_hints(group)
    return {item.name: (types[item.name], item.metadata.get("rule", Rule())) for item in fields(group)}
