"""An open video, whatever file it comes from, and what all readers share."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from vcodec.errors import InputError
from vcodec.media.files import Closing, Input
from vcodec.media.format import ChromaFormat, Color, VideoFormat
from vcodec.media.frame import Frame


@dataclass(frozen=True)
class Hints:
    """What the user says of an input."""

    size: tuple[int, int] | None = None  # width and height
    sampling: tuple[ChromaFormat, int] | None = None  # chroma format and bit depth
    fps: Fraction | None = None
    color: Color = field(default_factory=Color)


@dataclass(eq=False)
class Video(Closing):
    """Frames that are read one at a time as they are asked for; they can be gone through once."""

    name: str
    format: VideoFormat
    frame_count: int | None  # an estimate, for progress; None for a pipe
    _frames: Generator[Frame, None, None]
    _input: Input | None = None
    paths: Sequence[str] = ()  # the files that no output may overwrite
    reopen: Callable[[], "Video"] | None = None  # gives the same frames again; None for a pipe

    def __iter__(self) -> Iterator[Frame]:
        return self._frames

    def close(self) -> None:
        self._frames.close()
        if self._input:
            self._input.close()


def whole_frame(data: bytes, format: VideoFormat, name: str, index: int) -> Frame:
    """Make a frame of planar samples from a file, checking that it is complete and within its bit depth."""
    if len(data) < format.frame_bytes:
        raise InputError(
            f"{name}: frame {index} is cut short at {len(data):,} of {format.frame_bytes:,} bytes and is lost "
            f"({index} whole frames of {format.width}x{format.height} {format.pix_fmt} precede it); "
            "check that the file is complete and the format right"
        )
    frame = Frame.from_bytes(data, format)
    if frame.exceeds_bit_depth():
        raise InputError(
            f"{name}: frame {index} has samples above 1023, so it is not {format.pix_fmt}; state its real format "
            f"and convert it: {conversion_command(format.pix_fmt)}"
        )
    return frame


def conversion_command(pix_fmt: str) -> str:
    return f"ffmpeg -i INPUT -pix_fmt {pix_fmt} -strict -1 converted.y4m"
