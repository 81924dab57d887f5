"""Just enough Matroska to hand FFmpeg access units together with their times and key frame flags."""

from fractions import Fraction

_EBML, _DOC_TYPE, _SEGMENT, _INFO, _TIMESTAMP_SCALE = "1A45DFA3", "4282", "18538067", "1549A966", "2AD7B1"
_TRACKS, _TRACK_ENTRY, _TRACK_NUMBER, _TRACK_TYPE, _CODEC_ID = "1654AE6B", "AE", "D7", "83", "86"
_CLUSTER, _TIMESTAMP, _SIMPLE_BLOCK = "1F43B675", "E7", "A3"
_UNKNOWN_SIZE = "FF"
_VIDEO = 1
_TICKS_PER_SECOND = 1_000_000
_FIRST_TRACK_AT_CLUSTER_TIME = b"\x81\0\0"
_KEY_FRAME = 0x80


def header() -> bytes:
    """The start of a file with one H.266 track."""
    track = _number(_TRACK_NUMBER, 1) + _number(_TRACK_TYPE, _VIDEO) + _element(_CODEC_ID, b"V_MPEGI/ISO/VVC")
    return (
        _element(_EBML, _element(_DOC_TYPE, b"matroska"))
        + bytes.fromhex(_SEGMENT + _UNKNOWN_SIZE)
        + _element(_INFO, _number(_TIMESTAMP_SCALE, 10**9 // _TICKS_PER_SECOND))
        + _element(_TRACKS, _element(_TRACK_ENTRY, track))
    )


def cluster(access_unit: bytes, seconds: Fraction, is_key: bool) -> bytes:
    """Return a Cluster element that holds one access unit, to be shown at `seconds`."""
    block = _FIRST_TRACK_AT_CLUSTER_TIME + bytes([_KEY_FRAME * is_key]) + access_unit
    return _element(_CLUSTER, _number(_TIMESTAMP, round(seconds * _TICKS_PER_SECOND)) + _element(_SIMPLE_BLOCK, block))


def _element(identifier: str, content: bytes) -> bytes:
    return bytes.fromhex(identifier) + (1 << 56 | len(content)).to_bytes(8) + content


def _number(identifier: str, value: int) -> bytes:
    return _element(identifier, value.to_bytes(8))
