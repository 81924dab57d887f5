"""Numbered images, such as frames/%04d.png, read and written through imageio."""

import os
import re
from collections.abc import Generator
from pathlib import Path
from typing import Any

import imageio.v3 as iio
import numpy as np
from numpy.typing import NDArray

from vcodec.errors import Error, InputError
from vcodec.media.files import NUMBER_FIELD, Input, StrPath, suffix_of, write_file
from vcodec.media.format import ChromaFormat, VideoFormat
from vcodec.media.frame import Frame
from vcodec.media.rgb import format_for_rgb
from vcodec.media.video import Hints, Video


def numbered(pattern: StrPath, number: int) -> Path:
    """Return the path of the image with this number."""
    path = Path(pattern)
    return path.with_name(NUMBER_FIELD.sub(lambda field: str(number).zfill(int(field[1] or 0)), path.name, count=1))


def open_images(pattern: StrPath, hints: Hints) -> Video:
    """Open every file that the pattern matches, in the order of the numbers; a gap does not end the sequence."""
    name = os.fspath(pattern)
    paths = _matching(Path(pattern))
    if not paths:
        raise InputError(f"{name}: no file matches this pattern; check the folder and the number of digits")
    first = _read_rgb(paths[0])
    sampling = hints.sampling or (ChromaFormat.YUV420, 8 if first.dtype == np.uint8 else 10)
    format = format_for_rgb(first.shape[1], first.shape[0], sampling, hints.color)
    return Video(name, format, len(paths), _frames(paths, format), paths=[name, *map(str, paths)])


def _matching(pattern: Path) -> list[Path]:
    before, _, after = NUMBER_FIELD.split(pattern.name, maxsplit=1)
    try:
        names = [path.name for path in pattern.parent.iterdir()]
    except OSError:
        return []
    matches = (re.fullmatch(f"{re.escape(before)}([0-9]+){re.escape(after)}", name) for name in names)
    numbers = {int(match[1]) for match in matches if match and numbered(pattern, int(match[1])).name == match[0]}
    return [numbered(pattern, number) for number in sorted(numbers)]


def _frames(paths: list[Path], format: VideoFormat) -> Generator[Frame, None, None]:
    for path in paths:
        rgb = _read_rgb(path)
        if rgb.shape[:2] != (format.height, format.width):
            size = f"{rgb.shape[1]}x{rgb.shape[0]}"
            raise InputError(f"{path}: {size}, but the first image is {format.width}x{format.height}; make them alike")
        yield Frame.from_rgb(rgb, format)


def _read_rgb(path: Path) -> NDArray[np.unsignedinteger[Any]]:
    with Input(path) as source:  # imageio gets an open file, since it would read a name as a URL
        try:
            with iio.imopen(source.file, "r", plugin="pillow") as image:
                height, width = image.properties(index=0).shape[:2]
                VideoFormat(width, height)  # the size limit, before decoding
                if str(image.metadata(index=0)["mode"]).startswith("I"):  # 16-bit grey
                    return np.repeat(image.read(index=0).astype(np.uint16)[..., None], 3, axis=2)
                return image.read(index=0, mode="RGB", rotate=True)  # type: ignore[call-arg]
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        except (OSError, ValueError, SyntaxError):
            raise InputError(f"{path}: not a whole image in a known format; replace or remove it") from None


def write_image(path: Path, rgb: NDArray[np.uint8]) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Error(f"{path.parent}: cannot make this folder: {error.strerror}") from None
    write_file(path, iio.imwrite("<bytes>", rgb, plugin="pillow", extension=suffix_of(path)))
