"""Times a function by calling it from a loop of machine code, since one call from Python outlasts most kernels."""

import ctypes
import functools
import time
from collections.abc import Callable, Sequence
from typing import Any, cast

import llvmlite.binding as llvm

from vcodec.jit import link, target
from vcodec.jit.calls import Kernel

_ROUND_NANOSECONDS = 2_000_000
_ROUNDS = 7

_LOOP = """
define void @repeat(ptr %function, i64 %count, {words}) {{
entry:
  br label %again
again:
  %done = phi i64 [0, %entry], [%next, %again]
  call void %function({words})
  %next = add i64 %done, 1
  %more = icmp slt i64 %next, %count
  br i1 %more, label %again, label %end
end:
  ret void
}}
"""


@functools.cache
def _loop(word_count: int) -> tuple[Callable[..., None], llvm.ExecutionEngine]:
    """Return the loop for functions of so many words, and the engine that holds its code."""
    words = ", ".join(f"i64 %word{index}" for index in range(word_count))
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(_LOOP.format(words=words)), target.create_machine())
    engine.finalize_object()
    return ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * (word_count + 2))(engine.get_function_address("repeat")), engine


def nanoseconds_per_run(repeat: Callable[[int], object]) -> float:
    """Return the best CPU time of one of the runs that `repeat(count)` makes."""

    def elapsed(count: int) -> int:
        start = time.thread_time_ns()
        repeat(count)
        return time.thread_time_ns() - start

    count = 1
    while elapsed(count) < _ROUND_NANOSECONDS:
        count *= 2
    return min(elapsed(count) for _ in range(_ROUNDS)) / count


def time_address(address: int, words: Sequence[int]) -> float:
    """Return the nanoseconds that one call of the machine code at `address` takes."""
    loop = _loop(len(words))[0]
    return nanoseconds_per_run(lambda count: loop(address, count, *words))


def time_kernel(function: Callable[..., Any], arguments: Sequence[Any]) -> float:
    kernel = cast(Kernel, function)
    link(kernel)
    entry, words = kernel.entry, list[int]()
    # A call with a stand-in for the entry shows the machine words that the arguments become.
    kernel.entry = lambda *passed: words.extend(passed) or 0  # type: ignore[func-returns-value]
    try:
        kernel(*arguments)
    finally:
        kernel.entry = entry
    return time_address(ctypes.cast(cast(Any, entry), ctypes.c_void_p).value or 0, words)


def time_python(function: Callable[[], object]) -> float:
    return nanoseconds_per_run(lambda count: [function() for _ in range(count)])
