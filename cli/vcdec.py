"""The vcdec command."""

import hashlib
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, nullcontext
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Any

import click

from vcodec.errors import StreamError
from vcodec.media.files import Output, check_outputs, input_name, side_output
from vcodec.media.writing import create_video
from vcodec_cli.common import EXIT_BAD_INPUT, Ratio, command, log, progress_bar, refuse_terminal

if TYPE_CHECKING:
    from vcodec.decoder import DecodedFrame, LeftOut

_MAX_DAMAGE_LINES = 20


class _Rate(click.ParamType[str | Fraction]):
    name = "rate"

    def convert(self, value: object, param: click.Parameter | None, ctx: click.Context | None) -> str | Fraction:
        word = str(value).lower()
        return word if word in ("coded", "original") else Ratio().convert(value, param, ctx)


@command
@click.argument("source", metavar="INPUT")
@click.option("-o", "--output", metavar="FILE", help="Raw planes, or .y4m, frames/%04d.png or .mp4 by the name.")
@click.option("--y4m", is_flag=True, help="Write Y4M whatever the name, as for a pipe.")
@click.option("--md5", is_flag=True, help="Print the MD5 of the raw output; -o is then optional.")
@click.option("--output-bit-depth", type=click.Choice([8, 10]), help="Default: the stream's.")
@click.option("--frames", metavar="N", type=click.IntRange(1, 2**62), help="Stop after this many frames.")
@click.option("--threads", metavar="N", type=click.IntRange(1, 256), help="Default: the cores available.")
@click.option("--rate", metavar="coded|original|RATE", type=_Rate(), default="coded", help="The output's timing.")
@click.option("--max-temporal-id", metavar="N", type=click.IntRange(0), help="Skip the sublayers above this one.")
@click.option("--max-level", metavar="L", help="Skip the sublayers that need more than this level, such as 4.1.")
@click.option("--max-fps", metavar="RATE", type=Ratio(), help="Skip the sublayers that would exceed this rate.")
@click.option("--timestamps", metavar="FILE.csv", help="Write each picture's times, at the coded and original rate.")
def main(
    source: str,
    output: str | None,
    y4m: bool,
    md5: bool,
    output_bit_depth: int | None,
    frames: int | None,
    timestamps: str | None,
    quiet: bool,
    **options: Any,
) -> None:
    """Decode an H.266/VVC stream.

    INPUT is an Annex B stream, an MP4, MKV or TS file, or - for standard input. Picture hashes are checked when
    present. Of a damaged stream the good pictures are written, and the exit code is 1. The summary counts the
    pictures that are left out, by reason.

    \b
    Examples:
      vcdec out.bit -o recon.yuv
      vcdec out.bit -o - --y4m | ffplay -
      vcdec out.mp4 --frames 10 -o frames/%04d.png
      vcdec slow.bit --rate original --max-fps 60 -o real-time.y4m
    """
    if not (output or md5 or timestamps):
        raise click.UsageError("Name an output with -o, or ask for --md5.")
    refuse_terminal(output)
    check_outputs([source], [output, timestamps, "-" if md5 else None])
    from vcodec.api.decoding import decode  # --help needs no decoder

    damage, digest = _Damage(input_name(source)), hashlib.md5(usedforsecurity=False)
    left_out: Counter[LeftOut] = Counter()
    options.update(on_damage=damage.report, on_left_out=lambda reason: left_out.update([reason]))
    with ExitStack() as stack:
        decoded = stack.enter_context(closing(decode(source, **options)))
        writer = stack.enter_context(create_video(output, y4m=y4m)) if output else None
        times = stack.enter_context(Output(timestamps)) if timestamps else None
        for index, frame in enumerate(_with_progress(islice(decoded, frames), frames, quiet, left_out)):
            picture = frame.with_bit_depth(output_bit_depth or frame.format.bit_depth)
            if writer:
                writer.write(picture)
            if times:
                with side_output() if writer else nullcontext():
                    times.write(_timestamp_lines(index, frame))
            if md5:
                for buffer in picture.buffers():
                    digest.update(buffer)
    if md5:
        click.echo(digest.hexdigest())
    if damage.count:
        raise click.exceptions.Exit(EXIT_BAD_INPUT)


class _Damage:
    def __init__(self, name: str) -> None:
        self._name = name
        self.count = 0

    def report(self, error: StreamError) -> None:
        self.count += 1
        if self.count <= _MAX_DAMAGE_LINES:
            log.error(f"{self._name}: {error}; only the good pictures are written")
        elif self.count == _MAX_DAMAGE_LINES + 1:
            log.error(f"{self._name}: there is more damage, which is not listed")


def _with_progress(
    frames: Iterable["DecodedFrame"], total: int | None, quiet: bool, left_out: Counter["LeftOut"]
) -> Iterator["DecodedFrame"]:
    count, format, started = 0, None, time.perf_counter()
    with progress_bar(quiet, total) as step:
        for frame in frames:
            yield frame
            count, format = count + 1, frame.format
            step("")
    if format:
        rate = f" at {format.fps} fps" if format.fps else ""
        pictures = f"{count} frame{'s' * (count != 1)} of {format.width}x{format.height} {format.pix_fmt}{rate}"
        log.info(f"{pictures}, in {time.perf_counter() - started:.1f} s")
    if left_out:
        reasons = ", ".join(f"{number} {reason}" for reason, number in left_out.most_common())
        log.info(f"{left_out.total()} picture{'s' * (left_out.total() != 1)} left out: {reasons}")


def _timestamp_lines(index: int, frame: "DecodedFrame") -> bytes:
    from vcodec.decoder.timestamps import TIMESTAMP_COLUMNS, timestamp_row

    rows = [*[TIMESTAMP_COLUMNS] * (index == 0), timestamp_row(index, frame)]
    return "".join(",".join(row) + "\n" for row in rows).encode()
