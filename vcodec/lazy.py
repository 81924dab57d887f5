"""Names that load on first use, so that a command or a compile worker imports only what it needs."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def lazy_names(module: str, homes: Mapping[str, str]) -> Callable[[str], Any]:
    """Return a `__getattr__` for `module`. Each home is a module's path, with `:name` if the name differs there."""

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home, _, name_there = homes[name].partition(":")
        return getattr(import_module(home), name_there or name)

    return load
