"""The compiling process: it reads a module's name a line, fills the cache, and answers with a line."""

import contextlib
import gc
import importlib
import sys

from vcodec.jit import cache
from vcodec.jit.compiler.unit import compile_module
from vcodec.jit.fingerprint import Unit, describe_unit


def compile_cached(unit: Unit) -> bytes:
    """Return the unit's object code, compiling it unless another process has just done so."""
    with cache.locked(unit):
        code = cache.read(unit)
        if code is None:
            code, struct_names = compile_module(unit.module)
            cache.write(unit, code, struct_names)
        return code


def _serve() -> None:
    gc.freeze()
    gc.set_threshold(200_000)  # compiling makes millions of objects and little garbage
    for line in sys.stdin:
        # The parent compiles a failed unit again, and so raises the error where the user sees it.
        with contextlib.suppress(Exception):
            compile_cached(describe_unit(importlib.import_module(line.strip()).__name__))
        print(flush=True)


if __name__ == "__main__":
    _serve()
