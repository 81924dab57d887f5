"""NAL units (7.3.1) and the Annex B byte stream that carries them."""

import re
from collections.abc import Iterator, Set
from dataclasses import dataclass
from enum import IntEnum

from vcodec.errors import UnsupportedError
from vcodec.syntax.bits import check_range, require
from vcodec.syntax.limits import MAX_NAL_UNIT_BYTES

START_CODE = b"\0\0\1"
_NEEDS_ESCAPE = re.compile(b"\0\0(?=[\0-\3]|\\Z)")


class NalType(IntEnum):
    """The values of nal_unit_type."""

    TRAIL = 0
    STSA = 1
    RADL = 2
    RASL = 3
    IDR_W_RADL = 7
    IDR_N_LP = 8
    CRA = 9
    GDR = 10
    OPI = 12
    DCI = 13
    VPS = 14
    SPS = 15
    PPS = 16
    PREFIX_APS = 17
    SUFFIX_APS = 18
    PH = 19
    AUD = 20
    EOS = 21
    EOB = 22
    PREFIX_SEI = 23
    SUFFIX_SEI = 24
    FILLER = 25
    EXTENDED_RATE = 28  # unspecified in H.266: the original rate in the extended profile
    EXTENDED_SLICE = 30  # unspecified in H.266: a slice of the extended profile


IDR_TYPES = frozenset({NalType.IDR_W_RADL, NalType.IDR_N_LP})
IRAP_TYPES = IDR_TYPES | {NalType.CRA}
RANDOM_ACCESS_TYPES = IRAP_TYPES | {NalType.GDR}
LEADING_TYPES = frozenset({NalType.RADL, NalType.RASL})
SLICE_TYPES = RANDOM_ACCESS_TYPES | LEADING_TYPES | {NalType.TRAIL, NalType.STSA}


def picture_type(nal_types: Set[int], is_mixed: bool) -> int:
    """The type by which a picture is handled; `is_mixed` is its pps_mixed_nalu_types_in_pic_flag.

    RASL slices beside RADL slices make a RASL picture. Any other mix is neither a random access point nor a leading
    picture, so it is handled as a trailing one. The flag tells a mix even where some of the slices are lost.
    """
    if len(nal_types) == 1 and not (is_mixed and nal_types & RANDOM_ACCESS_TYPES):
        return next(iter(nal_types))
    return NalType.RASL if nal_types == LEADING_TYPES else NalType.TRAIL


def escape(rbsp: bytes) -> bytes:
    """Insert emulation prevention bytes."""
    return _NEEDS_ESCAPE.sub(b"\0\0\3", rbsp)


def unescape(payload: bytes) -> bytes:
    """Remove emulation prevention bytes."""
    return payload.replace(b"\0\0\3", b"\0\0")


@dataclass(slots=True)
class NalUnit:
    """A NAL unit: the fields of nal_unit_header() (7.3.1.2), and the payload without emulation prevention bytes."""

    type: int  # a NalType, or a reserved value
    rbsp: bytes
    temporal_id: int = 0
    layer_id: int = 0
    reserved_zero_bit: int = 0  # a decoder discards the unit when it is set

    @classmethod
    def parse(cls, data: bytes) -> "NalUnit":
        """Parse the bytes between two start codes."""
        require(len(data) >= 2, "a NAL unit is shorter than its header")
        check_range("forbidden_zero_bit", data[0] >> 7, 0, 0)
        temporal_id = check_range("nuh_temporal_id_plus1", data[1] & 7, 1, 7) - 1
        return cls(data[1] >> 3, unescape(data[2:]), temporal_id, data[0] & 63, data[0] >> 6)

    def to_bytes(self) -> bytes:
        """Return the header and the escaped payload, with no start code."""
        header = bytes((self.reserved_zero_bit << 6 | self.layer_id, self.type << 3 | self.temporal_id + 1))
        return header + escape(self.rbsp)

    def to_annex_b(self) -> bytes:
        return b"\0" + START_CODE + self.to_bytes()


class AnnexBSplitter:
    """Cuts a byte stream that arrives in pieces into NAL units (still escaped, without start codes)."""

    def __init__(self) -> None:
        self._pending = bytearray()
        self._searched = 0
        self._inside_unit = False

    def push(self, data: bytes) -> list[bytes]:
        """Take the next piece of the stream, and return the units that it completes."""
        pending = self._pending
        pending += data
        units = []
        start = 0
        while (found := pending.find(START_CODE, max(start, self._searched))) >= 0:
            units += self._close(start, found)
            self._inside_unit = True
            start = found + len(START_CODE)
        if not self._inside_unit:
            start = max(len(pending) - 2, 0)
        del pending[:start]
        self._searched = max(len(pending) - 2, 0)
        if len(pending) > MAX_NAL_UNIT_BYTES:
            raise UnsupportedError(f"a NAL unit is past the limit of {MAX_NAL_UNIT_BYTES >> 20} MiB")
        return units

    def flush(self) -> list[bytes]:
        """End the stream, and return its last unit."""
        units = self._close(0, len(self._pending))
        self._pending.clear()
        self._searched = 0
        self._inside_unit = False
        return units

    def _close(self, start: int, end: int) -> list[bytes]:
        unit = bytes(self._pending[start:end]).rstrip(b"\0") if self._inside_unit else b""
        return [unit] if unit else []


def nal_units(stream: bytes) -> Iterator[NalUnit]:
    """The NAL units of a whole Annex B stream."""
    splitter = AnnexBSplitter()
    return map(NalUnit.parse, splitter.push(stream) + splitter.flush())
