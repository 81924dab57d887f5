"""The two messages that carry a video's original rate: the standard's source picture timing, and vcodec's own."""

from dataclasses import dataclass, field
from fractions import Fraction

from vcodec.errors import StreamError
from vcodec.syntax.bits import MAX_UE, BitReader, Bits, BitWriter, Fields, check_range, resized
from vcodec.syntax.sei import SeiMessage, SeiType

SLOW_MOTION, SPED_UP = 1, 2  # bits of source_type
RATE_DETAILS_UUID = bytes.fromhex("9b6f2c41e7d84a53b1c58e74f3a9d627")
RATE_DETAILS_VERSION = 1
MAX_OTHER_RATES = 255


@dataclass(slots=True)
class SourcePictureTiming:
    """The source picture timing information (SPTI) SEI message. Fields bear its names, less `spti_`."""

    cancel_flag: bool = False
    persistence_flag: bool = True
    source_timing_equals_output_timing_flag: bool = False
    source_type_present_flag: bool = False
    source_type: int = 0
    time_scale: int = 27_000_000
    num_units_in_elemental_interval: int = 1_080_000
    direction_flag: bool = False  # set: a picture's interval runs to the next picture, not from the previous one
    sublayer_interval_scale_factor: list[int] = field(default_factory=lambda: [1])
    sublayer_synthesized_picture_flag: list[int] = field(default_factory=list)

    @classmethod
    def parse(cls, payload: bytes) -> "SourcePictureTiming":
        timing = cls()
        _describe_source_timing(BitReader(payload), timing)
        return timing

    def message(self) -> SeiMessage:
        bits = BitWriter()
        _describe_source_timing(bits, self)
        return SeiMessage(SeiType.SOURCE_PICTURE_TIMING, bits.payload())


def _describe_source_timing(bits: Bits, timing: SourcePictureTiming) -> None:
    f = Fields(bits, timing, "spti_")
    if f.flag("cancel_flag"):
        return
    persistent = f.flag("persistence_flag")
    if f.flag("source_timing_equals_output_timing_flag"):
        return
    f.u("source_type", 16, when=f.flag("source_type_present_flag"))
    f.u("time_scale", 32, low=1)
    f.u("num_units_in_elemental_interval", 32, low=1)
    f.flag("direction_flag")
    count = len(f.count("sublayer_interval_scale_factor", "max_sublayers", 1, 7, length=3)) if persistent else 1
    for i in f.indices(count, "sublayer_interval_scale_factor", "sublayer_synthesized_picture_flag"):
        f.ue("sublayer_interval_scale_factor", 0, MAX_UE, at=i)
        f.u("sublayer_synthesized_picture_flag", 1, at=i)


@dataclass(slots=True)
class RateDetails:
    """vcodec's own message, in unregistered user data, for what source picture timing cannot say."""

    scale: Fraction = Fraction(1)  # original rate / coded rate
    other_fps: list[Fraction] = field(default_factory=list)
    sublayer_fps: list[Fraction] = field(default_factory=list)  # at the original rate, lower sublayers included
    sublayer_level_idc: list[int] = field(default_factory=list)  # likewise; empty if not stated

    @classmethod
    def parse(cls, payload: bytes) -> "RateDetails":
        details = cls()
        _describe_details(BitReader(payload), details)
        return details

    def message(self) -> SeiMessage:
        bits = BitWriter()
        _describe_details(bits, self)
        return SeiMessage(SeiType.USER_DATA_UNREGISTERED, bits.payload())


def is_rate_details(message: SeiMessage) -> bool:
    return message.payload_type == SeiType.USER_DATA_UNREGISTERED and message.payload.startswith(RATE_DETAILS_UUID)


def is_rate_message(message: SeiMessage) -> bool:
    return message.payload_type == SeiType.SOURCE_PICTURE_TIMING or is_rate_details(message)


def _describe_details(bits: Bits, details: RateDetails) -> None:
    bits.octets(RATE_DETAILS_UUID, len(RATE_DETAILS_UUID))
    version = bits.u(RATE_DETAILS_VERSION, 8)
    check_range("the version of the original-rate message", version, RATE_DETAILS_VERSION, RATE_DETAILS_VERSION)
    details.scale = _describe_fraction(bits, details.scale)
    for rates, most in ((details.other_fps, MAX_OTHER_RATES), (details.sublayer_fps, 7)):
        count = check_range("the number of rates", bits.u(len(rates), 8), 0, most)
        rates[:] = [_describe_fraction(bits, rate) for rate in resized(rates, count, Fraction)]
    f = Fields(bits, details)
    has_levels = bits.u(bool(details.sublayer_level_idc), 8)
    for i in f.indices(len(details.sublayer_fps) if has_levels else 0, "sublayer_level_idc"):
        f.u("sublayer_level_idc", 8, low=1, at=i)


def _describe_fraction(bits: Bits, value: Fraction) -> Fraction:
    """Each term is a count of bytes and then that many bytes."""
    terms = []
    for term in value.as_integer_ratio():
        size = check_range("the size of a number in bytes", bits.u((term.bit_length() + 7) // 8, 8), 1, 16)
        terms.append(bits.u(term, 8 * size))
    if not all(terms):
        raise StreamError("a rate or a scale has a term of 0")
    return Fraction(*terms)
