"""Kernels: annotated Python functions, compiled one module at a time and cached as object code.

docs/kernels.md describes the language. Vector operations are in `vcodec.jit.simd`.
"""

from vcodec.jit.build import show_progress
from vcodec.jit.calls import address_of, kernel, link, link_imported
from vcodec.jit.functions import inline
from vcodec.jit.intrinsics import (
    assign,
    call_at,
    clear,
    clip,
    copy,
    count_ones,
    fill,
    floor_log2,
    local,
    null,
    position_of,
    prefetch,
    same,
    trailing_zeros,
    view_as,
)
from vcodec.jit.layout import Const, Int8, Int16, Int32, Ref, Sample, Uint8, Uint16, Uint32
from vcodec.jit.memory import Ptr, Struct, allocate, array, pointer, table

__all__ = [
    "Const",
    "Int8",
    "Int16",
    "Int32",
    "Ptr",
    "Ref",
    "Sample",
    "Struct",
    "Uint8",
    "Uint16",
    "Uint32",
    "address_of",
    "allocate",
    "array",
    "assign",
    "call_at",
    "clear",
    "clip",
    "copy",
    "count_ones",
    "fill",
    "floor_log2",
    "inline",
    "kernel",
    "link",
    "link_imported",
    "local",
    "null",
    "pointer",
    "position_of",
    "prefetch",
    "same",
    "show_progress",
    "table",
    "trailing_zeros",
    "view_as",
]
