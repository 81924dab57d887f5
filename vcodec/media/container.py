"""Video in MP4, MKV, GIF and whatever else FFmpeg reads."""

import logging
import re
from collections.abc import Generator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from vcodec.errors import InputError
from vcodec.media import color_names, ffmpeg
from vcodec.media.files import Input
from vcodec.media.format import UNSPECIFIED, ChromaFormat, Color, ContentLight, MasteringDisplay, VideoFormat
from vcodec.media.frame import Frame
from vcodec.media.rgb import format_for_rgb
from vcodec.media.video import Hints, Video, whole_frame

_log = logging.getLogger(__name__)
_RGB_FORMATS = re.compile("rgb|bgr|gbr|pal8|bayer|xyz")


def open_container(source: Input, hints: Hints) -> Video:
    """Open the first video track. RGB is converted here, and other samplings by FFmpeg."""
    report = _probe(source)
    pix_fmt = _find(r" fmt:(\w+)", report)
    is_rgb = _RGB_FORMATS.search(pix_fmt) is not None
    width, height = map(int, _find(r" s:(\d+x\d+)", report).split("x"))
    sampling = hints.sampling or _nearest_sampling(pix_fmt)
    color = _color_of(report, sampling[0])
    try:
        format = VideoFormat(width, height, *sampling, color=color)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    if is_rgb:
        format = format_for_rgb(
            width, height, sampling, replace(hints.color, primaries=color.primaries, transfer=color.transfer)
        )
    format = replace(format, fps=_ratio(r"config in .*frame_rate: ", report), sample_aspect=_ratio(" sar:", report))
    if pix_fmt.replace("yuvj", "yuv") != format.pix_fmt and not hints.sampling:
        _log.info(f"{source.name}: converting {pix_fmt} to {format.pix_fmt}; --pix-fmt chooses another")
    if _find(r" i:(\w)", report) in ("T", "B"):
        _log.warning(f"{source.name} is interlaced; its fields are coded together as progressive frames")
    frames = _rgb_frames(source, format) if is_rgb else _planar_frames(source, format)
    return Video(source.name, format, _frame_count(report, format), frames, source)


def _probe(source: Input) -> str:
    """Return what FFmpeg's showinfo filter says of the first frame, after the line with the file's duration."""
    with ffmpeg.Reader(source, ["-frames:v", "1", "-vf", "showinfo=checksum=0", "-f", "null"], "info") as reader:
        _, log = reader.finish()
    report = "\n".join(line for line in log.splitlines() if line.startswith(("[Parsed_showinfo", "  Duration:")))
    if " fmt:" in report:
        return report
    with ffmpeg.Reader(source, ["-frames:v", "1", "-f", "null"]) as reader:
        reader.check()
    raise InputError(f"{source.name}: there is no frame in this file")


def _find(pattern: str, report: str) -> str:
    match = re.search(pattern, report)
    return match[1] if match else ""


def _ratio(label: str, report: str) -> Fraction | None:
    text = _find(label + r"([1-9]\d*/[1-9]\d*)", report)
    return Fraction(text) if text else None


def _frame_count(report: str, format: VideoFormat) -> int | None:
    duration = _find(r"Duration: (\d+:\d+:[\d.]+)", report)
    if not duration or not format.fps:
        return None
    hours, minutes, seconds = map(float, duration.split(":"))
    return round((3600 * hours + 60 * minutes + seconds) * format.fps)


def _nearest_sampling(pix_fmt: str) -> tuple[ChromaFormat, int]:
    """Return the chroma format and bit depth in which to code one of FFmpeg's pixel formats."""
    depth = 10 if pix_fmt.endswith(("le", "be")) and not re.search("555|565|[bgr]444", pix_fmt) else 8
    if pix_fmt.startswith(("gray", "ya", "mono")):
        return ChromaFormat.MONO, depth
    if _RGB_FORMATS.search(pix_fmt):
        return ChromaFormat.YUV420, depth
    if re.search("444|440|nv24", pix_fmt):
        return ChromaFormat.YUV444, depth
    return ChromaFormat.YUV422 if re.search("422|411|nv16", pix_fmt) else ChromaFormat.YUV420, depth


def _color_of(report: str, chroma: ChromaFormat) -> Color:
    light = re.search(r"MaxCLL=(\d+), MaxFALL=(\d+)", report)
    location = color_names.LOCATIONS.find(_find(r" cl:(\w+)", report))
    return Color(
        primaries=color_names.PRIMARIES.find(_find(r"color_primaries:(\S+)", report)) or UNSPECIFIED,
        transfer=color_names.TRANSFERS.find(_find(r"color_trc:(\S+)", report)) or UNSPECIFIED,
        matrix=color_names.MATRICES.find(_find(r"color_space:(\S+)", report)) or UNSPECIFIED,
        full_range={"pc": True, "tv": False}.get(_find(r"color_range:(\w+)", report)),
        chroma_location=location if chroma == ChromaFormat.YUV420 else None,
        mastering_display=_mastering_display(report),
        content_light=ContentLight(min(int(light[1]), 0xFFFF), min(int(light[2]), 0xFFFF)) if light else None,
    )


def _mastering_display(report: str) -> MasteringDisplay | None:
    numbers = re.findall(r"\d+\.\d+", _find("has_primaries:1 has_luminance:1 (.*)", report))
    if len(numbers) != 10:
        return None
    rx, ry, gx, gy, bx, by, wx, wy = (min(round(float(number) * 50_000), 50_000) for number in numbers[:8])
    darkest, brightest = (min(round(float(number) * 10_000), 2**32 - 1) for number in numbers[8:])
    return MasteringDisplay(((gx, gy), (bx, by), (rx, ry)), (wx, wy), brightest, darkest)


def _raw_frames(source: Input, options: list[str], frame_bytes: int) -> Generator[bytes, None, None]:
    with ffmpeg.Reader(source, ["-fps_mode", "passthrough", *options, "-f", "rawvideo"]) as reader:
        while len(data := reader.output.read(frame_bytes)) == frame_bytes:
            yield data
        reader.check()


def _planar_frames(source: Input, format: VideoFormat) -> Generator[Frame, None, None]:
    value_range = "pc" if format.color.full_range else "tv"
    scale = f"scale={format.width}:{format.height}:in_range={value_range}:out_range={value_range}"
    chunks = _raw_frames(source, ["-vf", scale, "-pix_fmt", format.pix_fmt], format.frame_bytes)
    for index, data in enumerate(chunks):
        yield whole_frame(data, format, source.name, index)


def _rgb_frames(source: Input, format: VideoFormat) -> Generator[Frame, None, None]:
    pix_fmt = "rgb24" if format.bit_depth == 8 else "rgb48le"
    shape = format.height, format.width, 3
    frame_bytes = 3 * format.width * format.height * np.dtype(format.sample_type).itemsize
    for data in _raw_frames(source, ["-pix_fmt", pix_fmt], frame_bytes):
        yield Frame.from_rgb(np.frombuffer(data, format.sample_type).reshape(shape), format)
