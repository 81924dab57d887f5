"""What an encode cost and how close it came, for each frame and in total."""

import json
import math
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from itertools import islice

import numpy as np

from vcodec.coding.counts.fetches import Fetches
from vcodec.media.format import DEFAULT_FPS, VideoFormat
from vcodec.media.frame import Frame, Plane

FORMAT_VERSION = 1  # of the JSON that `json_lines` writes
_BAND_ROWS = 64
MAX_PSNR = 100.0  # what a plane without error gets, so that every figure is finite


def _squared_error(first: Plane, second: Plane) -> int:
    """Sum the squared differences, in bands of rows that stay in the cache."""
    total = 0
    for top in range(0, len(first), _BAND_ROWS):
        difference = np.subtract(first[top : top + _BAND_ROWS], second[top : top + _BAND_ROWS], dtype=np.int32)
        total += int(np.square(difference, out=difference).sum(dtype=np.int64))
    return total


def psnr(source: Frame, decoded: Frame) -> dict[str, float]:
    """Return the PSNR in dB of "y", "u" and "v", and their 6:1:1 mean "yuv". The peak is 255 shifted up, as in JVET."""
    depth = max(source.format.bit_depth, decoded.format.bit_depth)
    planes = zip("yuv", source.with_bit_depth(depth).planes, decoded.with_bit_depth(depth).planes, strict=False)
    result = {}
    for name, original, reconstructed in planes:
        error = _squared_error(original, reconstructed) / original.size
        result[name] = min(MAX_PSNR, 10 * math.log10((255 << (depth - 8)) ** 2 / error)) if error else MAX_PSNR
    result["yuv"] = (6 * result["y"] + result["u"] + result["v"]) / 8 if "u" in result else result["y"]
    return result


def mean_by_key(rows: Iterable[dict[str, float]]) -> dict[str, float]:
    """Return the mean of each key over the rows. A key that a row lacks counts as 0 there."""
    sums: dict[str, float] = defaultdict(float)
    count = 0
    for row in rows:
        count += 1
        for name, value in row.items():
            sums[name] += value
    return {name: total / count for name, total in sums.items()}


@dataclass(frozen=True)
class FrameStats:
    """The size and quality of one coded picture."""

    index: int  # in display order
    poc: int
    type: str  # the slice type, "I" or "B"
    qp: int  # SliceQpY
    temporal_id: int
    bits: int  # of its whole access unit
    psnr: dict[str, float]  # as `psnr` returns it
    tool_usage: dict[str, float]  # the share of luma samples that each tool predicts


class _FrameTable:
    """Rows of plain numbers, which keep a long encode's memory flat where objects would not."""

    def __init__(self) -> None:
        self._numbers = array("d")
        self._planes: list[str] = []
        self._tools: list[str] = []
        self.count = 0

    def append(self, frame: FrameStats) -> None:
        if not self.count:
            self._planes, self._tools = list(frame.psnr), list(frame.tool_usage)
        self._numbers.extend([frame.index, frame.poc, ord(frame.type), frame.qp, frame.temporal_id, frame.bits])
        self._numbers.extend(
            [*map(frame.psnr.__getitem__, self._planes), *map(frame.tool_usage.__getitem__, self._tools)]
        )
        self.count += 1

    def in_display_order(self) -> Iterator[FrameStats]:
        width = len(self._numbers) // max(1, self.count)
        for row in sorted(range(self.count), key=lambda row: self._numbers[row * width]):
            numbers = iter(self._numbers[row * width : (row + 1) * width])
            index, poc, kind, qp, temporal_id, bits = map(int, islice(numbers, 6))
            quality, usage = ({name: next(numbers) for name in names} for names in (self._planes, self._tools))
            yield FrameStats(index, poc, chr(kind), qp, temporal_id, bits, quality, usage)


class Stats:
    """The statistics of an encode so far. The times leave out compilation and start-up."""

    def __init__(self, format: VideoFormat) -> None:
        self.format = format  # of the stream
        self.bits = 0
        self.fetches = Fetches()
        self.seconds = self.cpu_seconds = 0.0
        self._table = _FrameTable()

    def add(self, frame: FrameStats) -> None:
        self._table.append(frame)
        self.bits += frame.bits

    @property
    def frame_count(self) -> int:
        return self._table.count

    @property
    def frames(self) -> list[FrameStats]:
        """The statistics of each frame, in display order."""
        return list(self._table.in_display_order())

    @property
    def kbps(self) -> float:
        return float(self.bits * (self.format.fps or DEFAULT_FPS) / max(1, self.frame_count) / 1000)

    @property
    def psnr(self) -> dict[str, float]:
        """The mean of the frames' PSNRs, for each plane and for "yuv"."""
        return mean_by_key(frame.psnr for frame in self._table.in_display_order())

    @property
    def tool_usage(self) -> dict[str, float]:
        return mean_by_key(frame.tool_usage for frame in self._table.in_display_order())

    def json_lines(self) -> Iterator[str]:
        """Give the text of one JSON object, with a line for each frame."""
        format = self.format
        summary = {"format_version": FORMAT_VERSION, "width": format.width, "height": format.height}
        total = {name: getattr(self, name) for name in ("bits", "kbps", "psnr", "tool_usage", "seconds", "cpu_seconds")}
        head = {
            **summary,
            "pix_fmt": format.pix_fmt,
            "fps": str(format.fps),
            "total": {"frames": self.frame_count, **total, "fetched_per_sample": self.fetches.per_sample()},
        }
        yield json.dumps(head, indent=1).removesuffix("\n}") + ',\n "frames": [\n'
        for number, frame in enumerate(self._table.in_display_order(), 1):
            yield f"  {json.dumps(asdict(frame))}{',' * (number < self.frame_count)}\n"
        yield " ]\n}\n"
