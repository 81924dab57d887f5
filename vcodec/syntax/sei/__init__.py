"""Supplemental enhancement information: sei_rbsp() and sei_message() (7.3.6). Payloads have a module a family."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from vcodec.syntax.bits import require
from vcodec.syntax.nal import NalType, NalUnit


class SeiType(IntEnum):
    """The values of payloadType."""

    BUFFERING_PERIOD = 0
    PICTURE_TIMING = 1
    FILLER_PAYLOAD = 3
    USER_DATA_REGISTERED = 4
    USER_DATA_UNREGISTERED = 5
    FILM_GRAIN_CHARACTERISTICS = 19
    FRAME_PACKING_ARRANGEMENT = 45
    PARAMETER_SETS_INCLUSION = 129
    DECODING_UNIT_INFO = 130
    DECODED_PICTURE_HASH = 132
    SCALABLE_NESTING = 133
    MASTERING_DISPLAY_COLOUR_VOLUME = 137
    CONTENT_LIGHT_LEVEL = 144
    DEPENDENT_RAP_INDICATION = 145
    ALTERNATIVE_TRANSFER_CHARACTERISTICS = 147
    AMBIENT_VIEWING_ENVIRONMENT = 148
    CONTENT_COLOUR_VOLUME = 149
    EQUIRECTANGULAR_PROJECTION = 150
    GENERALIZED_CUBEMAP_PROJECTION = 153
    SPHERE_ROTATION = 154
    REGION_WISE_PACKING = 155
    OMNIDIRECTIONAL_VIEWPORT = 156
    FRAME_FIELD_INFO = 168
    SUBPICTURE_LEVEL_INFO = 203
    SAMPLE_ASPECT_RATIO_INFO = 204
    SOURCE_PICTURE_TIMING = 216


class SeiMessage(NamedTuple):
    """An SEI message whose payload is not parsed."""

    payload_type: int
    payload: bytes

    @property
    def name(self) -> str:
        try:
            return SeiType(self.payload_type).name.lower()
        except ValueError:
            return f"unknown_{self.payload_type}"


def read_sei(rbsp: bytes) -> list[SeiMessage]:
    messages = []
    position, end = 0, len(rbsp) - 1
    require(rbsp[end:] == b"\x80", "an SEI NAL unit does not end with a stop bit")
    while position < end:
        payload_type, position = _read_number(rbsp, position)
        size, position = _read_number(rbsp, position)
        require(position + size <= end, f"an SEI message of type {payload_type} is longer than its NAL unit")
        messages.append(SeiMessage(payload_type, rbsp[position : position + size]))
        position += size
    return messages


def write_sei(messages: Iterable[SeiMessage]) -> bytes:
    framed = (_number(kind) + _number(len(payload)) + payload for kind, payload in messages)
    return b"".join(framed) + b"\x80"


def sei_nal(messages: Iterable[SeiMessage], temporal_id: int = 0, suffix: bool = False) -> NalUnit:
    return NalUnit(NalType.SUFFIX_SEI if suffix else NalType.PREFIX_SEI, write_sei(messages), temporal_id)


def _read_number(rbsp: bytes, position: int) -> tuple[int, int]:
    start = position
    while position < len(rbsp) and rbsp[position] == 255:
        position += 1
    require(position < len(rbsp), "an SEI message is cut short")
    return 255 * (position - start) + rbsp[position], position + 1


def _number(value: int) -> bytes:
    return b"\xff" * (value // 255) + bytes([value % 255])
