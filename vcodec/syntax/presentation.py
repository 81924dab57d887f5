"""A VideoFormat in a stream, both ways: size, rate and VUI in the SPS; HDR metadata and an odd size in SEI."""

import struct
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from vcodec.errors import StreamError
from vcodec.media.format import ChromaFormat, Color, ContentLight, MasteringDisplay, VideoFormat
from vcodec.syntax.groups import Window
from vcodec.syntax.hrd import TimingHrd
from vcodec.syntax.layout import Layout
from vcodec.syntax.profile import MAIN_10, MAIN_10_444
from vcodec.syntax.sei import SeiMessage, SeiType
from vcodec.syntax.sps import Sps
from vcodec.syntax.vui import EXTENDED_SAR, UNSPECIFIED_CHROMA_LOCATION, Vui

# A conformance window crops whole chroma samples. This message says that one more luma column or row is padding.
ODD_SIZE_UUID = bytes.fromhex("5d1e8a37c94b4f62a7e3196bd4c2f851")
_MASTERING_DISPLAY = struct.Struct(">8H2I")
_CONTENT_LIGHT = struct.Struct(">2H")


def set_format(sps: Sps, format: VideoFormat) -> None:
    """Fill in the profile, sampling, padded size, cropping, rate and VUI. The minimum block size must be set."""
    sps.ptl.general_profile_idc = MAIN_10_444 if format.chroma > ChromaFormat.YUV420 else MAIN_10
    sps.chroma_format_idc = int(format.chroma)
    sps.bitdepth_minus8 = format.bit_depth - 8
    unit = max(8, 1 << sps.log2_min_cb_size)
    right, bottom = -format.width % unit, -format.height % unit
    sps.pic_width_max_in_luma_samples = format.width + right
    sps.pic_height_max_in_luma_samples = format.height + bottom
    sps.conf_win = Window(right_offset=right // sps.sub_width_c, bottom_offset=bottom // sps.sub_height_c)
    sps.timing = TimingHrd.of_rate(format.fps) if format.fps else None
    vui = _vui(format)
    sps.vui = vui if vui != Vui() else None


def format_messages(format: VideoFormat) -> list[SeiMessage]:
    """Return the SEI messages for what the SPS cannot say of a format. They belong in every random access point."""
    messages = []
    if display := format.color.mastering_display:
        coordinates = (value for point in (*display.primaries, display.white_point) for value in point)
        payload = _MASTERING_DISPLAY.pack(*coordinates, display.max_luminance, display.min_luminance)
        messages.append(SeiMessage(SeiType.MASTERING_DISPLAY_COLOUR_VOLUME, payload))
    if light := format.color.content_light:
        messages.append(
            SeiMessage(SeiType.CONTENT_LIGHT_LEVEL, _CONTENT_LIGHT.pack(light.max_content, light.max_average))
        )
    odd = (format.width & format.chroma.shift_x) | (format.height & format.chroma.shift_y) << 1
    if odd:
        messages.append(SeiMessage(SeiType.USER_DATA_UNREGISTERED, ODD_SIZE_UUID + bytes([odd])))
    return messages


def _vui(format: VideoFormat) -> Vui:
    vui = Vui()
    color = format.color
    if format.sample_aspect:
        ratio = _within_16_bits(format.sample_aspect)
        vui.aspect_ratio_info_present_flag = True
        vui.aspect_ratio_idc = EXTENDED_SAR
        vui.sar_width, vui.sar_height = ratio.as_integer_ratio()
    if Color(color.primaries, color.transfer, color.matrix, color.full_range) != Color():
        vui.colour_description_present_flag = True
        vui.full_range_flag = bool(color.full_range)
        vui.colour_primaries, vui.transfer_characteristics = color.primaries, color.transfer
        vui.matrix_coeffs = color.matrix
    if color.chroma_location is not None and format.chroma == ChromaFormat.YUV420:
        vui.chroma_loc_info_present_flag = True
        vui.chroma_sample_loc_type_frame = color.chroma_location
    return vui


def _within_16_bits(ratio: Fraction) -> Fraction:
    return 1 / _within_16_bits(1 / ratio) if ratio > 1 else max(ratio.limit_denominator(0xFFFF), Fraction(1, 0xFFFF))


@dataclass(frozen=True)
class FormatNotes:
    """What the SEI messages of a coded video sequence add to its format."""

    mastering_display: MasteringDisplay | None = None
    content_light: ContentLight | None = None
    odd_size: int = 0  # bit 0: one more luma column is padding; bit 1: one more row

    def updated(self, messages: Iterable[SeiMessage]) -> "FormatNotes":
        notes = self
        for kind, payload in messages:
            if kind == SeiType.MASTERING_DISPLAY_COLOUR_VOLUME:
                values = _unpack(_MASTERING_DISPLAY, payload)
                *primaries, white = zip(values[:8:2], values[1:8:2], strict=True)
                notes = replace(notes, mastering_display=MasteringDisplay(tuple(primaries), white, *values[8:]))
            elif kind == SeiType.CONTENT_LIGHT_LEVEL:
                notes = replace(notes, content_light=ContentLight(*_unpack(_CONTENT_LIGHT, payload)))
            elif kind == SeiType.USER_DATA_UNREGISTERED and payload.startswith(ODD_SIZE_UUID):
                notes = replace(notes, odd_size=int.from_bytes(payload[16:17], "big"))
        return notes


def _unpack(fields: struct.Struct, payload: bytes) -> tuple[int, ...]:
    if len(payload) < fields.size:
        raise StreamError(f"an SEI message has {len(payload)} bytes, expected {fields.size}")
    return fields.unpack_from(payload)


def video_format(layout: Layout, notes: FormatNotes, fps: Fraction | None) -> VideoFormat:
    """Return the format of the output pictures, after cropping."""
    sps = layout.sps
    vui = layout.sps.vui or Vui()
    chroma = ChromaFormat(sps.chroma_format_idc)
    width, height = layout.window_size(layout.conf_win)
    location = min(vui.chroma_sample_loc_type_frame, vui.chroma_sample_loc_type_top_field)
    color = Color(
        vui.colour_primaries,
        vui.transfer_characteristics,
        vui.matrix_coeffs,
        vui.full_range_flag if vui.colour_description_present_flag else None,
        None if location == UNSPECIFIED_CHROMA_LOCATION else location,
        notes.mastering_display,
        notes.content_light,
    )
    width -= notes.odd_size & chroma.shift_x
    height -= notes.odd_size >> 1 & chroma.shift_y
    return VideoFormat(width, height, chroma, sps.bit_depth, fps, vui.sample_aspect_ratio, color)
