"""The encoder's driver: frames go through the look-ahead, are coded several at a time, and come out as packets."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from types import TracebackType
from typing import Self

from vcodec.coding.setup.parameters import new_sequence
from vcodec.config import Config
from vcodec.encoder.gop import GROUP_SIZE, Structure, intra_period_of
from vcodec.encoder.light.fades import Fades
from vcodec.encoder.lookahead.source_picture import SourcePicture
from vcodec.encoder.lookahead.window import Window
from vcodec.encoder.lossless import lossless_config
from vcodec.encoder.picture import PictureCoder, Reconstruction, StreamSettings
from vcodec.encoder.rate.control import Forecast, RateControl, expected_bit_rate, expected_qp, predicted_bits
from vcodec.encoder.screen_content import config_for_content
from vcodec.encoder.search.hooks import attach_search
from vcodec.encoder.stream.access_units import Packer, Packet
from vcodec.encoder.stream.alf_sets import FilterSetHistory
from vcodec.encoder.stream.parameter_sets import ParameterSets
from vcodec.errors import Error, InputError
from vcodec.jit import link_imported
from vcodec.media.format import DEFAULT_FPS, VideoFormat
from vcodec.media.frame import Frame
from vcodec.threads.scheduler import Scheduler

_RATE_CONTROL_LAG = 12
"""Rate control knows the size of all but this many pictures, however many threads there are."""


class Encoder:
    """Codes frames of one format. Iterate over what `push` and `flush` return: packets, in coding order.

    Random access looks up to 64 frames ahead. Low delay gives each frame's packet at once.
    """

    def __init__(self, format: VideoFormat, config: Config | None = None) -> None:
        config = config or Config()
        self.config = config = lossless_config(config, format) if config.lossless else config
        self._input_format = format
        fps = format.fps or DEFAULT_FPS
        self.format = replace(format, fps=fps, bit_depth=config.internal_bit_depth or format.bit_depth)
        self._period = intra_period_of(config, fps)
        self._structure = Structure(config, self._period)
        self._scheduler = Scheduler(config.threads)
        self._qp = expected_qp(config, self.format)
        self._window = Window(config, self._structure, self._scheduler, self._qp)
        self._rate_control = RateControl(config, self.format) if config.bitrate else None
        self._waiting: deque[SourcePicture] = deque()  # out of the look-ahead, and not yet started
        self._under_way: deque[PictureCoder] = deque()  # started, in coding order
        self._reconstructions: dict[int, Reconstruction] = {}  # the DPB, by display index
        self._filter_sets = FilterSetHistory(self._structure.is_hierarchical)
        self._fades = Fades(self._structure.is_hierarchical)
        self._started = 0
        self._begin_stream([])  # so that a bad config fails here
        link_imported("vcodec.coding", "vcodec.entropy", "vcodec.encoder")

    def survey(self, frames: Iterable[Frame]) -> None:
        """Make the first of two passes: analyse the frames that will be pushed, for rate control to plan by."""
        if self._window.frame_count:
            raise Error("the survey must come before the first frame is pushed")
        if self._rate_control:
            window = Window(self.config, Structure(self.config, self._period), self._scheduler, self._qp)
            forecast = Forecast()
            for picture in window.analyse_all(map(self._own_copy, frames)):
                forecast.add(picture.plan, predicted_bits(self.config, picture))
            self._rate_control = RateControl(self.config, self.format, forecast)

    def push(self, frame: Frame) -> Iterator[Packet]:
        """Take the next frame in display order. Its planes are copied."""
        if self._window.is_closed:
            raise Error("the encoder takes no frame after flush() or close()")
        self._window.add(self._own_copy(frame))
        return self._advance(finish=self.config.gop == "low-delay")

    def flush(self) -> Iterator[Packet]:
        """End the video, and give the remaining packets."""
        self._window.close()
        return self._finish()

    def close(self) -> None:
        """Stop the threads. Packets that have not been taken are lost."""
        self._window.close()
        self._scheduler.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.close()

    def _own_copy(self, frame: Frame) -> Frame:
        ours, theirs = self._input_format, frame.format
        if (theirs.width, theirs.height, theirs.pix_fmt) != (ours.width, ours.height, ours.pix_fmt):
            raise InputError(
                f"a frame is {theirs.width}x{theirs.height} {theirs.pix_fmt}, "
                f"but the video is {ours.width}x{ours.height} {ours.pix_fmt}"
            )
        if frame.exceeds_bit_depth():
            raise InputError(f"a frame has samples that do not fit in {ours.bit_depth} bits")
        return Frame.from_planes(frame.planes, ours)

    def _finish(self) -> Iterator[Packet]:
        with closing(self):
            yield from self._advance(finish=True)
        self._packer.check_bit_rate()

    def _advance(self, finish: bool) -> Iterator[Packet]:
        """Start the pictures that the look-ahead releases. Give packets to make room, or with `finish` all."""
        for picture in self._window.analyse_new():
            if self._rate_control:
                self._rate_control.foresee(picture)
        self._waiting += self._window.release()
        while self._waiting:
            while len(self._under_way) > self._most_under_way():
                yield self._next_packet()
            if not self._started:
                self._begin_stream([*self._waiting, *self._window.held()])
            self._start(self._waiting.popleft())
        while finish and self._under_way:
            yield self._next_packet()

    def _most_under_way(self) -> int:
        """Return how many pictures may be unfinished when the next one starts."""
        if self._rate_control:
            return min(self._started // 2, _RATE_CONTROL_LAG)
        return min(3 * (self._scheduler.threads - 1), GROUP_SIZE)

    def _begin_stream(self, first_pictures: list[SourcePicture]) -> None:
        """Make the parameter sets. The first pictures decide the screen content tools and the level."""
        config = config_for_content(self.config, [picture.frame for picture in first_pictures])
        window = self._window
        run_length = min(self._period or 1 << 30, window.frame_count if window.is_closed else 1 << 30)
        bit_rate = expected_bit_rate(config, self.format, first_pictures)
        sets = ParameterSets(config, self.format, self._structure, self._qp, bit_rate, run_length)
        self._stream = StreamSettings(config, self.format, sets.layout, new_sequence(sets.layout.sps))
        attach_search(self._stream.sequence)
        self._packer = Packer(config, self.format, sets, self._period)

    def _start(self, picture: SourcePicture) -> None:
        plan = picture.plan
        qp = self._rate_control.choose(plan, self._window.is_closed) if self._rate_control else self._qp
        filter_sets = self._filter_sets.view_of(plan)
        coder = PictureCoder(self._stream, picture, qp, self._reconstructions, filter_sets, self._fades)
        self._reconstructions = {index: self._reconstructions[index] for index in plan.held}
        self._reconstructions[plan.index] = coder.reconstruction
        self._under_way.append(coder)
        self._started += 1
        self._scheduler.add(*coder.tasks())

    def _next_packet(self) -> Packet:
        self._scheduler.wait(self._under_way[0].done)
        packet = self._packer.pack(self._under_way.popleft())
        if self._rate_control:
            self._rate_control.record(packet.index, 8 * len(packet.data))
        return packet
