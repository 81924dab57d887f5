"""Finds what a module's object code depends on, without compiling it, for the key of the cache."""

import functools
import hashlib
import sys
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite

from vcodec.jit import target
from vcodec.jit.functions import KERNELS_BY_MODULE, Function, Inline, KernelSource
from vcodec.jit.layout import CHECKED
from vcodec.jit.memory import STRUCTS, Table


@dataclass(frozen=True)
class Unit:
    """The kernels of one module, which compile to one object."""

    module: str
    key: str
    """A hash of all that the object code depends on, but for struct layouts."""
    callees: frozenset[str]
    """The other modules whose kernels it calls."""
    weight: int
    """Bytes of bytecode: a guess at how long compiling takes."""


@functools.cache
def _toolchain() -> bytes:
    """Return a hash of what every unit depends on: the versions, the CPU and the compiler's source."""
    versions = sys.version_info[:2], _numba_version(), llvmlite.__version__
    digest = hashlib.sha256(repr((versions, target.cpu(), target.GENERIC_VECTORS, CHECKED)).encode())
    folder = Path(__file__).parent
    for path in [folder / "layout.py", folder / "target.py", *sorted(folder.glob("compiler/*.py"))]:
        digest.update(path.read_bytes())
    return digest.digest()


def _numba_version() -> str:
    """Read the version from the installed file: importing Numba would double a warm start."""
    from importlib.util import find_spec

    spec = find_spec("numba")
    assert spec is not None and spec.origin is not None
    return hashlib.sha256(Path(spec.origin).with_name("_version.py").read_bytes()).hexdigest()


class _Walk:
    """Hashes functions and everything that they name."""

    def __init__(self) -> None:
        self.digest = hashlib.sha256(_toolchain())
        self.seen: set[int] = set()
        self.callees: set[str] = set()
        self.weight = 0

    def add(self, *facts: object) -> None:
        self.digest.update(repr(facts).encode())

    def add_function(self, function: FunctionType) -> None:
        code = function.__code__
        self.add(function.__qualname__, function.__defaults__, function.__annotations__)
        self.add_code(code, function.__globals__, function.__doc__)
        for cell in function.__closure__ or ():
            self.add_value(cell.cell_contents)

    def add_code(self, code: CodeType, namespace: dict[str, Any], docstring: str | None = None) -> None:
        self.digest.update(code.co_code)
        self.weight += len(code.co_code)
        self.add(code.co_names, code.co_varnames[: code.co_argcount])
        if CHECKED:  # its messages hold line numbers
            self.add(code.co_firstlineno, code.co_linetable)
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self.add_code(constant, namespace)
            elif not (isinstance(constant, str) and constant == docstring):
                self.add(constant)
        for name in code.co_names:
            if name in namespace:
                self.add_value(namespace[name])

    def add_value(self, value: object) -> None:
        if isinstance(value, int | float | str):
            self.add(value)
        elif isinstance(value, tuple):
            self.add(len(value))
            for item in value:
                self.add_value(item)
        elif isinstance(value, Function | FunctionType | Table):
            self.add(getattr(value, "symbol", ""))
            if id(value) not in self.seen:
                self.seen.add(id(value))
                self.add_definition(value)
            elif isinstance(value, Table):
                self.add(hashlib.sha256(value.array.data).digest())
        elif not isinstance(value, ModuleType):
            self.add(value if hasattr(value, "__origin__") or isinstance(value, type) else type(value))

    def add_definition(self, value: Function | FunctionType | Table) -> None:
        if isinstance(value, KernelSource):
            self.add(value.parameters, value.result, value.function.__defaults__)
            code = value.function.__code__
            self.add(code.co_varnames[: code.co_argcount])
            self.callees.add(value.function.__module__)
        elif isinstance(value, Inline):
            self.add_function(value.function)
        elif isinstance(value, FunctionType):
            self.add_function(value)
        elif isinstance(value, Table):
            self.add(value.element, hashlib.sha256(value.array.data).digest())


def describe_unit(module: str) -> Unit:
    """Return the unit of an imported module. Its key covers all but struct layouts: see `struct_fact`."""
    walk = _Walk()
    for kernel in KERNELS_BY_MODULE[module].values():
        walk.add(kernel.symbol, kernel.parameters, kernel.result)
        walk.add_function(kernel.function)
    return Unit(module, walk.digest.hexdigest()[:32], frozenset(walk.callees - {module}), walk.weight)


def struct_fact(name: str) -> str:
    """Return the present state of `module:Struct` (its size) or of `module:Struct.field` (its place and type).

    An object records the facts that its code used, so a new field recompiles only what it moves.
    """
    module, _, path = name.partition(":")
    class_name, _, field_name = path.partition(".")
    struct = STRUCTS.get(f"{module}:{class_name}")
    if struct is None:
        return "absent"
    if not field_name:
        return str(struct.size_in_bytes)
    field = struct.fields.get(field_name)
    return f"{field.offset} {field.layout!r}" if field else "absent"
