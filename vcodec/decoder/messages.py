"""Reads the SEI messages of each picture. A malformed one is a warning and never stops the pictures."""

import logging
from dataclasses import dataclass, field

from vcodec.errors import StreamError
from vcodec.syntax.original_rate import SourceRate, source_rate
from vcodec.syntax.presentation import FormatNotes
from vcodec.syntax.sei import SeiMessage, SeiType
from vcodec.syntax.sei.hrd import BufferingPeriod, PictureTiming
from vcodec.syntax.sei.picture_hash import PictureHash
from vcodec.syntax.sei.source_timing import RateDetails, SourcePictureTiming, is_rate_details
from vcodec.syntax.sps import Sps

log = logging.getLogger("vcodec")
_KNOWN_TYPES = frozenset(SeiType)
_MAX_WARNINGS = 20


@dataclass(slots=True)
class PictureMessages:
    """What the SEI messages of a picture say, with what persists from earlier pictures."""

    names: list[str] = field(default_factory=list)  # of all the messages in its picture unit
    notes: FormatNotes = FormatNotes()  # what the messages in force add to the video format
    period: BufferingPeriod | None = None  # the buffering period (BP) message in force
    starts_period: bool = False  # that message came with this picture
    timing: PictureTiming | None = None  # the picture timing (PT) message
    hash: PictureHash | None = None  # the decoded picture hash message
    source_timing: SourcePictureTiming | None = None
    rate_details: RateDetails | None = None
    rate: SourceRate | None = None  # the original rate that the two above state


class MessageReader:
    """Takes the pictures in decoding order, and carries persistent messages to the end of their sequence."""

    def __init__(self) -> None:
        self._notes = FormatNotes()
        self._period: BufferingPeriod | None = None
        self._warned: set[str] = set()

    def read(
        self, messages: list[SeiMessage], where: str, sps: Sps, temporal_id: int, starts_sequence: bool
    ) -> PictureMessages:
        if starts_sequence:
            self._notes = FormatNotes()
            self._period = None
        found = PictureMessages([message.name for message in messages], self._notes, self._period)
        for message in messages:
            try:
                _take(found, message, temporal_id)
            except StreamError as error:
                self._warn(where, f"an SEI message ({message.name}) is ignored: {error}")
        if found.source_timing:
            found.rate = source_rate(found.source_timing, found.rate_details, sps)
        self._notes = found.notes
        self._period = found.period
        return found

    def _warn(self, where: str, complaint: str) -> None:
        if complaint not in self._warned and len(self._warned) < _MAX_WARNINGS:
            self._warned.add(complaint)
            log.warning("%s: %s", where, complaint)


def _take(found: PictureMessages, message: SeiMessage, temporal_id: int) -> None:
    kind, payload = message
    if kind == SeiType.DECODED_PICTURE_HASH:
        found.hash = found.hash or PictureHash.parse(payload)  # a second one may be that of a lost picture
    elif kind == SeiType.BUFFERING_PERIOD:
        found.period = BufferingPeriod.parse(payload)
        found.starts_period = True
    elif kind == SeiType.PICTURE_TIMING and found.period:
        found.timing = PictureTiming.parse(payload, found.period, temporal_id)
    elif kind == SeiType.SOURCE_PICTURE_TIMING:
        found.source_timing = SourcePictureTiming.parse(payload)
    elif is_rate_details(message):
        found.rate_details = RateDetails.parse(payload)
    elif kind in _KNOWN_TYPES:
        found.notes = found.notes.updated([message])
    else:
        raise StreamError("its type is not known")
