"""What can be wrong with slice data. A kernel cannot raise, so it records one of these codes."""

TRUNCATED, BAD_END, BAD_QP_DELTA, BAD_MVD, BAD_LEVEL, BAD_SPLIT, BAD_PALETTE, BAD_FILTER, NOT_CODABLE, FULL = range(
    1, 11
)

MESSAGES = {
    TRUNCATED: "the slice data ends before its last CTU",
    BAD_END: "the slice data does not end where its CTUs do",
    BAD_QP_DELTA: "a QP delta is out of range",
    BAD_MVD: "a motion vector difference is out of range",
    BAD_LEVEL: "a coefficient level is out of range",
    BAD_SPLIT: "a block at the picture's edge has no legal split",
    BAD_PALETTE: "a palette is out of range",
    BAD_FILTER: "a CTU names a loop filter that does not exist",
    NOT_CODABLE: "a block holds a choice that its syntax cannot express",
    FULL: "the slice data does not fit its buffer",
}
