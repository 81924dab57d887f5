"""All that a run found, in the shape of results.json."""

import json
import math
import platform
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self

import vcodec
from vcodec.config.layers import to_plain
from vcodec.media.files import Input
from vcodec.media.format import DEFAULT_FPS
from vcodec_bench.points import Measurement
from vcodec_bench.study import Cell, Study, ffmpeg_version

FORMAT_VERSION = 1
METRIC_TITLES = {"y": "Y", "u": "U", "v": "V", "yuv": "YUV", "ssim": "SSIM", "vmaf": "VMAF"}


@dataclass(frozen=True)
class PointResult:
    """A failed point has an `error` and no figures."""

    clip: str
    clip_sha256: str
    variant: str
    gop: str
    qp: int
    error: str | None = None
    bits: int = 0
    kbps: float = 0.0
    quality: dict[str, float] = field(default_factory=dict)
    encode_seconds: float = 0.0
    decode_seconds: float = 0.0
    tool_usage: dict[str, float] = field(default_factory=dict)
    peer_options: list[str] | None = None
    fetched_per_sample: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Figures:
    """A test curve against its reference, on one clip or over all. None stands where no number would be sound."""

    clip: str | None
    bd_rate: dict[str, float | None]
    encode_time_ratio: float | None
    decode_time_ratio: float | None
    tool_usage: float | None  # of the tool under test, where it is on


@dataclass(frozen=True)
class Comparison:
    """In every kind, a BD-rate above 0 means that the test needs more bits than the reference."""

    name: str
    kind: str
    gop: str
    test: str
    reference: str
    meaning: str
    mean: Figures
    clips: list[Figures]
    warnings: list[str]


@dataclass(frozen=True)
class Results:
    format_version: int
    command: list[str]
    environment: dict[str, str]
    experiment: dict[str, Any]
    clips: list[dict[str, Any]]
    variants: list[dict[str, Any]]
    encoded_points: int
    cached_points: int
    points: list[PointResult]
    comparisons: list[Comparison] = field(default_factory=list)

    @classmethod
    def of(cls, study: Study, command: list[str]) -> Self:
        clips = [
            {
                "name": clip.name,
                "path": clip.source,
                "sha256": clip.sha256,
                "size": f"{clip.format.width}x{clip.format.height}",
                "pix_fmt": clip.format.pix_fmt,
                "fps": str(clip.format.fps),
                "frames": clip.frames,
            }
            for clip in study.clips
        ]
        variants = [
            {"name": item.name, "kind": item.kind, "gop": item.gop, "config": item.config.to_dict()}
            for item in study.variants
        ]
        points = [_point_result(study, cell) for cell in study.cells]
        counts = len(study.missing), len(study.outcomes) - len(study.missing)
        experiment = to_plain(study.experiment)
        return cls(FORMAT_VERSION, command, _environment(study), experiment, clips, variants, *counts, points)

    @property
    def metrics(self) -> list[str]:
        return [metric for metric in METRIC_TITLES if any(metric in point.quality for point in self.points)]

    def curve(self, clip: str, variant: str, gop: str) -> list[PointResult]:
        return [point for point in self.points if (point.clip, point.variant, point.gop) == (clip, variant, gop)]

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=1, allow_nan=False) + "\n"


def _point_result(study: Study, cell: Cell) -> PointResult:
    outcome, clip = study.outcomes[cell.point.key], cell.clip
    place = (clip.name, clip.sha256, cell.variant.name, cell.variant.gop, cell.qp)
    if not isinstance(outcome, Measurement):
        return PointResult(*place, error=outcome or "failed")
    kbps = float(outcome.bits * (clip.format.fps or DEFAULT_FPS) / clip.frames / 1000)
    return PointResult(*place, kbps=kbps, peer_options=cell.point.peer_options, **asdict(outcome))


def _environment(study: Study) -> dict[str, str]:
    return {
        "vcodec": vcodec.__version__,
        "source_sha256": study.codec_digest,
        "ffmpeg": ffmpeg_version(),
        "python": platform.python_version(),
        "numba": version("numba"),
        "numpy": version("numpy"),
        "platform": f"{platform.system()} {platform.machine()}",
    }


def read_points(path: str) -> list[PointResult]:
    """The points of a stored results.json, or of the one in a report folder."""
    return _read(path)[1]


def read_results(path: str) -> Results:
    """A stored run without its comparisons, which follow from the points."""
    stored, points = _read(path)
    stored.update(points=points, comparisons=[])
    try:
        return Results(**stored)
    except TypeError:
        raise _damaged(path) from None


def _read(path: str) -> tuple[dict[str, Any], list[PointResult]]:
    with Input(Path(path, "results.json") if Path(path).is_dir() else path) as source:
        data = b"".join(source.chunks())
    try:
        stored = json.loads(data)
        if stored["format_version"] > FORMAT_VERSION:
            raise vcodec.InputError(f"{path} comes from a newer vcbench; update vcodec")
        points = [PointResult(**point) for point in stored["points"]]
        if all(point.error or (point.bits > 0 and math.isfinite(sum(point.quality.values()))) for point in points):
            return stored, points
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        pass
    raise _damaged(path)


def _damaged(path: str) -> vcodec.InputError:
    return vcodec.InputError(f"{path} is not a results.json of vcbench, or is damaged")
