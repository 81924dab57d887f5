"""Encoding a whole video to a file."""

import logging
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from dataclasses import replace
from itertools import chain, islice

from vcodec.api.stats import FrameStats, Stats, psnr
from vcodec.config import Config
from vcodec.encoder import Encoder, Packet
from vcodec.errors import ConfigError, InputError
from vcodec.media.bitstream import MUXERS, StreamWriter, check_stream_name
from vcodec.media.files import Closing, Output, StrPath, check_outputs, side_output, suffix_of
from vcodec.media.format import DEFAULT_FPS, Color, VideoFormat
from vcodec.media.frame import Frame
from vcodec.media.reading import open_video
from vcodec.media.video import Video
from vcodec.media.writing import create_video

_log = logging.getLogger(__name__)


def open_input(path: StrPath, config: Config) -> Video:
    """Open a video with the size, rate, sampling and colour that the config states."""
    color = config.override_color(Color())
    return open_video(path, size=config.size, fps=config.fps, pix_fmt=config.pix_fmt, color=color)


def encode(
    video: Iterable[Frame] | StrPath,
    output: StrPath,
    config: Config | None = None,
    *,
    progress: Callable[[Stats], object] | None = None,
) -> Stats:
    """Encode frames, or the file at a path, to `output`: Annex B, or .mp4, .mkv or .ts by the name.

    `progress` is called after each frame. If the input fails midway, the frames before the fault are coded and all
    outputs finished before the error is raised.
    """
    config = config or Config()
    if isinstance(video, str | os.PathLike):
        with open_input(video, config) as opened:
            return encode(opened, output, config, progress=progress)
    check_stream_name(output)
    if config.extended and suffix_of(output) in MUXERS:
        raise ConfigError(f"{output}: a container cannot hold an extended stream; name it .bit")
    check_outputs(video.paths if isinstance(video, Video) else (), [output, config.recon, config.stats])
    again = _second_reading(video) if config.bitrate and config.passes == 2 else None
    source = _Source(video, config)
    with closing(Encoder(source.format, config)) as encoder, _Outputs(output, source.format, config) as outputs:
        if again:
            with again() as frames:
                encoder.survey(source.conform(_selected(frames, config)))
        for packet in _packets(encoder, source):
            outputs.add(packet)
            if progress:
                progress(outputs.stats)
    if source.error:
        raise source.error
    return outputs.stats


def _second_reading(video: Iterable[Frame]) -> Callable[[], AbstractContextManager[Iterable[Frame]]]:
    """Return a way to read the frames once more, for the first of two passes."""
    if isinstance(video, Video) and video.reopen:
        return video.reopen
    if isinstance(video, Sequence):
        return lambda: nullcontext(video)
    raise ConfigError("passes: 2 reads the input twice, so it needs a file or a list of frames, not a pipe")


def _selected(video: Iterable[Frame], config: Config) -> Iterator[Frame]:
    return islice(video, config.skip, config.frames and config.skip + config.frames)


def _packets(encoder: Encoder, frames: Iterable[Frame]) -> Iterator[Packet]:
    for frame in frames:
        yield from encoder.push(frame)
    yield from encoder.flush()


class _Source:
    """The frames that the config selects, in the format that it states. A fault after the first ends them."""

    def __init__(self, video: Iterable[Frame], config: Config) -> None:
        self._name = video.name if isinstance(video, Video) else "the video"
        self.error: InputError | None = None
        frames = _selected(video, config)
        first = next(frames, None)
        if first is None:
            skipped = f" after the {config.skip} skipped" if config.skip else ""
            raise InputError(f"{self._name} has no frame{skipped}; there is nothing to encode")
        self._frames = chain([first], frames)
        self.format = config.override_format(first.format)
        if self.format.fps is None:
            _log.warning(f"{self._name} states no frame rate; taking {DEFAULT_FPS} fps (--fps sets it)")
            self.format = replace(self.format, fps=DEFAULT_FPS)
        _note_odd_size(self.format)

    def __iter__(self) -> Iterator[Frame]:
        return self.conform(self._frames)

    def conform(self, frames: Iterable[Frame]) -> Iterator[Frame]:
        """Give the frames the stated format. A failure to read ends them, and is kept in `error`."""
        try:
            for frame in frames:
                yield Frame(frame.planes, self.format)
        except InputError as error:
            self.error = error


def _note_odd_size(format: VideoFormat) -> None:
    width = format.width + (format.width & format.chroma.shift_x)
    height = format.height + (format.height & format.chroma.shift_y)
    if (width, height) != (format.width, format.height):
        _log.warning(
            f"H.266 cannot crop {format.pix_fmt} to an odd size: vcdec gives {format.width}x{format.height} back, "
            f"other decoders {width}x{height}"
        )


class _Outputs(Closing):
    """The stream, the reconstruction and the statistics. They agree with each other however the run ends."""

    def __init__(self, output: StrPath, format: VideoFormat, config: Config) -> None:
        self.stats = Stats(replace(format, bit_depth=config.internal_bit_depth or format.bit_depth))
        self._stream = StreamWriter(output, format.fps or DEFAULT_FPS)
        self._recon = create_video(config.recon) if config.recon else None
        self._stats_path = config.stats
        self._waiting: dict[int, Frame] = {}  # reconstructions that came ahead of their turn
        self._next_index = 0
        self._started = time.perf_counter(), time.process_time()

    def add(self, packet: Packet) -> None:
        quality = psnr(packet.source, packet.recon)
        bits = 8 * len(packet.data)
        self._stream.write(packet.data, packet.index)
        self.stats.fetches += packet.fetches
        self.stats.add(
            FrameStats(
                packet.index,
                packet.poc,
                packet.slice_type,
                packet.qp,
                packet.temporal_id,
                bits,
                quality,
                packet.tool_usage,
            )
        )
        self.stats.seconds = time.perf_counter() - self._started[0]
        self.stats.cpu_seconds = time.process_time() - self._started[1]
        if self._recon:
            self._waiting[packet.index] = packet.recon
            while self._next_index in self._waiting:
                self._write_recon(self._next_index)

    def _write_recon(self, index: int) -> None:
        assert self._recon
        self._next_index = index + 1
        with side_output():
            self._recon.write(self._waiting.pop(index))

    def close(self) -> None:
        with ExitStack() as files:
            files.enter_context(self._stream)
            if self._recon:
                files.enter_context(self._recon)
            if self._stats_path and self.stats.frame_count:
                with Output(self._stats_path) as output:
                    for line in self.stats.json_lines():
                        output.write(line.encode())
            for index in sorted(self._waiting):
                self._write_recon(index)
