"""An experiment laid out as points, and the running of those that the cache lacks."""

import logging
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import imageio_ffmpeg

from vcodec.encoder.gop import intra_period_of
from vcodec.media.format import DEFAULT_FPS
from vcodec.threads.cores import available_cores
from vcodec_bench.clips import Clip
from vcodec_bench.cluster import run_on_cluster
from vcodec_bench.experiment import Experiment, Variant
from vcodec_bench.peers import encoder_options
from vcodec_bench.points import Cache, Measurement, Outcome, Point
from vcodec_bench.process import run_locally
from vcodec_bench.snapshot import source_digest, take_snapshot

# The clip arrives cut and converted, and what a point writes is the measuring's business.
_NEUTRAL = dict.fromkeys(["frames", "size", "pix_fmt", "fps", "recon", "stats"]) | {"skip": 0}
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Cell:
    """Where a point stands in the experiment. Cells with equal settings share one point."""

    clip: Clip
    variant: Variant
    qp: int
    point: Point

    def __str__(self) -> str:
        return f"{self.clip.name}, {self.variant.name}, {self.variant.gop}, QP {self.qp}"


@cache
def ffmpeg_version() -> str:
    return str(imageio_ffmpeg.get_ffmpeg_version())


class Study:
    def __init__(self, experiment: Experiment, variants: Sequence[Variant], clips: Sequence[Clip], cache: Path) -> None:
        self.experiment, self.variants, self.clips = experiment, variants, clips
        self._snapshot = take_snapshot()
        self.codec_digest = source_digest(self._snapshot, with_codec=True)
        self._measuring_digest = source_digest(self._snapshot, with_codec=False)
        self._cache = Cache(cache)
        self.cells = [
            Cell(clip, variant, qp, self._point(clip, variant, qp))
            for clip in clips
            for variant in variants
            for qp in sorted(set(experiment.qps))
        ]
        cached = {cell.point.key: self._cache.get(cell.point) for cell in self.cells}
        self.outcomes: dict[str, Outcome] = {key: found for key, found in cached.items() if found}
        self.missing = {cell.point.key: cell for cell in self.cells if cell.point.key not in self.outcomes}

    def _point(self, clip: Clip, variant: Variant, qp: int) -> Point:
        config, metrics = variant.config, sorted(set(map(str, self.experiment.metrics)))
        if variant.kind == "peer":
            options = self._peer_options(clip, variant, qp)
            return Point(clip.sha256, f"{self._measuring_digest} {ffmpeg_version()}", metrics, peer_options=options)
        keys = config.updated(_NEUTRAL | {"qp": qp}).to_dict()
        return Point(clip.sha256, self.codec_digest, metrics, config=keys, start_up=self.experiment.start_up)

    def _peer_options(self, clip: Clip, peer: Variant, qp: int) -> list[str]:
        period = intra_period_of(peer.config, clip.format.fps or DEFAULT_FPS)
        depth, seconds = self.experiment.peer_bit_depth, self.experiment.vvenc_intra_seconds
        pix_fmt = replace(clip.format, bit_depth=depth).pix_fmt if depth else None
        return encoder_options(peer.name, qp, peer.config.gop, period, pix_fmt=pix_fmt, vvenc_seconds=seconds)

    def run(self, jobs: int | None, scheduler: str | None, progress: Callable[[str], None]) -> None:
        """Measure the missing points. Each goes to the cache at once, and one that fails is reported and left."""
        tasks = [(cell.point, cell.clip.y4m_path) for cell in self.missing.values()]
        if not tasks:
            return
        if scheduler:
            outcomes = run_on_cluster(tasks, self._snapshot, scheduler)
        else:
            outcomes = run_locally(tasks, self._snapshot, jobs or available_cores())
        with closing(outcomes):
            for point, outcome in outcomes:
                self.outcomes[point.key] = outcome
                if isinstance(outcome, Measurement):
                    self._cache.put(point, outcome)
                else:
                    _log.warning(f"{self.missing[point.key]} failed: {outcome}")
                progress(self.missing[point.key].clip.name)
