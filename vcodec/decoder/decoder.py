"""The streaming decoder: it hands the reader's pictures to the threads, and gives out the finished frames."""

import weakref
from collections import Counter, deque
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Self

from vcodec.coding.state.context import CodedPicture
from vcodec.decoder.frames import DecodedFrame, cropped_frame
from vcodec.decoder.left_out import LeftOut
from vcodec.decoder.picture import Picture
from vcodec.decoder.playback import Playback, Rate
from vcodec.decoder.reader import Decode, Event, Output, StreamReader
from vcodec.decoder.threads.pipeline import Pipeline
from vcodec.decoder.threads.workers import Workers
from vcodec.errors import ConfigError, Error, StreamError
from vcodec.jit import link_imported


class Decoder:
    """Takes an Annex B stream in pieces of any size, and gives frames in output order.

    A damaged picture is withheld, and so are those predicted from it. Each cause goes to `on_damage`; without that,
    `flush` raises the first one after the last good frame. `rate` sets the rate of the frames' format, and the three
    limits skip the temporal sublayers that do not fit them at that rate. For each picture that gives no frame, whatever
    the reason, `on_left_out` gets that reason.
    """

    def __init__(
        self,
        threads: int | None = None,
        *,
        rate: Rate = "coded",
        max_temporal_id: int | None = None,
        max_level: str | None = None,
        max_fps: Fraction | int | None = None,
        check_hashes: bool = True,
        on_damage: Callable[[StreamError], None] | None = None,
        on_left_out: Callable[[LeftOut], None] | None = None,
    ) -> None:
        if threads is not None and threads < 1:
            raise ConfigError(f"threads must be 1 or more, not {threads}")
        self._left_out: Counter[LeftOut] = Counter()
        self._on_left_out = on_left_out
        self._reader = StreamReader(Playback(rate, max_temporal_id, max_level, max_fps), self._leave_out)
        self._first_damage: StreamError | None = None
        self._report = on_damage or self._note_damage
        link_imported("vcodec.coding", "vcodec.entropy", "vcodec.decoder")
        workers = Workers(threads)
        self._pipeline = Pipeline(workers, check_hashes, self._report, self._observe)
        weakref.finalize(self, workers.close)  # for a decoder that is dropped, or still open at exit
        self._due: deque[Picture] = deque()  # bumped from the DPB, in output order, but perhaps still being decoded
        self._closed = False

    @property
    def left_out(self) -> Counter[LeftOut]:
        """How many pictures so far have given no frame, by reason."""
        return self._left_out.copy()

    @property
    def lost_pictures(self) -> int:
        """How many pictures of the stream have been left out because of damage."""
        return self._left_out[LeftOut.DAMAGE] + self._left_out[LeftOut.NO_RANDOM_ACCESS_POINT]

    def push(self, data: bytes) -> Iterator[DecodedFrame]:
        """Take the data at once, and decode it as the result is iterated. Some frames come with later calls."""
        self._require_open()
        self._reader.feed(data)
        return self._decode(self._reader.events(), drain=False)

    def flush(self) -> Iterator[DecodedFrame]:
        """End the stream, and give the frames that remain."""
        self._require_open()
        yield from self._decode(self._reader.final_events(), drain=True)
        if self._first_damage:
            raise self._first_damage

    def close(self) -> None:
        """Stop the threads and free the memory. Frames given out stay valid."""
        self._closed = True
        self._pipeline.close()
        self._due.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _observe(self, picture: Picture, coded: CodedPicture) -> None:
        """Let a subclass see the coding units of each good picture, in decoding order, before they are overwritten."""

    def _leave_out(self, reason: LeftOut) -> None:
        self._left_out[reason] += 1
        if self._on_left_out:
            self._on_left_out(reason)

    def _note_damage(self, error: StreamError) -> None:
        self._first_damage = self._first_damage or error

    def _require_open(self) -> None:
        if self._closed:
            raise ValueError("the decoder is closed")

    def _decode(self, events: Iterator[Event], drain: bool) -> Iterator[DecodedFrame]:
        while True:
            yield from self._finished_frames(drain=False)
            try:
                event = next(events, None)
            except Error:  # the stream cannot go on, but what came before it is good
                self._due += [output.picture for output in self._reader.waiting() if not output.picture.skipped]
                yield from self._finished_frames(drain=True)
                raise
            if event is None:
                break
            if not isinstance(event, Decode | Output):
                yield from self._finished_frames(drain=True)  # so that damage is reported in the order of the stream
                self._report(event)
            elif event.picture.skipped:
                event.picture.release_syntax()
            elif isinstance(event, Output):
                self._due.append(event.picture)
            else:
                self._pipeline.start(event.picture)
        yield from self._finished_frames(drain)

    def _finished_frames(self, drain: bool) -> Iterator[DecodedFrame]:
        """Give the due frames that are decoded. With `drain`, wait for every picture in flight."""
        pipeline = self._pipeline
        while True:
            while self._due and self._due[0].number <= pipeline.settled:
                picture = self._due.popleft()
                if picture.is_good:
                    yield cropped_frame(picture, pipeline.samples(picture).planes)
                else:
                    self._leave_out(LeftOut.DAMAGE)
            if not (pipeline and (drain or pipeline.is_full or pipeline.oldest_is_done)):
                return
            pipeline.settle_oldest()
