"""The matrices of the primary transforms (8.7.4.5), unfolded from the few magnitudes that each one has."""

import numpy as np
from numpy.typing import NDArray

DCT2, DST7, DCT8 = 0, 1, 2
"""The values of trType."""

# fmt: off
_COSINES = (  # of 0 to 64 times pi / 128; the first is scaled as the DC row needs it
    64, 91, 90, 90, 90, 90, 90, 90, 89, 88, 88, 87, 87, 86, 85, 84, 83, 83, 82, 81, 80, 79, 78, 77, 75, 73, 73, 71, 70,
    69, 67, 65, 64, 62, 61, 59, 57, 56, 54, 52, 50, 48, 46, 44, 43, 41, 38, 37, 36, 33, 31, 28, 25, 24, 22, 20, 18, 15,
    13, 11, 9, 7, 4, 2, 0,
)
_SINES = {  # of 1 to size times pi / (2 * size + 1)
    4: (29, 55, 74, 84),
    8: (17, 32, 46, 60, 71, 78, 85, 86),
    16: (8, 17, 25, 33, 40, 48, 55, 62, 68, 73, 77, 81, 85, 87, 88, 88),
    32: (4, 9, 13, 17, 21, 26, 30, 34, 38, 42, 46, 50, 53, 56, 60, 63,
         66, 68, 72, 74, 77, 78, 80, 82, 84, 85, 86, 87, 88, 89, 90, 90),
}
# fmt: on


def transform_matrix(kind: int, size: int) -> NDArray[np.int16]:
    """Return transMatrix as [frequency][sample]. DST7 and DCT8 have the sizes 4 to 32, DCT2 has 2 to 64."""
    frequency, sample = np.arange(size)[:, None], np.arange(size)
    if kind == DCT2:
        half_period = np.array([*_COSINES, *(-value for value in _COSINES[-2:0:-1])], np.int16)
        phase = frequency * (2 * sample + 1) * (64 // size)
    else:
        half_period = np.array([0, *_SINES[size], *_SINES[size][::-1]], np.int16)
        phase = (2 * frequency + 1) * (sample + 1 if kind == DST7 else size - sample)
        if kind == DCT8:
            phase += frequency * len(half_period)
    return np.take(np.concatenate([half_period, -half_period]), phase, mode="wrap")
