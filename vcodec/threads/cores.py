"""How many cores this process may use, and threads to run on them."""

import contextlib
import os
import threading
from collections.abc import Callable, Iterable

_STACK_BYTES = 8 << 20  # kernels keep their scratch memory on the stack


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_threads(serve: Callable[[int], None], indices: Iterable[int]) -> list[threading.Thread]:
    """Start a thread that can run kernels for each index, or as many as the system allows."""
    threads = []
    previous = threading.stack_size(_STACK_BYTES)
    try:
        with contextlib.suppress(RuntimeError):
            for index in indices:
                thread = threading.Thread(target=serve, args=(index,), name="vcodec", daemon=True)
                thread.start()
                threads.append(thread)
    finally:
        threading.stack_size(previous)
    return threads
