"""Everything that a decoder does short of samples: from NAL units to the order of decoding and of output."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from vcodec.decoder.assembly import PictureAssembler, PictureUnit
from vcodec.decoder.dpb import DecodedPictureBuffer
from vcodec.decoder.gaps import GapFinder
from vcodec.decoder.left_out import LeftOut
from vcodec.decoder.messages import MessageReader, PictureMessages
from vcodec.decoder.order import PictureOrder
from vcodec.decoder.picture import Picture
from vcodec.decoder.playback import Playback, Sublayer, sublayers
from vcodec.decoder.timing import HrdSchedule, OutputClock, PictureTimes
from vcodec.errors import StreamError
from vcodec.syntax.nal import IDR_TYPES, IRAP_TYPES, AnnexBSplitter, NalType
from vcodec.syntax.original_rate import SourceRate


class Decode(NamedTuple):
    """The event that a picture is next in decoding order, with its reference picture lists built."""

    picture: Picture


class Output(NamedTuple):
    """The event that a picture is next in output order."""

    picture: Picture


Event = Decode | Output | StreamError


class StreamReader:
    """Turns an Annex B byte stream into events, by the high-level decoding process (8.1, 8.3) and C.5.2.

    Damage that leaves no picture to blame comes as a StreamError event; other damage is in `Picture.error`.

    `on_left_out` is called once for each picture that the headers alone keep from being a frame.
    """

    def __init__(
        self, playback: Playback | None = None, on_left_out: Callable[[LeftOut], None] = lambda _: None
    ) -> None:
        self._on_left_out = on_left_out
        self._playback = playback or Playback()
        self._splitter = AnnexBSplitter()
        self._units: deque[bytes] = deque()
        self._events: deque[Event] = deque()
        self._assembler = PictureAssembler(on_left_out)
        self._order = PictureOrder()
        self._dpb = DecodedPictureBuffer()
        self._messages = MessageReader()
        self._coded_hrd, self._original_hrd = HrdSchedule(), HrdSchedule()
        self._clock = OutputClock()
        self._gaps = GapFinder()
        self._rate: SourceRate | None = None  # the latest original rate, in decoding order
        self._offered: list[Sublayer] = []
        self._fitting = 0  # the highest sublayer that fits the playback limits
        self._top = 0  # the highest that is decoded (Htid)
        self._top_of_leading = 0  # the same for leading pictures, which may refer to pictures ahead of their IRAP
        self._skipped_radl_subpicture = False  # since the latest IRAP picture
        self._damaged_unit = False  # a damaged NAL unit has been reported since the last readable picture
        self._last_unreadable: int | None = None  # a picture number
        self.picture_count = 0

    def feed(self, data: bytes) -> None:
        self._units += self._splitter.push(data)

    def events(self) -> Iterator[Event]:
        """Give the events of the data fed so far. What an abandoned iterator leaves, the next one gives."""
        while self._events or self._units:
            if self._events:
                yield self._events.popleft()
            else:
                self._take_all(self._assembler.push(self._units.popleft()))

    def final_events(self) -> Iterator[Event]:
        """End the stream, and give the events that remain."""
        self._units += self._splitter.flush()
        yield from self.events()
        self._take_all(self._assembler.flush())
        if not self.picture_count:
            raise StreamError("it holds no H.266 picture; an Annex B byte stream is expected")
        self._events += self.waiting()
        self._events += self._gaps.take_errors()
        yield from self.events()

    def read_all(self, chunks: Iterable[bytes]) -> Iterator[Event]:
        """Give the events of a whole stream, for a caller that decodes no samples."""
        for chunk in chain(chunks, [None]):
            self.feed(chunk or b"")
            for event in self.final_events() if chunk is None else self.events():
                yield event
                if isinstance(event, Decode):
                    event.picture.release_syntax()

    def waiting(self) -> list[Output]:
        """End the sequence, and give the pictures that were still waiting for their turn."""
        self._order.restart()
        return [self._output(picture) for picture in self._dpb.flush()]

    def _take_all(self, items: list[PictureUnit | StreamError]) -> None:
        for item in items:
            self._events += self._take(item)
            self._events += self._gaps.take_errors()

    def _take(self, coded: PictureUnit | StreamError) -> Iterator[Event]:
        if isinstance(coded, StreamError):
            if not self._damaged_unit:  # one report for a run of them
                yield coded
            self._damaged_unit = True
            return
        number = self.picture_count
        self.picture_count += 1
        if coded.follows_end_of_sequence or (not coded.slices and coded.nal_type in IDR_TYPES):
            self._order.restart()
        try:
            if not coded.slices:
                raise StreamError(coded.error)
            picture = self._order.place(coded, number)
        except StreamError as error:
            if self._last_unreadable != number - 1:  # one report for a run of them
                yield StreamError(f"picture {number} is damaged: {error}")
            self._last_unreadable = number
            is_early = coded.slices and self._order.awaits_random_access_point
            self._on_left_out(LeftOut.NO_RANDOM_ACCESS_POINT if is_early else LeftOut.DAMAGE)
            self._gaps.give_up()
            return
        self._damaged_unit = False
        if picture is None:
            self._on_left_out(LeftOut.RASL)
            return
        messages = self._messages.read(
            coded.messages, picture.name, picture.layout.sps, picture.temporal_id, picture.starts_sequence
        )
        yield from self._admit(picture, messages)

    def _admit(self, picture: Picture, messages: PictureMessages) -> Iterator[Event]:
        """Put a picture into the DPB, and give its Decode event among the Output events that it causes."""
        picture.messages = messages
        self._select_sublayers(picture, messages)
        picture.times = self._removal_times(picture, messages)
        if picture.not_output:
            self._on_left_out(picture.not_output)
        if picture.starts_sequence and picture.slices[0].header.no_output_of_prior_pics_flag:
            for _ in self._dpb.discard_waiting():
                self._on_left_out(LeftOut.NO_OUTPUT_OF_PRIOR_PICS)
        due = self._dpb.add(picture)
        if picture.starts_sequence:
            while due and due[0] is not picture:
                yield self._output(due.pop(0))
            yield from self._gaps.take_errors()
            self._clock.restart(messages.rate)
            self._gaps = GapFinder()
        self._gaps.see(picture)
        yield Decode(picture)
        yield from map(self._output, due)

    def _select_sublayers(self, picture: Picture, messages: PictureMessages) -> None:
        """Decide whether the picture is skipped for its TemporalId, and at what rate the output runs."""
        rate = messages.rate or (None if picture.starts_sequence else self._rate)
        if picture.starts_sequence or rate != self._rate:
            playback = self._playback
            # Once a stream has stated its original rate, a part that states none was shot at the coded rate.
            wanted = "coded" if playback.rate == "original" and self._offered and not rate else playback.rate
            self._rate = rate
            self._offered = sublayers(picture.layout.sps, rate, wanted)
            self._fitting = playback.choose(self._offered)
        # A sublayer can be dropped anywhere, but taken up again only where nothing refers to the pictures dropped.
        if picture.starts_sequence or picture.nal_type in IRAP_TYPES:
            self._top_of_leading = self._fitting if picture.starts_sequence else self._top
            self._top = self._fitting
            self._skipped_radl_subpicture = False
        self._top, self._top_of_leading = min(self._top, self._fitting), min(self._top_of_leading, self._fitting)
        may_need_dropped = picture.nal_type == NalType.RASL or (
            picture.nal_type == NalType.RADL and self._skipped_radl_subpicture
        )
        top = self._top_of_leading if may_need_dropped else self._top
        picture.skipped = picture.temporal_id > top and top < len(self._offered) - 1
        self._skipped_radl_subpicture |= picture.skipped and NalType.RADL in picture.nal_types
        picture.fps = self._offered[top].fps

    def _removal_times(self, picture: Picture, messages: PictureMessages) -> PictureTimes:
        """Step the HRD (Annex C) at the coded and at the original rate."""
        hrd = picture.layout.sps.timing
        if hrd is None or messages.timing is None:
            return PictureTimes()
        scale = self._rate.scale if self._rate else None
        coded = self._coded_hrd.step(hrd, messages, picture.size, Fraction(1))
        original = self._original_hrd.step(hrd, messages, picture.size, scale or Fraction(1))
        return PictureTimes(coded_hrd=coded, original_hrd=original if scale else None)

    def _output(self, picture: Picture) -> Output:
        timing = picture.layout.sps.timing
        picture.times = self._clock.step(picture.times, picture.messages, timing.fps if timing else None)
        self._gaps.see_output(picture)
        if picture.skipped:
            self._on_left_out(LeftOut.SUBLAYER)
        return Output(picture)
