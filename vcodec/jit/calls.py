"""Calls into kernels from Python. The first one has the linker load or compile their code."""

import ctypes
import functools
import operator
from collections.abc import Callable
from typing import Any, cast

from vcodec.jit.functions import KERNELS_BY_MODULE, F, KernelSource, Parameter
from vcodec.jit.layout import BOOL, FLOAT, INT, Choice, Layout, Pointer, Record, Scalar
from vcodec.jit.memory import as_pointer, struct_address


class Kernel(KernelSource):
    """A kernel that Python can call."""

    entry: Callable[..., Any] | None = None

    @functools.cached_property
    def _conversions(self) -> list[tuple[Callable[[Any], Any], bool]]:
        """For each parameter, what turns an argument into machine words, and whether it gives several."""
        return [(_conversion(layout), isinstance(layout, Pointer | tuple)) for layout in self.parameters]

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
        for (convert, gives_several), argument in zip(self._conversions, arguments, strict=True):
            if gives_several:
                words += convert(argument)
            else:
                words.append(convert(argument))
        value = self.entry(*words)
        return bool(value & 1) if self.result is BOOL else value


_CONVERSIONS: dict[Layout, Callable[[Any], Any]] = {INT: operator.index, BOOL: bool, FLOAT: float}


def _conversion(layout: Parameter) -> Callable[[Any], Any]:
    if isinstance(layout, tuple):
        return lambda numbers: [operator.index(number) for number, _ in zip(numbers, layout, strict=True)]
    if isinstance(layout, Pointer):
        return lambda value: as_pointer(layout.element, value).words()
    if isinstance(layout, Record):
        return functools.partial(struct_address, layout.struct)
    return layout.position if isinstance(layout, Choice) else _CONVERSIONS.get(layout, operator.index)


def _word_count(layout: Parameter) -> int:
    if isinstance(layout, tuple):
        return len(layout)
    return layout.size // 8 if isinstance(layout, Pointer) else 1


def kernel(function: F) -> F:
    """Compile `function` to machine code that Python and other kernels can call."""
    return cast(F, Kernel(function))


def link(*kernels: Callable[..., Any]) -> None:
    """Make `kernels` ready to run, compiling what the cache lacks. A first call does this by itself."""
    from vcodec.jit import linker  # it loads LLVM

    wanted = [cast(Kernel, each) for each in kernels]
    for each, address in zip(wanted, linker.load(wanted), strict=True):
        each.bind(address)


def link_imported(*packages: str) -> None:
    """Link what has been imported of `packages` in one go, so that no worker thread has to wait for a compiler."""
    prefixes = tuple(f"{package}." for package in packages)
    modules = [kernels for module, kernels in list(KERNELS_BY_MODULE.items()) if module.startswith(prefixes)]
    firsts = (cast(Kernel, next(iter(kernels.values()))) for kernels in modules if kernels)
    link(*(first for first in firsts if first.entry is None))


def address_of(function: Callable[..., Any]) -> int:
    """Return where a kernel's machine code lies, for `call_at`."""
    if cast(Kernel, function).entry is None:
        link(function)
    return ctypes.cast(cast(Any, function).entry, ctypes.c_void_p).value or 0
