"""Loads object code into this process and ties kernels to their addresses."""

import ctypes
import functools
import os
import threading

import llvmlite.binding as llvm

from vcodec.jit import build, cache, target
from vcodec.jit.fingerprint import Unit, describe_unit
from vcodec.jit.functions import Kernel
from vcodec.jit.perf_map import add_to_perf_map

FAULT_SYMBOL = "vcodec.fault"
FAULT_EXIT_CODE = 70

_lock = threading.Lock()
_loaded: set[str] = set()


@ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_char_p)  # type: ignore[untyped-decorator]
def _stop_at_fault(kernel: bytes, fault: bytes) -> None:
    """Checked mode ends here: a kernel cannot unwind, and must not go on."""
    os.write(2, b"vcodec: kernel %s: %s\n" % (kernel, fault))
    os._exit(FAULT_EXIT_CODE)


@functools.cache
def _engine() -> llvm.ExecutionEngine:
    machine = target.create_machine()
    llvm.add_symbol(FAULT_SYMBOL, ctypes.cast(_stop_at_fault, ctypes.c_void_p).value)
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine, use_lmm=True)


def _missing_units(kernels: list[Kernel]) -> list[Unit]:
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


def link(kernels: list[Kernel]) -> None:
    """Load `kernels` and all that they call."""
    with _lock:
        units = _missing_units(kernels)
        objects = _object_code(units)
        for code in objects:
            _engine().add_object_file(llvm.ObjectFileRef.from_data(code))
        _engine().finalize_object()
        _loaded.update(unit.module for unit in units)
        if units and os.environ.get("VCODEC_PERF_MAP"):
            add_to_perf_map(objects, _engine().get_function_address)
        for kernel in kernels:
            address = _engine().get_function_address(kernel.symbol)
            if not address:
                raise RuntimeError(f"{kernel.symbol} was defined after its module had been linked")
            kernel.bind(address)
