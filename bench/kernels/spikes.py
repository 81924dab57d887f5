"""Times the vector kernels in the shared folder's spikes/, which the project's own must keep up with."""

import importlib
import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from vcodec_bench.kernels.timing import time_address

_KERNELS = {"8-tap filter": "filter_vectors", "sad": "sad_vectors", "4x4 satd": "satd_vectors"}
_TAPS = (-1, 4, -11, 40, 40, -11, 4, -1)


def spike_folder() -> Path:
    return Path(os.environ.get("VCODEC_TEST_DATA", "../shared")) / "spikes"


def spike_speeds(folder: Path) -> dict[str, float]:
    """Return samples per nanosecond for each spike and block size."""
    sys.path.insert(0, str(folder))
    try:
        spikes = importlib.import_module("kernels")
    finally:
        sys.path.pop(0)
    with tempfile.TemporaryDirectory() as cache:
        spikes.link(Path(cache, "kernels"))
    a, b = np.random.default_rng(0).integers(0, 1024, (2, 80, spikes.STRIDE), dtype=np.int16)
    taps = np.array(_TAPS, np.int16)
    buffers = [each.ctypes.data for each in (a, b, taps)]
    return {
        f"{name} {size}x{size}": size**2 / time_address(getattr(spikes, symbol).slot.value, [*buffers, size, size])
        for name, symbol in _KERNELS.items()
        for size in (16, 64)
    }
