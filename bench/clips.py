"""The clips of an experiment, each as a Y4M file of just the frames to code and known by its content."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from vcodec import Config, InputError, VideoFormat
from vcodec.media import y4m
from vcodec.media.files import Input
from vcodec.media.format import DEFAULT_FPS
from vcodec.media.reading import open_video
from vcodec.media.writing import create_video


@dataclass(frozen=True)
class Clip:
    name: str
    source: str
    sha256: str  # of the format and the samples, whatever kind of file held them
    format: VideoFormat
    frames: int
    y4m_path: Path


def prepare_clips(paths: Sequence[str], config: Config, folder: Path) -> list[Clip]:
    paths = list(dict.fromkeys(paths))
    stems = [Path(path).stem for path in paths]
    names = [stem if stems.count(stem) == 1 else path for stem, path in zip(stems, paths, strict=True)]
    return [
        _prepare(_as_text(name), path, config, folder / f"clip-{index}.y4m")
        for index, (name, path) in enumerate(zip(names, paths, strict=True))
    ]


def _as_text(name: str) -> str:
    return os.fsencode(name).decode(errors="replace")


def _prepare(name: str, path: str, config: Config, copy: Path) -> Clip:
    with open_video(path, size=config.size, fps=config.fps, pix_fmt=config.pix_fmt) as video:
        format = replace(video.format, fps=video.format.fps or DEFAULT_FPS)
        is_whole = not config.skip and (not config.frames or config.frames > (video.frame_count or config.frames))
        as_it_is = is_whole and not config.fps and video.format.fps is not None and _is_y4m_file(path)
        digest, count = hashlib.sha256(y4m.header(format)), 0
        with nullcontext() if as_it_is else create_video(copy) as writer:
            for frame in islice(video, config.skip, config.frames and config.skip + config.frames):
                digest.update(frame.to_bytes())
                count += 1
                if writer:
                    writer.write(replace(frame, format=format))
    if not count:
        raise InputError(f"{path} has no frame to measure")
    return Clip(name, _as_text(path), digest.hexdigest(), format, count, Path(path).resolve() if as_it_is else copy)


def _is_y4m_file(path: str) -> bool:
    if not Path(path).is_file():
        return False
    with Input(path) as source:
        return source.peek(len(y4m.MAGIC)) == y4m.MAGIC
