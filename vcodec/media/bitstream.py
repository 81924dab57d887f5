"""H.266 streams as Annex B files, or inside MP4, MKV or MPEG-TS."""

import struct
from collections.abc import Generator, Iterator
from fractions import Fraction

from vcodec.errors import ConfigError, InputError
from vcodec.media import ffmpeg, matroska, signatures, y4m
from vcodec.media.files import IMAGE_SUFFIXES, Closing, Input, Output, StrPath, suffix_of

MUXERS = {".mp4": "mp4", ".m4v": "mp4", ".mov": "mp4", ".mkv": "matroska", ".ts": "mpegts"}
_NOT_FOR_STREAMS = (".y4m", ".yuv", ".yaml", ".yml", ".gif", ".webm", ".avi", *IMAGE_SUFFIXES)
_CHUNK_BYTES = 1 << 16
_MAX_REORDER = 16  # no picture is coded later than this many places after its place in display order


def read_stream(path: StrPath) -> Generator[bytes, None, None]:
    """Give chunks of Annex B bytes from a file, a container or `-`."""
    with Input(path) as source:
        head = source.peek(len(y4m.MAGIC))
        if not head:
            raise InputError(f"{source.name} is empty; check whatever wrote it")
        if head == y4m.MAGIC:
            raise InputError(f"{source.name} is Y4M video, not an H.266 stream; vcenc makes a stream of it")
        yield from _demux(source) if signatures.is_container(source) else source.chunks(_CHUNK_BYTES)


def _demux(source: Input) -> Iterator[bytes]:
    with ffmpeg.Reader(source, ["-c", "copy", "-copyinkf", "-bsf:v", "setts=ts=N", "-f", "vvc"]) as reader:
        while chunk := reader.output.read(_CHUNK_BYTES):
            yield chunk
        if "muxer supports only codec" in reader.finish()[1]:
            raise InputError(f"{source.name}: the video in it is not H.266; vcenc makes an H.266 stream of it")
        reader.check()


def check_stream_name(path: StrPath) -> None:
    """Refuse an output named as another kind of file: most often that is a slip that would overwrite a source."""
    if suffix_of(path) in _NOT_FOR_STREAMS:
        raise ConfigError(f"{path}: a {suffix_of(path)} file cannot hold an H.266 stream; use .bit, .mp4, .mkv or .ts")


class StreamWriter(Closing):
    """Writes access units in coding order, to a container if the name asks for one. The first one creates the file.

    FFmpeg finds a container's sync samples by the type of each picture's first slice. Where subpictures mix types that
    is wrong, so with `marks_sync` the caller tells them instead.
    """

    def __init__(self, path: StrPath, fps: Fraction, *, marks_sync: bool = False) -> None:
        check_stream_name(path)
        self._path = path
        self._fps = fps
        self._marks_sync = marks_sync
        self._muxer = MUXERS.get(suffix_of(path))
        self._sink: Output | ffmpeg.Writer | None = None

    def write(self, access_unit: bytes, display_index: int, is_sync: bool = False) -> None:
        if self._sink is None:
            self._sink = self._start_muxer(self._muxer) if self._muxer else Output(self._path)
        if not self._muxer:
            self._sink.write(access_unit)
        elif self._marks_sync:
            self._sink.write(matroska.cluster(access_unit, display_index / Fraction(self._fps), is_sync))
        else:
            self._sink.write(struct.pack("<IQ", len(access_unit), display_index) + access_unit)

    def close(self) -> None:
        if self._sink:
            self._sink.close()

    def _start_muxer(self, muxer: str) -> ffmpeg.Writer:
        """Start FFmpeg on IVF or Matroska, which carry times: from Annex B it would take coding for display order."""
        fps = self._fps
        tick = f"{fps.denominator}/{fps.numerator}/TB"
        times = f"setts=pts=PTS:dts=(N-{_MAX_REORDER})*{tick}:duration={tick}"
        if self._marks_sync:
            framing = ["-fflags", "+noparse", "-f", "matroska"]
            header = matroska.header()
            times += f":time_base={fps.denominator}/{fps.numerator}"  # Matroska's times are rounded
        else:
            framing = ["-f", "ivf"]
            header = struct.pack("<4sHH4sHHIIII", b"DKIF", 0, 32, b"vvc1", 0, 0, fps.numerator, fps.denominator, 0, 0)
        source = ["-copyts", *framing, "-c:v", "vvc", "-i", "pipe:0"]
        writer = ffmpeg.Writer(self._path, [*source, "-c", "copy", "-tag:v", "0", "-bsf:v", times, "-f", muxer])
        writer.write(header)
        return writer
