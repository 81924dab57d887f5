"""What an encode cost and how close it came, for each frame and in total."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from statistics import fmean
from typing import Any

import numpy as np

from vcodec.media.format import DEFAULT_FPS, VideoFormat
from vcodec.media.frame import Frame

FORMAT_VERSION = 1
MAX_PSNR = 100.0  # what a plane without error gets, so that every figure is finite


def psnr(source: Frame, decoded: Frame) -> dict[str, float]:
    """In dB for "y", "u" and "v", and their 6:1:1 mean "yuv". The peak is 255 shifted up, as JVET has it."""
    depth = max(source.format.bit_depth, decoded.format.bit_depth)
    planes = zip("yuv", source.with_bit_depth(depth).planes, decoded.with_bit_depth(depth).planes, strict=False)
    result = {}
    for name, original, reconstructed in planes:
        difference = np.subtract(original, reconstructed, dtype=np.int32)
        error = int(np.square(difference, out=difference).sum(dtype=np.int64)) / difference.size
        result[name] = min(MAX_PSNR, 10 * math.log10((255 << (depth - 8)) ** 2 / error)) if error else MAX_PSNR
    result["yuv"] = (6 * result["y"] + result["u"] + result["v"]) / 8 if "u" in result else result["y"]
    return result


def mean_by_key(rows: Sequence[dict[str, float]]) -> dict[str, float]:
    """A key that a row lacks counts as 0 there."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: fmean(row.get(name, 0.0) for row in rows) for name in names}


@dataclass(frozen=True, slots=True)
class FrameStats:
    index: int  # in display order
    poc: int
    type: str
    qp: int
    temporal_id: int
    bits: int
    psnr: dict[str, float]
    tool_usage: dict[str, float]  # the share of luma samples that each tool predicts


@dataclass
class Stats:
    """The times leave out compilation and start-up."""

    format: VideoFormat  # of the stream
    frames: list[FrameStats] = field(default_factory=list)  # in coding order
    bits: int = 0
    seconds: float = 0.0
    cpu_seconds: float = 0.0

    def add(self, frame: FrameStats) -> None:
        self.frames.append(frame)
        self.bits += frame.bits

    @property
    def kbps(self) -> float:
        return float(self.bits * (self.format.fps or DEFAULT_FPS) / max(1, len(self.frames)) / 1000)

    @property
    def psnr(self) -> dict[str, float]:
        """The mean over the frames."""
        return mean_by_key([frame.psnr for frame in self.frames])

    @property
    def tool_usage(self) -> dict[str, float]:
        return mean_by_key([frame.tool_usage for frame in self.frames])

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "width": self.format.width,
            "height": self.format.height,
            "pix_fmt": self.format.pix_fmt,
            "fps": str(self.format.fps),
            "total": {
                "frames": len(self.frames),
                "bits": self.bits,
                "kbps": self.kbps,
                "psnr": self.psnr,
                "tool_usage": self.tool_usage,
                "seconds": self.seconds,
                "cpu_seconds": self.cpu_seconds,
            },
            "frames": [asdict(frame) for frame in sorted(self.frames, key=lambda frame: frame.index)],
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False) + "\n"
