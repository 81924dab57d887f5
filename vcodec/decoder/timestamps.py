"""The times of a frame as a row of a table."""

from fractions import Fraction

from vcodec.decoder.frames import DecodedFrame

TIMESTAMP_COLUMNS = (
    "frame",
    "poc",
    "sublayer",
    "coded_time",
    "original_time",
    "coded_removal_time",
    "original_removal_time",
)


def timestamp_row(index: int, frame: DecodedFrame) -> list[str]:
    """Return the TIMESTAMP_COLUMNS of a frame. Times are in seconds, and empty where the stream does not give them."""
    times = frame.times
    removals = (hrd.removal if hrd else None for hrd in (times.coded_hrd, times.original_hrd))
    seconds = map(_decimal, (times.coded, times.original, *removals))
    return [str(index), str(frame.poc), str(frame.temporal_id), *seconds]


def _decimal(seconds: Fraction | None) -> str:
    return "" if seconds is None else f"{float(seconds):.9f}"
