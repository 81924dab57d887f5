"""The 64 geometric partitions: the angle and the distance of each dividing line."""

from vcodec.jit import Int8, table

PARTITION_COUNT = 64

_ANGLES = (0, 2, 3, 4, 5, 8, 11, 12, 13, 14, 16, 18, 19, 20, 21, 24, 27, 28, 29, 30)
_QUARTER_TURN = (8, 8, 8, 8, 4, 4, 2, 1)


def _distances(angle: int) -> tuple[int, ...]:
    """Leave out lines that a binary or ternary split makes, and those that the opposite angle repeats."""
    if angle % 8 == 0:
        return (1, 3)
    return (0, 1, 2, 3) if angle < 16 else (1, 2, 3)


PARTITIONS = tuple((angle, distance) for angle in _ANGLES for distance in _distances(angle))
_HALF_TURN = (*_QUARTER_TURN, 0, *(-value for value in reversed(_QUARTER_TURN[1:])))
COSINES = (*_HALF_TURN, *(-value for value in _HALF_TURN))

ANGLE_IDX = table(Int8, [angle for angle, _ in PARTITIONS])
DISTANCE_IDX = table(Int8, [distance for _, distance in PARTITIONS])
DIS_LUT = table(Int8, COSINES)
