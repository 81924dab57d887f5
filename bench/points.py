"""A point is one encode of one clip. Its figures are cached under a key of all that they depend on."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from vcodec.media.files import write_file


@dataclass(frozen=True)
class Point:
    """Either `config` (for vcodec) or `peer_options` (for FFmpeg) is set."""

    clip_sha256: str
    code: str  # names the version of the encoder and of the measuring
    metrics: list[str]
    config: dict[str, Any] | None = None
    peer_options: list[str] | None = None
    start_up: bool = False  # whether vcodec's encoding time is that of a whole vcenc process

    def to_json(self) -> str:
        return json.dumps(asdict(self), sort_keys=True)

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(self.to_json().encode()).hexdigest()


@dataclass(frozen=True)
class Measurement:
    bits: int
    quality: dict[str, float]  # PSNR as "y", "u", "v" and "yuv"; "ssim" in dB and "vmaf" on request
    encode_seconds: float
    decode_seconds: float
    tool_usage: dict[str, float]
    fetched_per_sample: dict[str, float] = field(default_factory=dict)  # "mean" and "worst"


Outcome = Measurement | str  # or why the point failed


class Cache:
    """A small file for each point, so that runs can share a folder and stop at any time."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder

    def get(self, point: Point) -> Measurement | None:
        try:
            return Measurement(**json.loads((self._folder / f"{point.key}.json").read_bytes()))
        except (OSError, ValueError, TypeError):  # absent or damaged: measure it again
            return None

    def put(self, point: Point, measurement: Measurement) -> None:
        partial = self._folder / f"{point.key}.{os.getpid()}.partial"
        write_file(partial, json.dumps(asdict(measurement)).encode())
        partial.replace(self._folder / f"{point.key}.json")
