"""Gathers NAL units into picture units, with their headers parsed, by the order of NAL units (7.4.2)."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from vcodec.decoder.left_out import LeftOut
from vcodec.errors import StreamError, UnsupportedError
from vcodec.syntax.bits import check_range, require
from vcodec.syntax.extended import unwrap_slice
from vcodec.syntax.limits import MAX_SLICES
from vcodec.syntax.nal import SLICE_TYPES, NalType, NalUnit, picture_type
from vcodec.syntax.parameter_sets import PARAMETER_SET_TYPES, ParameterSets, SliceAps
from vcodec.syntax.picture_header import PictureHeader, read_picture_header
from vcodec.syntax.sei import SeiMessage, read_sei
from vcodec.syntax.sei.source_timing import is_rate_message
from vcodec.syntax.slice_header import SliceHeader, read_slice_header

log = logging.getLogger("vcodec")
_MAX_LAYER_ID = 55  # higher values of nuh_layer_id are reserved
_MAX_MESSAGES = 4096  # SEI messages kept for one picture
_RESERVED_SLICE_TYPES = frozenset({4, 5, 6, 11})
# These may follow the last slice in a picture unit; 27 is reserved and 31 unspecified.
_SUFFIX_TYPES = frozenset({NalType.SUFFIX_APS, NalType.SUFFIX_SEI, NalType.FILLER, 27, 31})
# These end the picture before them, even if it lacks slices.
_BOUNDARY_TYPES = frozenset({NalType.PH, NalType.AUD, NalType.EOS, NalType.EOB})


class CodedSlice(NamedTuple):
    """A VCL NAL unit, its parsed slice header, and the APSs that it refers to."""

    nal: NalUnit
    header: SliceHeader
    aps: SliceAps


@dataclass(slots=True)
class PictureUnit:
    """A coded picture with its SEI messages. If it is damaged, `error` says how, and it may lack slices."""

    follows_end_of_sequence: bool = False  # an EOS or EOB NAL unit precedes it
    slices: list[CodedSlice] = field(default_factory=list)
    messages: list[SeiMessage] = field(default_factory=list)
    nal_types: set[int] = field(default_factory=set)  # the NAL unit types of its slices, even of unreadable ones
    is_mixed: bool = False  # pps_mixed_nalu_types_in_pic_flag
    size: int = 0  # bytes of all its NAL units
    first_slice_unit: int = 0  # ordinal in the stream of its first slice, or of a picture header just ahead of that
    last_unit: int = 0  # ordinal in the stream of its last NAL unit
    ctu_count: int = 0  # CTUs in the slices that could be read
    error: str | None = None

    @property
    def nal_type(self) -> int:
        return picture_type(self.nal_types, self.is_mixed)

    @property
    def is_complete(self) -> bool:
        return bool(self.slices) and self.ctu_count >= self.slices[0].header.layout.ctu_count


class PictureAssembler:
    """Finds the boundaries of picture units, and keeps the parameter sets.

    `push` and `flush` return finished pictures, and the damage that belongs to no picture.
    """

    def __init__(self, on_left_out: Callable[[LeftOut], None] = lambda _: None) -> None:
        self._on_left_out = on_left_out
        self._sets = ParameterSets()
        self._picture = PictureUnit()
        self._header: PictureHeader | None = None
        self._header_unit: int | None = None  # ordinal of the latest PH NAL unit
        self._suffix_sets: dict[bytes, NalUnit] = {}  # suffix APSs, held back: they must not change their own picture
        self._layer_id: int | None = None
        self._units = 0  # NAL units so far
        self._finished: list[PictureUnit | StreamError] = []

    def push(self, unit: bytes) -> list[PictureUnit | StreamError]:
        """Take one NAL unit, without its start code. Only UnsupportedError is raised; other errors are returned."""
        try:
            self._take(NalUnit.parse(unit))
        except UnsupportedError:
            raise
        except StreamError as error:
            self._finished.append(StreamError(f"NAL unit {self._units}: {error}"))
        self._picture.size += len(unit) + 4
        self._picture.last_unit = self._units
        self._units += 1
        finished, self._finished = self._finished, []
        return finished

    def flush(self) -> list[PictureUnit | StreamError]:
        self._close_picture()
        finished, self._finished = self._finished, []
        return finished

    def _take(self, nal: NalUnit) -> None:
        if nal.reserved_zero_bit or nal.layer_id > _MAX_LAYER_ID or nal.type in _RESERVED_SLICE_TYPES:
            if nal.type == NalType.PH or _is_slice_with_picture_header(nal):
                self._on_left_out(LeftOut.RESERVED)
            return
        if nal.type == NalType.EXTENDED_SLICE and self._sets.is_extended:
            nal = unwrap_slice(nal)
        if (
            _is_slice_with_picture_header(nal)
            or nal.type in _BOUNDARY_TYPES
            or (self._picture.is_complete and nal.type not in _SUFFIX_TYPES)
        ):
            self._close_picture()
        if nal.type in SLICE_TYPES:
            self._take_slice(nal)
        elif nal.type == NalType.PH:
            self._take_header(nal)
        elif nal.type == NalType.SUFFIX_APS:
            self._suffix_sets[nal.rbsp[:1]] = nal
        elif nal.type in PARAMETER_SET_TYPES:
            self._sets.add(nal)
        elif nal.type in (NalType.PREFIX_SEI, NalType.SUFFIX_SEI):
            self._take_messages(nal)
        elif nal.type == NalType.EXTENDED_RATE and self._sets.is_extended:
            if not any(map(is_rate_message, self._picture.messages)):
                self._take_messages(nal)
        elif nal.type in (NalType.EOS, NalType.EOB):
            self._picture.follows_end_of_sequence = True

    def _take_header(self, nal: NalUnit) -> None:
        self._header_unit = self._units
        try:
            self._header = read_picture_header(nal.rbsp, self._sets.layout)
            self._picture.is_mixed = self._header.layout.pps.mixed_nalu_types_in_pic_flag
        except StreamError as error:
            self._picture.error = str(error)

    def _take_slice(self, nal: NalUnit) -> None:
        picture = self._picture
        if not picture.nal_types:
            follows_header = self._header_unit == self._units - 1
            picture.first_slice_unit = self._units - follows_header
        picture.nal_types.add(nal.type)
        try:
            header = read_slice_header(nal.rbsp, nal.type, self._header, self._sets.layout)
            self._check_layer(nal)
            picture.is_mixed = header.layout.pps.mixed_nalu_types_in_pic_flag
            check_range("the number of slices in a picture", len(picture.slices) + 1, 1, MAX_SLICES)
            picture.slices.append(CodedSlice(nal, header, self._sets.used_by(header)))
            picture.ctu_count += sum((rect.right - rect.left) * (rect.bottom - rect.top) for rect in header.rects)
        except UnsupportedError:
            raise
        except StreamError as error:
            picture.error = picture.error or str(error)

    def _check_layer(self, nal: NalUnit) -> None:
        if self._layer_id not in (None, nal.layer_id):
            raise UnsupportedError(
                f"multi-layer streams are not supported: this one has layers {self._layer_id} and {nal.layer_id}"
            )
        self._layer_id = nal.layer_id

    def _take_messages(self, nal: NalUnit) -> None:
        if nal.type == NalType.SUFFIX_SEI and not self._picture.nal_types:
            return  # its picture is lost
        try:
            self._picture.messages += read_sei(nal.rbsp)[: _MAX_MESSAGES - len(self._picture.messages)]
        except StreamError as error:
            log.warning("NAL unit %d is ignored: %s", self._units, error)

    def _close_picture(self) -> None:
        picture = self._picture
        if not picture.nal_types and self._header is None and picture.error is None:
            return
        try:
            _check_slices(picture)
        except StreamError as error:
            picture.error = picture.error or str(error)
        self._finished.append(picture)
        self._picture = PictureUnit()
        self._header = None
        while self._suffix_sets:
            try:
                self._sets.add(self._suffix_sets.popitem()[1])
            except StreamError as error:
                self._finished.append(error)


def _is_slice_with_picture_header(nal: NalUnit) -> bool:
    """The first bit of a slice is sh_picture_header_in_slice_header_flag."""
    return (nal.type in SLICE_TYPES or nal.type in _RESERVED_SLICE_TYPES) and nal.rbsp[:1] >= b"\x80"


def _check_slices(picture: PictureUnit) -> None:
    """Require that the slices cover the picture exactly once, and agree on what a picture's slices share."""
    require(picture.slices, "it has a picture header but no slice")
    first = picture.slices[0]
    layout = first.header.layout
    require(picture.is_complete, f"its slices hold {picture.ctu_count} of {layout.ctu_count} CTUs")
    if len(picture.slices) == 1:
        return
    layout.check_cover([rect for one in picture.slices for rect in one.header.rects], "slices")
    for nal, header, _ in picture.slices:
        require(header.picture_header is first.header.picture_header, "its slices have different picture headers")
        require(nal.temporal_id == first.nal.temporal_id, "its slices are in different sublayers")
    require(len(picture.nal_types) == 1 or picture.is_mixed, "its slices differ in type")
