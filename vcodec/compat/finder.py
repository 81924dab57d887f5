"""Makes the module paths and names in `MOVED` resolve to what they have become."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

from vcodec.compat.moved import MOVED
from vcodec.lazy import lazy_names

_MODULES = {old: new for old, new in MOVED.items() if ":" not in old}
_NAMES: dict[str, dict[str, str]] = defaultdict(dict)
"""For each present module, its former names and where each now lies."""
for _old, _new in MOVED.items():
    _module, _, _name = _old.partition(":")
    if _name:
        _NAMES[_MODULES.get(_module, _module)][_name] = _new


class _AliasLoader(SourceFileLoader):
    """Gives a former path the present module itself, so that no class or kernel exists twice."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self.name)

    def get_code(self, fullname: str) -> CodeType | None:
        """`python -m` runs what this returns."""
        return super().get_code(self.name)


class _FormerNamesLoader(SourceFileLoader):
    """Loads a module, and lets it and its classes answer to their former names too."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        former = _NAMES[self.name]
        vars(module)["__getattr__"] = lazy_names(self.name, {name: former[name] for name in former if "." not in name})
        for name, new in former.items():
            if "." in name:
                owner_name, _, attribute = new.partition(":")[2].partition(".")
                owner = vars(module)[owner_name]
                setattr(owner, name.partition(".")[2], vars(owner)[attribute])


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if name in _MODULES:
            present = find_spec(_MODULES[name])
            assert present is not None and present.origin is not None
            return ModuleSpec(name, _AliasLoader(present.name, present.origin), origin=present.origin)
        spec = PathFinder.find_spec(name, path) if name in _NAMES else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _FormerNamesLoader(name, spec.loader.path)
        return spec


def install() -> None:
    """Put the finder ahead of Python's own, which would not load the former names."""
    sys.meta_path.insert(0, _Finder())
