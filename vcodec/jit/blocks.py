"""Allocates the memory behind structs and buffers: zeroed, and aligned to a cache line."""

import contextlib
import ctypes
import mmap
import weakref
from collections import deque
from typing import Any

_CACHE_LINE = 64
_LAZY_BYTES = 1 << 18
_HUGE_PAGE = 1 << 21
_LARGEST_SPARE = 1 << 25
_spares: deque[mmap.mmap] = deque(maxlen=8)
"""Mappings that were used in full. Clearing one costs far less than touching new pages, and stalls no other thread."""


class Block:
    """Owns memory, and keeps alive whatever Python made that memory point to."""

    __slots__ = ("__weakref__", "start", "storage", "targets")

    def __init__(self, storage: object, start: int) -> None:
        self.storage = storage
        self.start = start  # the first aligned address
        self.targets: dict[int, Any] = {}  # by the address of the pointer to each


def _address(storage: mmap.mmap | bytearray) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(storage))


def zeroed(size: int) -> Block:
    # Untouched pages of a mapping cost nothing, so worst-case capacities are cheap.
    storage = mmap.mmap(-1, size, access=mmap.ACCESS_COPY) if size >= _LAZY_BYTES else bytearray(size + _CACHE_LINE)
    start = _address(storage)
    return Block(storage, start + -start % _CACHE_LINE)


def _take_spare(length: int) -> mmap.mmap | None:
    for storage in list(_spares):
        if len(storage) == length:
            with contextlib.suppress(ValueError):  # another thread has taken it
                _spares.remove(storage)
                return storage
    return None


def zeroed_in_huge_pages(size: int) -> Block:
    """Like `zeroed`, but in huge pages if `size` fills one and the system has them."""
    if size < _HUGE_PAGE or not hasattr(mmap, "MADV_HUGEPAGE"):
        return zeroed(size)
    spare = _take_spare(size + _HUGE_PAGE)
    storage = spare or mmap.mmap(-1, size + _HUGE_PAGE, access=mmap.ACCESS_COPY)
    skipped = -_address(storage) % _HUGE_PAGE
    block = Block(storage, _address(storage) + skipped)
    if spare:
        ctypes.memset(block.start, 0, size)
    else:
        with contextlib.suppress(OSError):  # a system without them
            storage.madvise(mmap.MADV_HUGEPAGE, skipped, size)
    if size <= _LARGEST_SPARE:
        weakref.finalize(block, _spares.append, storage).atexit = False
    return block
