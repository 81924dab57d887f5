"""The vcinfo command."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from vcodec.media.bitstream import read_stream
from vcodec.media.files import input_name
from vcodec.syntax.levels import level_name
from vcodec_cli.common import EXIT_BAD_INPUT, command, log, progress_bar

if TYPE_CHECKING:
    from vcodec.api.description import StreamInfo

_LABEL_WIDTH = 16
_MAX_DAMAGE_LINES = 20


@command
@click.argument("source", metavar="INPUT")
@click.option("--json", "as_json", is_flag=True, help="Print the same facts as JSON.")
@click.option("--headers-only", is_flag=True, help="Do not decode the pictures: much faster, but with no tool usage.")
@click.option("--draw", metavar="DIR", help="Write each picture with its partitions, modes, motion and tools.")
@click.option("--threads", metavar="N", type=click.IntRange(1, 256), help="Default: the cores available.")
def main(source: str, as_json: bool, headers_only: bool, draw: str | None, threads: int | None, quiet: bool) -> None:
    """Describe an H.266/VVC stream.

    Shows the format, profile, level, coded and original rates, the tools enabled and the share of samples that each
    predicts, the SEI messages, and a row for each picture. INPUT is an Annex B stream, an MP4, MKV or TS file, or -
    for standard input. A damaged stream is described too, with exit code 1.

    \b
    Examples:
      vcinfo out.bit
      vcinfo out.mp4 --json --headers-only
      vcinfo out.bit --draw pictures/
    """
    from vcodec.api.description import describe_stream  # --help needs no decoder

    stream = b"".join(read_stream(source)) if draw and not Path(source).is_file() else source  # a pipe is read once
    with progress_bar(quiet, None, "picture") as step:
        info = describe_stream(stream, tool_usage=not headers_only, threads=threads, on_picture=lambda: step(""))
    if draw:
        from vcodec.api.draw import draw_stream

        with progress_bar(quiet, info.frames, "picture") as step:
            log.info(f"drew {draw_stream(stream, Path(draw), threads, lambda: step(''))} pictures in {draw}")
    click.echo(json.dumps(info.to_json(), indent=2) if as_json else "\n".join(_report(info)))
    for complaint in info.damage[:_MAX_DAMAGE_LINES]:
        log.error(f"{input_name(source)}: {complaint}")
    if info.damage:
        raise click.exceptions.Exit(EXIT_BAD_INPUT)


def _report(info: "StreamInfo") -> Iterator[str]:
    for label, text in _facts(info):
        yield textwrap.fill(text, 110, initial_indent=label.ljust(_LABEL_WIDTH), subsequent_indent=" " * _LABEL_WIDTH)
    yield ""
    yield from _sublayer_table(info)
    yield ""
    yield from _picture_table(info)


def _facts(info: "StreamInfo") -> Iterator[tuple[str, str]]:
    format, color = info.format, info.format.color
    aspect = f", sample aspect {format.sample_aspect}" if format.sample_aspect else ""
    yield "Format", f"{format.width}x{format.height} {format.pix_fmt}{aspect}"
    if color.full_range is not None:
        code_points = f"primaries {color.primaries}, transfer {color.transfer}, matrix {color.matrix}"
        yield "Colour", f"{code_points}, {'full' if color.full_range else 'limited'} range"
    yield "Profile", f"{info.profile}, {info.tier} tier, level {info.level}"
    bit_rate = f", {info.bit_rate / 1000:.1f} kbit/s" if info.bit_rate else ""
    yield "Size", f"{info.frames} frames, {info.bytes:,} bytes{bit_rate}"
    yield "Coded rate", f"{info.fps} fps" if info.fps else "not stated"
    yield "Original rate", _original_rate(info)
    if info.original_rate and info.original_rate.other_fps:
        yield "Other rates", ", ".join(map(str, info.original_rate.other_fps)) + " fps"
    yield "Tools", ", ".join(tool for tool, enabled in info.tools.items() if enabled) or "none"
    if info.tool_usage is not None:
        shares = sorted(info.tool_usage.items(), key=lambda item: -item[1])
        yield "Tool usage", ", ".join(f"{tool}={share:.2%}" for tool, share in shares if share) or "none"
    if info.fetched_per_sample and info.fetched_per_sample["mean"]:
        yield (
            "Bandwidth",
            "{mean:.2f} reference samples for each predicted one; {worst:.2f} at worst".format(
                **info.fetched_per_sample
            ),
        )
    yield "SEI", ", ".join(f"{name} ({count})" for name, count in info.sei.items()) or "none"


def _original_rate(info: "StreamInfo") -> str:
    parts = []
    for stretch in info.stretches:
        rate = stretch.rate
        text = f"{rate.fps} fps" if rate else "not stated"
        if rate and rate.scale:
            text += f" ({rate.scale} times the coded rate)"
        parts.append(text + (f" from frame {stretch.first_frame}" if len(info.stretches) > 1 else ""))
    return "; ".join(parts) or "not stated"


def _sublayer_table(info: "StreamInfo") -> Iterator[str]:
    rows = [[one.temporal_id, one.fps, level_name(one.level_idc)] for one in info.sublayers]
    heads = ["Sublayer", "Coded fps", "Level"]
    if info.sublayers_at_original_rate:
        heads += ["Original fps", "Level"]
        for row, one in zip(rows, info.sublayers_at_original_rate, strict=False):
            row += [one.fps, level_name(one.level_idc)]
    return _table(heads, rows)


def _picture_table(info: "StreamInfo") -> Iterator[str]:
    heads = ["Picture", "Frame", "POC", "NAL unit", "Type", "Sublayer", "QP", "Slices", "Bytes", "References"]
    rows = []
    for one in info.pictures:
        references = " | ".join(" ".join(map(str, pocs)) for pocs in one.references if pocs)
        kind = one.nal_type, one.slice_type, one.temporal_id
        rows.append([one.number, one.frame, one.poc, *kind, one.qp, one.slices, one.bytes, references or None])
    return _table(heads, rows)


def _table(heads: Sequence[str], rows: Sequence[Sequence[object]]) -> Iterator[str]:
    cells = [["-" if cell is None else str(cell) for cell in row] for row in (heads, *rows)]
    widths = [max(len(row[column]) for row in cells if column < len(row)) for column in range(len(heads))]
    return ("  ".join(map(str.rjust, row, widths)) for row in cells)
