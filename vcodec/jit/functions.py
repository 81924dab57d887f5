"""The decorators that mark functions for the compiler, and calls into kernels from Python."""

import ctypes
import functools
import inspect
import operator
from collections import defaultdict
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast, get_args, get_origin

from vcodec.jit.layout import BOOL, FLOAT, INT, Layout, Pointer, Record, Scalar, layout_of
from vcodec.jit.memory import as_pointer, struct_address

F = TypeVar("F", bound=Callable[..., Any])
Result = Layout | tuple[Layout, ...] | None

KERNELS_BY_MODULE: dict[str, dict[str, "Kernel"]] = defaultdict(dict)


class Function:
    """A Python function that only the compiler gives meaning to."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = cast(FunctionType, function)
        self.name = function.__name__
        self.symbol = f"{function.__module__}.{function.__qualname__}"
        self.__doc__ = function.__doc__

    @functools.cached_property
    def signature(self) -> inspect.Signature:
        return inspect.signature(self.function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        raise TypeError(f"{self.name} runs only inside a kernel")

    def __repr__(self) -> str:
        return self.symbol


class Intrinsic(Function):
    """An operation that the compiler implements."""


class Inline(Function):
    """A helper that is compiled into its callers, once for each combination of argument types and constants."""


class Kernel(Function):
    """A function that is compiled once, to a symbol of its own."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.entry: Callable[..., Any] | None = None
        KERNELS_BY_MODULE[function.__module__][self.name] = self

    @functools.cached_property
    def parameters(self) -> tuple[Layout, ...]:
        code, annotations = self.function.__code__, self.function.__annotations__
        return tuple(
            layout_of(annotations[name], self.function.__globals__) for name in code.co_varnames[: code.co_argcount]
        )

    @functools.cached_property
    def result(self) -> Result:
        annotation, namespace = self.function.__annotations__["return"], self.function.__globals__
        if isinstance(annotation, str):
            annotation = eval(annotation, namespace)
        origin: object = get_origin(annotation)
        if origin is tuple:
            return tuple(layout_of(item, namespace) for item in get_args(annotation))
        return None if annotation is None else layout_of(annotation, namespace)

    @functools.cached_property
    def _conversions(self) -> list[tuple[Callable[[Any], Any], bool]]:
        return [(_conversion(layout), isinstance(layout, Pointer)) for layout in self.parameters]

    def bind(self, address: int) -> None:
        """Make the machine code at `address` this kernel's entry. ctypes releases the GIL around the call."""
        words: list[Any] = []
        for layout in self.parameters:
            words += [ctypes.c_double] if layout == FLOAT else [ctypes.c_int64] * _word_count(layout)
        returned = {None: None, BOOL: ctypes.c_uint8, FLOAT: ctypes.c_double}.get(self.result, ctypes.c_int64)  # type: ignore[arg-type]
        self.entry = ctypes.CFUNCTYPE(returned, *words)(address)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if self.entry is None:
            if not isinstance(self.result, Scalar | None):
                raise TypeError(f"{self.name} returns what only another kernel can take")
            link(self)
        assert self.entry is not None
        if keywords or len(arguments) != len(self.parameters):
            bound = self.signature.bind(*arguments, **keywords)
            bound.apply_defaults()
            arguments = bound.args
        words: list[Any] = []
        for (convert, is_pointer), argument in zip(self._conversions, arguments, strict=True):
            if is_pointer:
                words += convert(argument).words()
            else:
                words.append(convert(argument))
        value = self.entry(*words)
        return bool(value & 1) if self.result is BOOL else value


_CONVERSIONS: dict[Layout, Callable[[Any], Any]] = {INT: operator.index, BOOL: bool, FLOAT: float}


def _conversion(layout: Layout) -> Callable[[Any], Any]:
    if isinstance(layout, Pointer):
        return functools.partial(as_pointer, layout.element)
    if isinstance(layout, Record):
        return functools.partial(struct_address, layout.struct)
    return _CONVERSIONS.get(layout, operator.index)


def _word_count(layout: Layout) -> int:
    return layout.size // 8 if isinstance(layout, Pointer) else 1


def kernel(function: F) -> F:
    """Compile `function` to machine code that Python and other kernels can call."""
    return cast(F, Kernel(function))


def inline(function: F) -> F:
    """Compile `function` into each kernel that calls it. It may take vectors, `Const`s and other helpers."""
    return cast(F, Inline(function))


def intrinsic(function: F) -> F:
    """Declare an operation that the compiler implements."""
    return cast(F, Intrinsic(function))


def link(*kernels: Callable[..., Any]) -> None:
    """Make `kernels` ready to run, compiling what the cache lacks. A first call does this by itself."""
    from vcodec.jit import linker

    linker.link([cast(Kernel, each) for each in kernels])


def link_imported(*packages: str) -> None:
    """Link what has been imported of `packages` in one go, so that no worker thread has to wait for a compiler."""
    prefixes = tuple(f"{package}." for package in packages)
    modules = [kernels for module, kernels in list(KERNELS_BY_MODULE.items()) if module.startswith(prefixes)]
    firsts = (next(iter(kernels.values())) for kernels in modules if kernels)
    link(*(first for first in firsts if first.entry is None))


def address_of(function: Callable[..., Any]) -> int:
    """Return where a kernel's machine code lies, for `call_at`."""
    if cast(Kernel, function).entry is None:
        link(function)
    return ctypes.cast(cast(Any, function).entry, ctypes.c_void_p).value or 0
