"""Raw planar YUV, whose format comes from the user or from the file's name."""

import logging
import re
from collections.abc import Generator
from contextlib import suppress
from fractions import Fraction
from itertools import count
from pathlib import Path

from vcodec.errors import ConfigError, InputError
from vcodec.media.files import Input
from vcodec.media.format import ChromaFormat, VideoFormat, parse_ratio
from vcodec.media.frame import Frame
from vcodec.media.video import Hints, Video, conversion_command, whole_frame

_log = logging.getLogger(__name__)
_CHROMA_WORDS = {"400": 0, "gray": 0, "420": 1, "422": 2, "444": 3}


def open_raw(source: Input, hints: Hints) -> Video:
    format = _format_of(source.name, hints)
    frame_count = None
    if source.size is not None:
        frame_count, rest = divmod(source.size, format.frame_bytes)
        if rest and frame_count:
            _log.warning(
                f"{source.name}: {source.size:,} bytes are {frame_count} frames of {format.width}x{format.height} "
                f"{format.pix_fmt} and {rest:,} bytes more; check --size and --pix-fmt"
            )
    return Video(source.name, format, frame_count, _frames(source, format), source)


def _frames(source: Input, format: VideoFormat) -> Generator[Frame, None, None]:
    for index in count():
        data = source.read(format.frame_bytes)
        if not data:
            return
        yield whole_frame(data, format, source.name, index)


def _format_of(name: str, hints: Hints) -> VideoFormat:
    match = re.search(r"(?<![0-9])([1-9][0-9]{0,5})x([1-9][0-9]{0,5})(?![0-9])", Path(name).stem.lower())
    size = hints.size or (match and (int(match[1]), int(match[2])))
    if not size:
        raise ConfigError(f"{name} is not Y4M or a known container; for raw YUV give its size, as in --size 1920x1080")
    words = re.findall(r"[a-z0-9]+(?:\.[0-9]+[a-z]*)?", match.string[match.end() :]) if match else []
    fps = _named_rate(words)
    sampling = None if hints.sampling else _named_sampling(name, words[1:] if fps else words)
    try:
        format = VideoFormat(*size, *(hints.sampling or sampling or (ChromaFormat.YUV420, 8)), fps=hints.fps or fps)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    taken = [
        "" if hints.size else f"{format.width}x{format.height}",
        f"{fps} fps" if fps and not hints.fps else "",
        format.pix_fmt if sampling else "",
    ]
    if any(taken):
        _log.info(f"{name}: taking {', '.join(filter(None, taken))} from the name")
    return format


def _named_rate(words: list[str]) -> Fraction | None:
    """Return the frame rate in a file's name: the number straight after the size, as in foo_416x240_50.yuv."""
    match = re.fullmatch(r"p?([0-9.]{1,7})(fps|hz|p)?", words[0]) if words else None
    if match and (match[1] not in _CHROMA_WORDS or match[2] in ("fps", "hz")):
        with suppress(ValueError):
            return parse_ratio(match[1])
    return None


def _named_sampling(name: str, words: list[str]) -> tuple[ChromaFormat, int] | None:
    """Return the chroma format and bit depth in a file's name, from words such as 10bit, 444 or yuv422p10le."""
    chroma, depth = None, None
    for word in words:
        if match := re.fullmatch(r"(?:yuv|p|i)?(400|gray|420|422|444)p?(8|10|12|16)?(?:le)?", word):
            chroma, depth = ChromaFormat(_CHROMA_WORDS[match[1]]), match[2] or depth
        elif match := re.fullmatch(r"(8|10)|(8|10|12|16)b(?:its?)?", word):
            depth = match[1] or match[2]
    if depth in ("12", "16"):
        raise InputError(f"{name}: the name says {depth} bits; convert it: {conversion_command('yuv420p10le')}")
    if chroma is None and depth is None:
        return None
    return ChromaFormat.YUV420 if chroma is None else chroma, int(depth or 8)
