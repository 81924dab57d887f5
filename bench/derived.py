"""Clips that are made when an experiment needs them, by cutting or relighting a file of the data folder."""

import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vcodec import Frame, InputError
from vcodec.media import ffmpeg
from vcodec.media.reading import open_video
from vcodec.media.writing import create_video
from vcodec_bench.data import data_file

LOW_DELAY_1080P = "speed/RitualDance_1920x1080_60_10_420_32_LD.266"
RANDOM_ACCESS_1080P = "speed/RitualDance_1920x1080_60_10_420_37_RA.266"
_BASKETBALL, _CARPHONE = "clips/basketballdrive_416x240.y4m", "clips/carphone_176x144.y4m"
_LANCZOS = "flags=lanczos+bitexact+accurate_rnd"
_AT_30_FPS = "setpts=N/30/TB,fps=30"
_RELIT_FRAMES = 33

Planes = list[NDArray[Any]]


@dataclass(frozen=True)
class Cut:
    """What a chain of FFmpeg's filters makes of a file."""

    source: str
    filters: str

    def write(self, path: Path) -> None:
        source = data_file(self.source)
        demuxer = ["-f", "vvc"] if source.suffix in (".bit", ".266") else []
        command = [ffmpeg.executable(), "-v", "error", "-nostdin", "-y", *demuxer, "-i", f"file:{source}", "-an"]
        command += ["-vf", self.filters, *"-fps_mode passthrough -strict -1 -f yuv4mpegpipe".split(), f"file:{path}"]
        result = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
        if result.returncode:
            raise InputError(f"{source}: {ffmpeg.first_complaint(result.stderr)}")


@dataclass(frozen=True)
class Relit:
    """The start of a clip, with each frame's planes replaced by `light(frame, index)`."""

    source: str
    light: Callable[[Frame, int], Planes]

    def write(self, path: Path) -> None:
        with open_video(data_file(self.source)) as video, create_video(path) as writer:
            highest = (1 << video.format.bit_depth) - 1
            for index, frame in enumerate(islice(video, _RELIT_FRAMES)):
                planes = [np.rint(plane).clip(0, highest) for plane in self.light(frame, index)]
                writer.write(Frame.from_planes(planes, frame.format))


def uneven_light(frame: Frame, index: int) -> Planes:
    """A wave of brightness that crosses the picture diagonally in 48 frames."""
    rows, columns = frame.y.shape
    diagonal = (np.linspace(0, 1, rows)[:, None] + np.linspace(0, 1, columns)) / 2
    return [frame.y * (0.8 + 0.25 * np.sin(2 * np.pi * (diagonal - index / 48))), *frame.planes[1:]]


def fade(frame: Frame, index: int) -> Planes:
    """Towards black, until a fifth of the contrast and the colour is left."""
    gain = 1 - 0.8 * index / (_RELIT_FRAMES - 1)
    black = [level << (frame.format.bit_depth - 8) for level in (16, 128, 128)]
    return [gain * plane + (1 - gain) * level for plane, level in zip(frame.planes, black, strict=False)]


RECIPES: dict[str, Cut | Relit] = {
    "dog_960x544": Cut("video/dog_1080p.mp4", f"trim=end_frame=33,crop=960:544,{_AT_30_FPS}"),
    "street_960x544": Cut("video/street_1080p.264", "trim=end_frame=33,crop=960:544,scale=out_range=tv,format=yuv420p"),
    "ferris_960x544": Cut("video/ferris_720p.mp4", "trim=end_frame=33,crop=960:544"),
    "rooftops_960x544_10bit": Cut("video/rooftops_1080p_hlg10.mp4", f"trim=end_frame=33,crop=960:544,{_AT_30_FPS}"),
    "sintel_640x272": Cut(
        "video/sintel_trailer_720p.mp4", f"trim=start_frame=700:end_frame=765,crop=1280:544,scale=640:272:{_LANCZOS}"
    ),
    "pdf_1024x768": Cut("video/pdf_screen_1024x768.264", "trim=end_frame=33"),
    "foreman_352x288": Cut("video/foreman_352x288.mp4", "trim=start_frame=100:end_frame=229"),
    "amvr_a": Cut("conformance/AMVR_A_HHI_3.bit", "trim=end_frame=33"),
    "isp_a": Cut("conformance/ISP_A_HHI_3.bit", "trim=end_frame=33"),
    "lfnst_c": Cut("conformance/LFNST_C_HHI_3.bit", "trim=end_frame=33"),
    "mip_a": Cut("conformance/MIP_A_HHI_3.bit", "trim=end_frame=33"),
    "ritualdance_1080p": Cut(LOW_DELAY_1080P, "trim=end_frame=33"),
    "ritualdance_10s": Cut(LOW_DELAY_1080P, f"framestep=2,scale=192:104:{_LANCZOS},{_AT_30_FPS}"),
    "carphone_10s": Cut(_CARPHONE, "loop=-1:65,trim=end_frame=300"),
    "basketballdrive_uneven": Relit(_BASKETBALL, uneven_light),
    "bunny_uneven": Relit("clips/bunny_640x360.y4m", uneven_light),
    "carphone_uneven": Relit(_CARPHONE, uneven_light),
    "city_uneven": Relit("clips/city_704x480.y4m", uneven_light),
    "basketballdrive_fade": Relit(_BASKETBALL, fade),
    "carphone_fade": Relit(_CARPHONE, fade),
}


def check_recipe(name: str) -> None:
    if name not in RECIPES:
        raise ValueError(f"one of {', '.join(RECIPES)}")


def derive(name: str, folder: Path) -> Path:
    """Write the clip into `folder`, and return its path."""
    path = folder / f"{name}.y4m"
    folder.mkdir(parents=True, exist_ok=True)
    RECIPES[name].write(path)
    return path
