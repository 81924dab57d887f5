"""The angles and interpolation filters of angular intra prediction (8.4.5.2.13)."""

# fmt: off
ANGLES = (
    0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 23, 26, 29,
    32, 35, 39, 45, 51, 57, 64, 73, 86, 102, 128, 171, 256, 341, 512,
)
"""intraPredAngle, by a mode's distance from the horizontal or the vertical one."""

_CUBIC_FIRST_HALF = (
    (0, 64, 0, 0), (-1, 63, 2, 0), (-2, 62, 4, 0), (-2, 60, 7, -1), (-2, 58, 10, -2), (-3, 57, 12, -2),
    (-4, 56, 14, -2), (-4, 55, 15, -2), (-4, 54, 16, -2), (-5, 53, 18, -2), (-6, 52, 20, -2), (-6, 49, 24, -3),
    (-6, 46, 28, -4), (-5, 44, 29, -4), (-4, 42, 30, -4), (-4, 39, 33, -4), (-4, 36, 36, -4),
)
# fmt: on

INVERSE_ANGLES = tuple(round(512 * 32 / angle) if angle else 0 for angle in ANGLES)
"""invAngle, indexed like ANGLES."""

# By phase, in 32nds of a sample: fC and fG for luma, and the linear filter of chroma
CUBIC_TAPS = (*_CUBIC_FIRST_HALF, *(taps[::-1] for taps in _CUBIC_FIRST_HALF[15:0:-1]))
GAUSSIAN_TAPS = tuple((16 - phase // 2, 32 - phase // 2, 16 + phase // 2, phase // 2) for phase in range(32))
LINEAR_TAPS = tuple((0, 64 - 2 * phase, 2 * phase, 0) for phase in range(32))

GAUSSIAN_THRESHOLDS = (24, 24, 24, 14, 2, 0, 0)
"""intraHorVerDistThres, by the mean of log2 width and log2 height."""
