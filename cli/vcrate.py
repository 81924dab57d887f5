"""The vcrate command."""

from fractions import Fraction
from typing import Any

import click

from vcodec.config import Config
from vcodec.media.files import check_outputs
from vcodec_cli.common import Ratio, command, log, refuse_terminal
from vcodec_cli.settings import given, key_option, layer_options, parse_assignments


@command
@click.argument("source", metavar="INPUT")
@click.option("-o", "--output", metavar="FILE", required=True, help="Annex B, or .mp4, .mkv or .ts by the name.")
@key_option("original_fps", "RATE")
@layer_options
@click.option("--remove", is_flag=True, help="Remove the original rate.")
@click.option("--coded-fps", metavar="RATE", type=Ratio(), help="The coded rate of a stream that states none.")
def main(
    source: str,
    output: str,
    config_files: tuple[str, ...],
    assignments: tuple[str, ...],
    remove: bool,
    coded_fps: Fraction | None,
    quiet: bool,
    **flags: Any,
) -> None:
    """Add, change or remove the original rate of an H.266/VVC stream, without re-encoding it.

    The rate comes from the original_rate keys of a vcenc config; its other keys are ignored. INPUT is an Annex B
    stream, an MP4, MKV or TS file (of which only the video is kept), or - for standard input.

    \b
    Examples:
      vcrate in.bit --original-fps 240 -o out.bit
      vcrate in.bit --set original_rate.scale=8 --set original_rate.other_fps=60,120 -o out.bit
      vcrate in.mp4 -c configs/slow-motion.yaml -o out.mp4
      vcrate in.bit --remove -o out.bit
    """
    rate = Config(*config_files, given(flags), parse_assignments(assignments)).original_rate
    if remove == bool(rate.is_stated or rate.segments):
        raise click.UsageError("Give either an original rate, as in --original-fps 240, or --remove.")
    refuse_terminal(output)
    check_outputs(config_files, [output])
    from vcodec.api.stamping import stamp_rate  # --help needs no parser

    count = stamp_rate(source, output, None if remove else rate, coded_fps=coded_fps)
    log.info(f"{count} picture{'s' * (count != 1)} copied, {'without an' if remove else 'with the'} original rate")
