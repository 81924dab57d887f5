"""The 64 partitions of the geometric partitioning mode, GPM (8.5.7): the angle and distance of each dividing line."""

from vcodec.jit import Int8, table

PARTITION_COUNT = 64

_ANGLES = (0, 2, 3, 4, 5, 8, 11, 12, 13, 14, 16, 18, 19, 20, 21, 24, 27, 28, 29, 30)
_QUARTER_TURN = (8, 8, 8, 8, 4, 4, 2, 1)


def _distances(angle: int) -> tuple[int, ...]:
    """Return an angle's distanceIdx values, less lines that a split makes or that the opposite angle repeats."""
    if angle % 8 == 0:
        return (1, 3)
    return (0, 1, 2, 3) if angle < 16 else (1, 2, 3)


PARTITIONS = tuple((angle, distance) for angle in _ANGLES for distance in _distances(angle))
"""angleIdx and distanceIdx, by merge_gpm_partition_idx."""
_HALF_TURN = (*_QUARTER_TURN, 0, *(-value for value in reversed(_QUARTER_TURN[1:])))
COSINES = (*_HALF_TURN, *(-value for value in _HALF_TURN))
"""disLut: a coarse cosine, times 8, of each of the 32 angles."""

ANGLE_IDX = table(Int8, [angle for angle, _ in PARTITIONS])
DISTANCE_IDX = table(Int8, [distance for _, distance in PARTITIONS])
DIS_LUT = table(Int8, COSINES)
