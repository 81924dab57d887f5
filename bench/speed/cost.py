"""What a command costs as a whole process, start-up included."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from vcodec import Error


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def own_command(name: str, *arguments: object) -> list[str]:
    """The command line of vcenc or vcdec as installed beside this interpreter, without progress output."""
    return [str(Path(sys.executable).with_name(name)), *map(str, arguments), "-q"]


def measure(command: Sequence[str], variables: Mapping[str, str] | None = None) -> Cost:
    """Run the command with `variables` added to its environment, and drop its standard output."""
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env={**os.environ, **(variables or {})}) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise Error(f"{command[0]} failed")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak / 1e6)
