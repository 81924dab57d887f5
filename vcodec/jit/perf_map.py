"""Names kernels for `perf`, which looks up code that has no file in a map of the process."""

import os
import struct
from collections.abc import Callable, Iterator
from pathlib import Path

import llvmlite.binding as llvm

_SYMBOL = struct.Struct("<IBBHQQ")  # of 64-bit ELF
_GLOBAL_FUNCTION = 0x12


def _functions(code: bytes) -> Iterator[tuple[str, int]]:
    """Yield the name and size of each function that an object defines."""
    file = llvm.ObjectFileRef.from_data(code)
    tables = {
        section.name(): section.data() for section in file.sections() if section.name() in (b".symtab", b".strtab")
    }
    for name, kind, _, _, _, size in _SYMBOL.iter_unpack(tables.get(b".symtab", b"")):
        if kind == _GLOBAL_FUNCTION and size:
            yield tables[b".strtab"][name:].partition(b"\0")[0].decode(), size


def add_to_perf_map(objects: list[bytes], address_of: Callable[[str], int]) -> None:
    """Append the address, size and name of each function in `objects` to this process's map."""
    with Path(f"/tmp/perf-{os.getpid()}.map").open("a") as file:
        for code in objects:
            for name, size in _functions(code):
                print(f"{address_of(name):x} {size:x} {name}", file=file)
