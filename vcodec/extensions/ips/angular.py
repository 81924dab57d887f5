"""The reference line and the PDPC of IPS's angular prediction.

A horizontal mode is transposed, so that every mode is a vertical one, `slant` steps from mode 50. `main` is then the
reference line above the block, and `side` the one to its left.
"""

from vcodec.dsp.angular import combine_with_left
from vcodec.dsp.planar import PDPC_WEIGHTS, pdpc_scale
from vcodec.jit import Int16, Ptr, Sample, clip, copy, fill, floor_log2, kernel, table
from vcodec.jit.simd import load, narrow, store, widen
from vcodec.tables.intra import ANGLES, INVERSE_ANGLES

_ANGLES = table(Int16, ANGLES)
_INVERSE_ANGLES = table(Int16, INVERSE_ANGLES)
BEFORE_CORNER = 64 + 4  # room for the samples that a negative angle projects from `side`
LINE_SIZE = BEFORE_CORNER + 2 * 64 + 16


@kernel
def angle_of(slant: int) -> int:
    """Return intraPredAngle for a mode `slant` steps from the vertical."""
    angle: int = _ANGLES[abs(slant)]
    return angle if slant >= 0 else -angle


@kernel
def extend_line(main: Ptr[Sample], side: Ptr[Sample], slant: int, width: int, height: int, line: Ptr[Sample]) -> None:
    """Copy `main` to `line`, with all that eight taps reach past its ends. All three start at the corner."""
    copy(line, main, 2 * width + 1)
    fill(line + (2 * width + 1), main[2 * width], 8)
    if slant < 0:
        for i in range(1, 3 - (height * angle_of(slant) >> 5)):
            line[-i] = side[min((i * _INVERSE_ANGLES[-slant] + 256) >> 9, height)]
    else:
        line[-1], line[-2] = side[1], side[2]


@kernel
def apply_pdpc(
    side: Ptr[Sample], slant: int, target: Ptr[Sample], stride: int, width: int, height: int, bit_depth: int
) -> None:
    """Apply H.266's position-dependent combination to a prediction."""
    if slant > 0:
        scale = min(2, floor_log2(height) - floor_log2(3 * _INVERSE_ANGLES[slant] - 2) + 8)
        if scale >= 0:
            combine_with_left(side, target, stride, width, height, _INVERSE_ANGLES[slant], scale)
    elif slant == 0:
        for x in range(0, min(width, 12), 4):
            weights = widen(load(PDPC_WEIGHTS[pdpc_scale(width, height, True)], x, 4))
            for y in range(height):
                change = narrow((weights * (side[1 + y] - side[0]) + 32) >> 6)
                store(target, y * stride + x, clip(load(target, y * stride + x, 4) + change, 0, (1 << bit_depth) - 1))
