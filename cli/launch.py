"""The entry points. They import a command only once Ctrl-C is handled, since imports take a while."""

import gc
import os
import sys
from importlib import import_module

EXIT_INTERRUPTED = 130


def _launch(name: str) -> None:
    # No command needs BLAS, and starting its threads slows every start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    try:
        import_module(f"vcodec_cli.{name}").main(prog_name=name)
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)


def vcenc() -> None:
    _launch("vcenc")


def vcdec() -> None:
    _launch("vcdec")


def vcinfo() -> None:
    _launch("vcinfo")


def vcrate() -> None:
    _launch("vcrate")


def vcbench() -> None:
    _launch("vcbench")
