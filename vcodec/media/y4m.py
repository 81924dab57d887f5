"""The YUV4MPEG2 format: a header line, then a FRAME line before each frame's planes."""

import logging
import re
from collections.abc import Generator
from fractions import Fraction
from itertools import count

from vcodec.errors import InputError
from vcodec.media.files import Input
from vcodec.media.format import DEFAULT_FPS, MAX_RATIO_TERM, ChromaFormat, Color, VideoFormat, pix_fmt_name
from vcodec.media.frame import Frame
from vcodec.media.video import Video, conversion_command, whole_frame

MAGIC = b"YUV4MPEG2"
FRAME_LINE = b"FRAME\n"
MAX_LINE_BYTES = 1 << 16

_SAMPLINGS = ("mono", "420", "422", "444")
_SITINGS = {"420mpeg2": 0, "420jpeg": 1, "420": 1, "420paldv": 2}
_log = logging.getLogger(__name__)


def open_y4m(source: Input) -> Video:
    line = source.read_line(MAX_LINE_BYTES)
    try:
        if not line.endswith(b"\n"):
            raise InputError(f"the Y4M header is cut short, or over the limit of {MAX_LINE_BYTES >> 10} KiB")
        tags = _split_tags(line)
        format = _parse_format(tags)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    if tags.get("I", "p") in ("t", "b", "m"):
        _log.warning(f"{source.name} is interlaced; its fields are coded together as progressive frames")
    frame_count = source.size and (source.size - len(line)) // (len(FRAME_LINE) + format.frame_bytes)
    return Video(source.name, format, frame_count, _frames(source, format), source)


def _split_tags(line: bytes) -> dict[str, str]:
    """Return the header's tags by their letter, and X tags by their name."""
    tags = {}
    for word in (word.decode("latin-1") for word in line.split()[1:]):
        name, value = word.partition("=")[::2] if word[0] == "X" else (word[0], word[1:])
        tags[name] = value
    return tags


def _parse_format(tags: dict[str, str]) -> VideoFormat:
    colorspace = tags.get("C", tags.get("XYSCSS", "")).lower()
    full_range = {"FULL": True, "LIMITED": False}.get(tags.get("XCOLORRANGE", "").upper())
    return VideoFormat(
        _dimension(tags, "W"),
        _dimension(tags, "H"),
        *_sampling(colorspace),
        fps=_ratio(tags, "F"),
        sample_aspect=_ratio(tags, "A"),
        color=Color(full_range=full_range, chroma_location=_SITINGS.get(colorspace)),
    )


def _dimension(tags: dict[str, str], letter: str) -> int:
    if not re.fullmatch("[0-9]{1,18}", tags.get(letter, "")):
        raise InputError(f"the Y4M header needs a {letter} tag with a whole number, such as {letter}720")
    return int(tags[letter])


def _ratio(tags: dict[str, str], letter: str) -> Fraction | None:
    match = re.fullmatch("([0-9]{1,10})(?::([0-9]{1,10}))?", tags.get(letter, "0:0"))
    terms = [int(term or 1) for term in match.groups()] if match else []
    if not terms or max(terms) > MAX_RATIO_TERM:
        raise InputError(f"the Y4M tag {letter + tags[letter][:40]!r} must be two 32-bit numbers, like {letter}25:1")
    return Fraction(terms[0], terms[1]) if all(terms) else None


def _sampling(colorspace: str) -> tuple[ChromaFormat, int]:
    if not colorspace or colorspace in _SITINGS:
        return ChromaFormat.YUV420, 8
    match = re.match("(mono|420|422|444)p?([0-9]{0,2})", colorspace)
    chroma = ChromaFormat(_SAMPLINGS.index(match[1])) if match else ChromaFormat.YUV422
    depth = int(match[2] or 8) if match else 8
    if match and match.end() == len(colorspace) and depth in (8, 10):
        return chroma, depth
    remedy = conversion_command(pix_fmt_name(chroma, 10 if depth > 8 else 8))
    raise InputError(f"the Y4M format {'C' + colorspace[:40]!r} is not supported; convert it: {remedy}")


def _frames(source: Input, format: VideoFormat) -> Generator[Frame, None, None]:
    for index in count():
        line = source.read_line(MAX_LINE_BYTES)
        if not line:
            return
        is_cut = FRAME_LINE.startswith(line[:5]) and not line.endswith(b"\n") and len(line) < MAX_LINE_BYTES
        if not is_cut and not re.fullmatch(rb"FRAME([ \r].*)?\n", line):
            raise InputError(
                f"{source.name}: frame {index} starts with {line[:12]!r}, not FRAME; "
                "the file is damaged there, or its header gives the wrong size or format"
            )
        yield whole_frame(source.read(format.frame_bytes), format, source.name, index)


def header(format: VideoFormat) -> bytes:
    """Return the first line of a Y4M file."""
    fps = format.fps or DEFAULT_FPS
    aspect = format.sample_aspect
    tags = [
        f"W{format.width} H{format.height} F{fps.numerator}:{fps.denominator} Ip",
        f"A{aspect.numerator}:{aspect.denominator}" if aspect else "A0:0",
        f"C{_colorspace(format)}",
    ]
    if format.color.full_range is not None:
        tags.append(f"XCOLORRANGE={'FULL' if format.color.full_range else 'LIMITED'}")
    return b"%b %b\n" % (MAGIC, " ".join(tags).encode())


def _colorspace(format: VideoFormat) -> str:
    sampling = _SAMPLINGS[format.chroma]
    if format.bit_depth > 8:
        return f"{sampling}{'' if format.chroma == ChromaFormat.MONO else 'p'}{format.bit_depth}"
    if format.chroma != ChromaFormat.YUV420:
        return sampling
    return next((name for name, siting in _SITINGS.items() if siting == format.color.chroma_location), "420jpeg")
