"""Opening any input as video. A file's first bytes decide its kind, and only failing that its name."""

import os
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TypeVar

from vcodec.errors import ConfigError, InputError
from vcodec.media import signatures, y4m
from vcodec.media.container import open_container
from vcodec.media.files import STANDARD_STREAM, Input, StrPath, is_pattern, suffix_of
from vcodec.media.format import Color, parse_pix_fmt, parse_ratio, parse_size, pix_fmt_name
from vcodec.media.raw import open_raw
from vcodec.media.video import Hints, Video

T = TypeVar("T")


def open_video(
    path: StrPath,
    *,
    size: str | tuple[int, int] | None = None,
    fps: str | float | Fraction | None = None,
    pix_fmt: str | None = None,
    color: Color | None = None,
) -> Video:
    """Open Y4M, raw YUV, a container, numbered images (`frames/%04d.png`) or standard input (`-`).

    `size` and `pix_fmt` describe raw input, and `fps` replaces the file's rate. Containers and images are converted
    to `pix_fmt`, and RGB with the matrix and range of `color`.
    """
    hints = Hints(
        _parse("size", parse_size, "x".join(map(str, size)) if isinstance(size, tuple) else size),
        _parse("pix_fmt", parse_pix_fmt, pix_fmt),
        _parse("fps", parse_ratio, fps),
        color or Color(),
    )
    return _open_with(path, hints)


def _open_with(path: StrPath, hints: Hints) -> Video:
    video = _open(path, hints)
    if os.fspath(path) != STANDARD_STREAM and (Path(path).is_file() or is_pattern(path)):
        video.reopen = partial(_open_with, path, hints)
    try:
        _check_hints(video, hints)
    except ConfigError:
        video.close()
        raise
    if hints.fps:
        format = video.format = replace(video.format, fps=hints.fps)
        video._frames = (replace(frame, format=format) for frame in video)
    return video


def _parse(name: str, parser: Callable[[str], T], value: object) -> T | None:
    try:
        return None if value is None else parser(str(value))
    except ValueError as expected:
        raise ConfigError(f"{name} must be {expected}, not {value!r}") from None


def _open(path: StrPath, hints: Hints) -> Video:
    if is_pattern(path) and not os.path.lexists(path):
        from vcodec.media.images import open_images  # imageio is slow to import

        return open_images(path, hints)
    source = Input(path)
    try:
        video = _open_file(source, hints)
    except BaseException:
        source.close()
        raise
    video.paths = [os.fspath(path)]
    return video


def _open_file(source: Input, hints: Hints) -> Video:
    head = source.peek(len(y4m.MAGIC))
    name = source.name
    if head == y4m.MAGIC:
        return y4m.open_y4m(source)
    if not head:
        raise InputError(f"{name} is empty; check whatever wrote it")
    if signatures.is_vvc_stream(source):
        raise InputError(f"{name} is an H.266 stream already; to code it again: vcdec INPUT -o - --y4m | vcenc - ...")
    if command := signatures.unpacking_command(source):
        raise InputError(f"{name} is compressed; unpack it: {command} INPUT | vcenc - ...")
    if signatures.is_container(source) or signatures.is_named_as_coded(name):
        return open_container(source, hints)
    if suffix_of(name) == ".y4m":
        raise InputError(f"{name} does not start with YUV4MPEG2; if it is raw YUV, name it .yuv and give --size")
    return open_raw(source, hints)


def _check_hints(video: Video, hints: Hints) -> None:
    format = video.format
    if hints.size and hints.size != (format.width, format.height):
        stated = "x".join(map(str, hints.size))
        raise ConfigError(f"{video.name} is {format.width}x{format.height}, not {stated}; size is for raw input")
    if hints.sampling and hints.sampling != (format.chroma, format.bit_depth):
        stated = pix_fmt_name(*hints.sampling)
        raise ConfigError(f"{video.name} is {format.pix_fmt}, not {stated}; pix_fmt does not convert Y4M")
