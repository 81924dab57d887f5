"""alf_data() (7.3.2.18): luma, chroma and cross-component filters."""

from dataclasses import dataclass, field

from vcodec.syntax.bits import Bits, Fields, ceil_log2, check_range, require, resized

CLASSES = 25
LUMA_TAPS = 12
CHROMA_TAPS = 6
CROSS_TAPS = 7


@dataclass(slots=True)
class AlfFilter:
    """The coefficients and clipping indices of one luma or chroma filter."""

    coeff: list[int] = field(default_factory=list)  # signed
    clip_idx: list[int] = field(default_factory=list)  # zeros where clipping is off


@dataclass(slots=True)
class AlfData:
    """The filters of an ALF APS. An empty list is a kind of filter that the APS does not signal."""

    luma: list[AlfFilter] = field(default_factory=list)
    luma_coeff_delta_idx: list[int] = field(default_factory=list)  # the filter of each of the 25 classes
    luma_clip_flag: bool = False
    chroma: list[AlfFilter] = field(default_factory=list)
    chroma_clip_flag: bool = False
    cc_cb: list[list[int]] = field(default_factory=list)  # each coefficient is 0 or a signed power of two up to 64
    cc_cr: list[list[int]] = field(default_factory=list)


def describe_alf_data(bits: Bits, alf: AlfData, has_chroma: bool) -> None:
    luma = bits.u(bool(alf.luma), 1)
    chroma, cb, cr = (has_chroma and bits.u(bool(filters), 1) for filters in (alf.chroma, alf.cc_cb, alf.cc_cr))
    require(luma or chroma or cb or cr, "an ALF APS has no filter")
    f = Fields(bits, alf, "alf_")
    if luma:
        clips = f.flag("luma_clip_flag")
        count = check_range("the number of ALF luma filters", bits.ue(len(alf.luma) - 1) + 1, 1, CLASSES)
        for i in f.indices(CLASSES, "luma_coeff_delta_idx"):
            f.u("luma_coeff_delta_idx", ceil_log2(count), high=count - 1, at=i)
        for one in resized(alf.luma, count, AlfFilter):
            _describe_coefficients(bits, one, LUMA_TAPS)
        for one in alf.luma:
            _describe_clipping(bits, one, LUMA_TAPS, clips)
    if chroma:
        clips = f.flag("chroma_clip_flag")
        count = check_range("the number of ALF chroma filters", bits.ue(len(alf.chroma) - 1) + 1, 1, 8)
        for one in resized(alf.chroma, count, AlfFilter):
            _describe_coefficients(bits, one, CHROMA_TAPS)
            _describe_clipping(bits, one, CHROMA_TAPS, clips)
    if cb:
        _describe_cross_filters(bits, alf.cc_cb)
    if cr:
        _describe_cross_filters(bits, alf.cc_cr)


def _describe_coefficients(bits: Bits, one: AlfFilter, taps: int) -> None:
    one.coeff = [bits.signed(value, bits.ue(abs(value))) for value in map(int, resized(one.coeff, taps, int))]
    check_range("an ALF coefficient", min(one.coeff), -128, 127)
    check_range("an ALF coefficient", max(one.coeff), -128, 127)


def _describe_clipping(bits: Bits, one: AlfFilter, taps: int, present: bool) -> None:
    one.clip_idx = [bits.u(int(index), 2) for index in resized(one.clip_idx, taps, int)] if present else [0] * taps


def _describe_cross_filters(bits: Bits, filters: list[list[int]]) -> None:
    count = check_range("the number of CC-ALF filters", bits.ue(len(filters) - 1) + 1, 1, 4)
    for one in resized(filters, count, list):
        values = map(int, resized(one, CROSS_TAPS, int))
        one[:] = [bits.signed(value, 1 << bits.u(abs(value).bit_length(), 3) >> 1) for value in values]
