"""Reuses picture memory, so that the decoder's footprint is that of the picture buffer."""

import weakref
from collections.abc import Callable
from typing import Generic, TypeVar

from vcodec.coding.setup.buffers import memory_key
from vcodec.syntax.layout import Layout

T = TypeVar("T")
_MAX_KINDS = 2  # resampling alternates between sizes


class Pool(Generic[T]):
    """Free lists of one type of buffer, for the latest few picture formats."""

    def __init__(self, make: Callable[[Layout], T]) -> None:
        self._make = make
        self._free: dict[tuple[int, ...], list[T]] = {}

    def take(self, layout: Layout) -> T:
        key = memory_key(layout)
        free = self._free[key] = self._free.pop(key, [])  # the latest kind comes last
        if len(self._free) > _MAX_KINDS:
            self._free.pop(next(iter(self._free))).clear()
        return free.pop() if free else self._make(layout)

    def give_back(self, item: T, layout: Layout) -> None:
        """Make `item` free for reuse. Any thread may call this."""
        self._free.get(memory_key(layout), []).append(item)

    def give_back_after(self, holder: object, item: T, layout: Layout) -> None:
        """Give `item` back once `holder` is no longer referred to."""
        weakref.finalize(holder, self.give_back, item, layout).atexit = False

    def clear(self) -> None:
        self._free.clear()
