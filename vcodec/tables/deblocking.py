"""The thresholds beta' and tC' of the deblocking filter, by Q (8.8.3.6.2)."""

from vcodec.jit import Int16, table

BETA = table(Int16, [0] * 16 + list(range(6, 18)) + list(range(18, 89, 2)))
"""The threshold beta', which is scaled for 8-bit samples."""

_TC_FROM_18 = (
    *(3, 4, 4, 4, 4, 5, 5, 5, 5, 7, 7, 8, 9, 10, 10, 11, 13, 14, 15, 17, 19, 21, 24, 25),
    *(29, 33, 36, 41, 45, 51, 57, 64, 71, 80, 89, 100, 112, 125, 141, 157, 177, 198, 222, 250, 280, 314, 352, 395),
)
TC = table(Int16, [0] * 18 + list(_TC_FROM_18))
"""The threshold tC', which is scaled for 10-bit samples."""
