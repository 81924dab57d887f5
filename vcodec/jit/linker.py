"""Loads the object code of kernels into this process, after compiling what the cache lacks."""

import ctypes
import functools
import os
import threading
from collections.abc import Sequence

import llvmlite.binding as llvm

from vcodec.jit import build, cache, target
from vcodec.jit.fingerprint import Unit, describe_unit
from vcodec.jit.functions import KernelSource
from vcodec.jit.layout import FAULT_SYMBOL
from vcodec.jit.perf_map import add_to_perf_map

FAULT_EXIT_CODE = 70

_lock = threading.Lock()
_loaded: set[str] = set()


@ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_char_p)  # type: ignore[untyped-decorator]
def _stop_at_fault(kernel: bytes, fault: bytes) -> None:
    """Report a failed check of checked mode and end the process: a kernel cannot unwind, and must not go on."""
    os.write(2, b"vcodec: kernel %s: %s\n" % (kernel, fault))
    os._exit(FAULT_EXIT_CODE)


@functools.cache
def _engine() -> llvm.ExecutionEngine:
    machine = target.create_machine()
    llvm.add_symbol(FAULT_SYMBOL, ctypes.cast(_stop_at_fault, ctypes.c_void_p).value)
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine, use_lmm=True)


def _missing_units(kernels: Sequence[KernelSource]) -> list[Unit]:
    """Return the units of `kernels`, and of all that they call, that are not loaded yet."""
    units: dict[str, Unit] = {}
    waiting = {kernel.function.__module__ for kernel in kernels}
    while waiting:
        module = waiting.pop()
        if module not in units and module not in _loaded:
            units[module] = describe_unit(module)
            waiting |= units[module].callees
    return list(units.values())


def _object_code(units: list[Unit]) -> list[bytes]:
    found = {unit: cache.read(unit) for unit in units}
    # Workers import modules by name, which is safe only for our own.
    ours = [unit for unit, code in found.items() if code is None and unit.module.startswith("vcodec")]
    if ours:
        build.compile_in_workers(ours, cache.folder())
    return [code or cache.read(unit) or _compile_here(unit) for unit, code in found.items()]


def _compile_here(unit: Unit) -> bytes:
    from vcodec.jit.compiler.worker import compile_cached

    return compile_cached(unit)


def load(kernels: Sequence[KernelSource]) -> list[int]:
    """Load `kernels` and all that they call, and return their addresses."""
    with _lock:
        units = _missing_units(kernels)
        objects = _object_code(units)
        for code in objects:
            _engine().add_object_file(llvm.ObjectFileRef.from_data(code))
        _engine().finalize_object()
        _loaded.update(unit.module for unit in units)
        if units and os.environ.get("VCODEC_PERF_MAP"):
            add_to_perf_map(objects, _engine().get_function_address)
        return [_address(kernel) for kernel in kernels]


def _address(kernel: KernelSource) -> int:
    address: int = _engine().get_function_address(kernel.symbol)
    if not address:
        raise RuntimeError(f"{kernel.symbol} was defined after its module had been linked")
    return address
