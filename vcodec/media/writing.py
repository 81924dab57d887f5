"""Writing frames to whatever the output's name asks for. Nothing is touched before the first frame."""

import logging
from pathlib import Path

from vcodec.errors import ConfigError, Error
from vcodec.media import color_names, y4m
from vcodec.media.ffmpeg import Writer
from vcodec.media.files import IMAGE_SUFFIXES, Closing, Output, StrPath, is_pattern, suffix_of
from vcodec.media.format import DEFAULT_FPS, ChromaFormat, VideoFormat, pix_fmt_name
from vcodec.media.frame import Frame
from vcodec.media.signatures import is_named_as_coded

_VIEWING_MUXERS = {".mp4": "mp4", ".mov": "mov", ".mkv": "matroska", ".ts": "mpegts", ".avi": "avi", ".gif": "gif"}
_log = logging.getLogger(__name__)


class FrameWriter(Closing):
    """Takes frames in display order. `create_video` chooses the subclass."""

    def write(self, frame: Frame) -> None:
        raise NotImplementedError

    def close(self) -> None:
        pass


def create_video(path: StrPath, *, y4m: bool = False) -> FrameWriter:
    """Return a writer of Y4M, images or an H.264 viewing copy by the suffix, and of raw planes for any other name."""
    suffix = suffix_of(path)
    if y4m or suffix == ".y4m":
        return _Y4mWriter(path)
    if suffix in IMAGE_SUFFIXES:
        return _ImageWriter(path)
    if suffix in _VIEWING_MUXERS:
        return _ViewingCopyWriter(path)
    if is_named_as_coded(str(path)):
        raise ConfigError(f"{path}: frames cannot be written as {suffix}; use .y4m, .yuv, .mp4 or frames/%04d.png")
    return _RawWriter(path)


class _RawWriter(FrameWriter):
    def __init__(self, path: StrPath) -> None:
        self._output = Output(path)

    def write(self, frame: Frame) -> None:
        self._output.write(*frame.buffers())

    def close(self) -> None:
        self._output.close()


class _Y4mFramer:
    """Turns frames into the bytes of a Y4M file, which has one format from start to end."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._layout: str | None = None

    def parts_of(self, frame: Frame) -> list[bytes | memoryview]:
        format = frame.format
        layout = f"{format.width}x{format.height} {format.pix_fmt}"
        if self._layout == layout:
            return [y4m.FRAME_LINE, *frame.buffers()]
        if self._layout:
            raise Error(
                f"{self._name}: the pictures change from {self._layout} to {layout}, which this kind of file cannot "
                "hold; write raw .yuv or numbered images"
            )
        self._layout = layout
        if format.fps is None:
            _log.warning(f"{self._name}: the video states no frame rate; writing {DEFAULT_FPS} fps")
        return [y4m.header(format), y4m.FRAME_LINE, *frame.buffers()]


class _Y4mWriter(_RawWriter):
    def __init__(self, path: StrPath) -> None:
        super().__init__(path)
        self._framer = _Y4mFramer(self._output.name)

    def write(self, frame: Frame) -> None:
        self._output.write(*self._framer.parts_of(frame))


class _ImageWriter(FrameWriter):
    def __init__(self, path: StrPath) -> None:
        self._path = path
        self._count = 0

    def write(self, frame: Frame) -> None:
        from vcodec.media.images import numbered, write_image  # imageio is slow to import

        self._count += 1
        if self._count > 1 and not is_pattern(self._path):
            raise Error(f"{self._path}: one image holds one frame; number the name, as in frames/%04d.png")
        write_image(numbered(self._path, self._count), frame.to_rgb())


class _ViewingCopyWriter(FrameWriter):
    """Codes the frames again as a GIF, or else as H.264 at high quality, since that plays everywhere."""

    def __init__(self, path: StrPath) -> None:
        self._path = Path(path)
        self._framer = _Y4mFramer(str(path))
        self._ffmpeg: Writer | None = None

    def write(self, frame: Frame) -> None:
        data = b"".join(self._framer.parts_of(frame))
        if self._ffmpeg is None:
            _log.info(f"{self._path} is a copy for viewing, coded again with loss; .y4m has the exact samples")
            self._ffmpeg = Writer(self._path, _viewing_options(frame.format, _VIEWING_MUXERS[suffix_of(self._path)]))
        self._ffmpeg.write(data)

    def close(self) -> None:
        if self._ffmpeg:
            self._ffmpeg.close()


def _viewing_options(format: VideoFormat, muxer: str) -> list[str]:
    color = format.color
    filters = (
        f"setparams=color_primaries={color_names.PRIMARIES.names.get(color.primaries, 'unknown')}"
        f":color_trc={color_names.TRANSFERS.names.get(color.transfer, 'unknown')}"
        f":colorspace={color_names.MATRICES.names.get(color.matrix, 'unknown')}"
    )
    source = ["-f", "yuv4mpegpipe", "-i", "pipe:0"]
    if muxer == "gif":
        palette = "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1"
        return [*source, "-vf", f"{filters},{palette}", "-f", muxer]
    if format.width & format.chroma.shift_x or format.height & format.chroma.shift_y:  # H.264 needs whole chroma
        filters += f",format={pix_fmt_name(ChromaFormat.YUV444, 8 if format.bit_depth == 8 else 10)}"
    return [*source, "-vf", filters, "-c:v", "libx264", "-preset", "veryfast", "-crf", "14", "-f", muxer]
