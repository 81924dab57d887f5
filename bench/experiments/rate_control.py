"""docs/encoder.md, "Bit rate": how near `--bitrate` comes to its target, and what that costs in bits."""

import math
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import click

import vcodec
from vcodec_bench.derived import derive
from vcodec_bench.script import Script

TARGETS = {"ritualdance_10s": 80_000, "carphone_10s": 40_000}
_FIRST_QP, _MAX_QP = 32, 63
_DECIBELS_PER_QP = 0.6  # roughly; it only shortens the search

Point = tuple[float, float]  # bits and YUV PSNR


def bits_at_psnr(point_at: Callable[[int], Point], psnr: float) -> float:
    """The bits that a fixed QP needs for `psnr`, between the two neighbouring QPs that enclose it."""
    qp = min(max(_FIRST_QP + math.floor((point_at(_FIRST_QP)[1] - psnr) / _DECIBELS_PER_QP), 0), _MAX_QP - 1)
    while qp > 0 and point_at(qp)[1] < psnr:
        qp -= 1
    while qp < _MAX_QP - 1 and point_at(qp + 1)[1] > psnr:
        qp += 1
    (more_bits, high), (fewer_bits, low) = point_at(qp), point_at(qp + 1)
    if not low <= psnr <= high:
        raise vcodec.Error(f"no fixed QP gives {psnr:.2f} dB")
    return fewer_bits * math.pow(more_bits / fewer_bits, (psnr - low) / (high - low))


def _report(clip: Path, target: int, config: vcodec.Config, with_fixed_qp: bool) -> None:
    stream = clip.with_suffix(".bit")

    @cache
    def point_at(qp: int) -> Point:
        stats = vcodec.encode(clip, stream, config.updated({"qp": qp}))
        return stats.bits, stats.psnr["yuv"]

    for passes in (1, 2):
        stats = vcodec.encode(clip, stream, config.updated({"bitrate": target, "passes": passes}))
        line = f"{clip.stem} at {target // 1000}k, --passes {passes}: misses by {1000 * stats.kbps / target - 1:+.1%}"
        if with_fixed_qp:
            line += f"; {stats.bits / bits_at_psnr(point_at, stats.psnr['yuv']) - 1:+.1%} bits against fixed QP"
        click.echo(line)


@click.command(cls=Script, help=__doc__)
@click.option("--only", type=click.Choice(list(TARGETS)), multiple=True, help="Just this clip; may repeat.")
@click.option("--frames", type=click.IntRange(1), help="Use at most this many frames of each clip.")
def main(only: tuple[str, ...], frames: int | None) -> None:
    config = vcodec.Config(preset="fast", frames=frames)
    with tempfile.TemporaryDirectory() as scratch:
        for clip in [derive(name, Path(scratch)) for name in only or TARGETS]:
            # A looped clip is a test of the aim alone: its bits say little about real video.
            _report(clip, TARGETS[clip.stem], config, with_fixed_qp=clip.stem == "ritualdance_10s")


if __name__ == "__main__":
    main()
