"""Locks that kernels can wait on. They are the interpreter's own, which need no GIL and exist on every system."""

import ctypes
import weakref

from vcodec.jit.calls import kernel
from vcodec.jit.functions import inline
from vcodec.jit.intrinsics import call_at
from vcodec.jit.memory import Struct


class Lock(Struct):
    """A lock that any thread may release, so that one which is kept held also serves to wake a waiting thread."""

    handle: int  # the interpreter's PyThread_type_lock
    acquire_at: int  # the address of PyThread_acquire_lock
    release_at: int  # the address of PyThread_release_lock


def _address(name: str) -> int:
    return ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value or 0


def new_lock(owner: object) -> Lock:
    """Return a lock that is not held. It lasts as long as `owner`."""
    handle = ctypes.PYFUNCTYPE(ctypes.c_void_p)(_address("PyThread_allocate_lock"))()
    if not handle:
        raise MemoryError("the system has no lock to spare")
    free = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(_address("PyThread_free_lock"))
    weakref.finalize(owner, free, handle).atexit = False
    return Lock(
        handle=handle, acquire_at=_address("PyThread_acquire_lock"), release_at=_address("PyThread_release_lock")
    )


@kernel
def _lock_signature(handle: int, wait: int) -> None:
    """Give `call_at` the signature of the interpreter's lock functions. Releasing ignores the second argument."""


@inline
def acquire(lock: Lock) -> None:
    call_at(lock.acquire_at, _lock_signature, (lock.handle, 1))


@inline
def release(lock: Lock) -> None:
    call_at(lock.release_at, _lock_signature, (lock.handle, 0))
