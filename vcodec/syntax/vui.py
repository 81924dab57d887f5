"""Video usability information (H.274): aspect ratio, colour and chroma siting."""

from dataclasses import dataclass
from fractions import Fraction

from vcodec.syntax.bits import BitReader, Bits, BitWriter, Fields, check_range

EXTENDED_SAR = 255
UNSPECIFIED_COLOUR = 2
UNSPECIFIED_CHROMA_LOCATION = 6
_SAMPLE_ASPECT_RATIOS = (
    (1, 1), (12, 11), (10, 11), (16, 11), (40, 33), (24, 11), (20, 11), (32, 11),
    (80, 33), (18, 11), (15, 11), (64, 33), (160, 99), (4, 3), (3, 2), (2, 1),
)  # fmt: skip


@dataclass(slots=True)
class Vui:
    """vui_parameters() of H.274."""

    progressive_source_flag: bool = True
    interlaced_source_flag: bool = False
    non_packed_constraint_flag: bool = False
    non_projected_constraint_flag: bool = False
    aspect_ratio_info_present_flag: bool = False
    aspect_ratio_constant_flag: bool = True
    aspect_ratio_idc: int = 0
    sar_width: int = 0
    sar_height: int = 0
    overscan_info_present_flag: bool = False
    overscan_appropriate_flag: bool = False
    colour_description_present_flag: bool = False
    colour_primaries: int = UNSPECIFIED_COLOUR
    transfer_characteristics: int = UNSPECIFIED_COLOUR
    matrix_coeffs: int = UNSPECIFIED_COLOUR
    full_range_flag: bool = False
    chroma_loc_info_present_flag: bool = False
    chroma_sample_loc_type_frame: int = UNSPECIFIED_CHROMA_LOCATION
    chroma_sample_loc_type_top_field: int = UNSPECIFIED_CHROMA_LOCATION
    chroma_sample_loc_type_bottom_field: int = UNSPECIFIED_CHROMA_LOCATION

    @property
    def sample_aspect_ratio(self) -> Fraction | None:
        if 1 <= self.aspect_ratio_idc <= len(_SAMPLE_ASPECT_RATIOS):
            return Fraction(*_SAMPLE_ASPECT_RATIOS[self.aspect_ratio_idc - 1])
        return Fraction(self.sar_width, self.sar_height) if self.sar_width and self.sar_height else None


def describe_vui_payload(bits: Bits, vui: Vui) -> None:
    """Code the size of vui_payload(), then the payload. What a later version appends to it is skipped."""
    payload = b""
    if not bits.reading:
        writer = BitWriter()
        _describe_vui(writer, vui)
        payload = writer.payload()
    size = check_range("sps_vui_payload_size_minus1", bits.ue(len(payload) - 1), 0, 1023) + 1
    bits.align()
    payload = bits.octets(payload, size)
    if bits.reading:
        _describe_vui(BitReader(payload), vui)


def _describe_vui(bits: Bits, vui: Vui) -> None:
    f = Fields(bits, vui, "vui_")
    f.flag("progressive_source_flag")
    f.flag("interlaced_source_flag")
    f.flag("non_packed_constraint_flag")
    f.flag("non_projected_constraint_flag")
    has_ratio = f.flag("aspect_ratio_info_present_flag")
    f.flag("aspect_ratio_constant_flag", when=has_ratio, otherwise=True)
    extended = f.u("aspect_ratio_idc", 8, when=has_ratio) == EXTENDED_SAR
    f.u("sar_width", 16, when=extended)
    f.u("sar_height", 16, when=extended)
    f.flag("overscan_appropriate_flag", when=f.flag("overscan_info_present_flag"))
    has_colour = f.flag("colour_description_present_flag")
    for name in ("colour_primaries", "transfer_characteristics", "matrix_coeffs"):
        f.u(name, 8, when=has_colour, otherwise=UNSPECIFIED_COLOUR)
    f.flag("full_range_flag", when=has_colour)
    has_location = f.flag("chroma_loc_info_present_flag")
    frames = vui.progressive_source_flag and not vui.interlaced_source_flag
    for name, present in (("frame", frames), ("top_field", not frames), ("bottom_field", not frames)):
        f.ue(
            f"chroma_sample_loc_type_{name}", 0, 6, when=has_location and present, otherwise=UNSPECIFIED_CHROMA_LOCATION
        )
