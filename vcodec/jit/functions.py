"""Functions that are marked for the compiler: kernels, inline helpers and intrinsics."""

import functools
import inspect
from collections import defaultdict
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast, get_args, get_origin

from vcodec.jit.layout import INT, Layout, layout_of

F = TypeVar("F", bound=Callable[..., Any])
Parameter = Layout | tuple[Layout, ...]
Result = Parameter | None

KERNELS_BY_MODULE: dict[str, dict[str, "KernelSource"]] = defaultdict(dict)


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


class KernelSource(Function):
    """A function that is compiled once, to a symbol of its own. `calls.Kernel` adds the way in from Python."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        KERNELS_BY_MODULE[function.__module__][self.name] = self

    @functools.cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        code = self.function.__code__
        layouts = tuple(self._layout(name) for name in code.co_varnames[: code.co_argcount])
        if any(set(layout) != {INT} for layout in layouts if isinstance(layout, tuple)):
            raise TypeError(f"{self.name}: a tuple that a kernel takes holds only `int`s")
        return layouts

    @functools.cached_property
    def result(self) -> Result:
        return None if self.function.__annotations__["return"] in (None, "None") else self._layout("return")

    def _layout(self, name: str) -> Parameter:
        annotation = self.function.__annotations__[name]
        namespace = self.function.__globals__
        if isinstance(annotation, str):
            annotation = eval(annotation, namespace)
        origin: object = get_origin(annotation)
        if origin is tuple:
            return tuple(layout_of(item, namespace) for item in get_args(annotation))
        return layout_of(annotation, namespace)


def inline(function: F) -> F:
    """Compile `function` into each kernel that calls it. It may take vectors, `Const`s and other helpers."""
    return cast(F, Inline(function))


def intrinsic(function: F) -> F:
    """Declare an operation that the compiler implements."""
    return cast(F, Intrinsic(function))
