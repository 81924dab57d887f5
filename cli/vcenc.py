"""The vcenc command."""

from typing import TYPE_CHECKING, Any

import click

from vcodec.config import Config
from vcodec.media.files import check_outputs
from vcodec_cli.common import command, log, progress_bar, refuse_terminal
from vcodec_cli.settings import given, key_option, layer_options, parse_assignments

if TYPE_CHECKING:
    from vcodec.api.stats import Stats


@command
@click.argument("source", metavar="INPUT", required=False)
@click.option("-o", "--output", metavar="FILE", help="The stream: Annex B, or .mp4, .mkv or .ts by the name.")
@layer_options
@click.option("--print-config", is_flag=True, help="Print the effective config as YAML that -c accepts, and stop.")
@key_option("preset")
@key_option("qp", "N")
@key_option("bitrate", "RATE")
@key_option("lossless")
@key_option("passes")
@key_option("gop")
@key_option("intra_period", "N")
@key_option("key_frames", "N,N,...")
@key_option("internal_bit_depth")
@key_option("extended")
@key_option("picture_hash")
@key_option("original_fps", "RATE")
@key_option("frames", "N")
@key_option("skip", "N")
@key_option("threads", "N")
@key_option("recon", "FILE")
@key_option("stats", "FILE.json")
@key_option("size", "WxH")
@key_option("fps", "RATE")
@key_option("pix_fmt", "NAME")
@key_option("sample_aspect", "W:H")
@key_option("color_range")
@key_option("color_primaries", "NAME")
@key_option("color_transfer", "NAME")
@key_option("color_matrix", "NAME")
@key_option("chroma_location", "NAME")
@key_option("mastering_display", "TEXT")
@key_option("content_light", "CLL,FALL")
def main(
    source: str | None,
    output: str | None,
    config_files: tuple[str, ...],
    assignments: tuple[str, ...],
    print_config: bool,
    quiet: bool,
    **flags: Any,
) -> None:
    """Encode video as H.266/VVC.

    INPUT is Y4M, raw YUV, a container such as MP4, MKV or GIF, numbered images, or - for standard input.
    From weakest to strongest, settings come from the preset, config files, flags and --set.

    \b
    Examples:
      vcenc input.y4m -o out.bit
      vcenc input.yuv --size 1920x1080 --fps 60000/1001 --pix-fmt yuv420p10le -o out.bit
      vcenc input.y4m -c configs/slow-motion.yaml --set tools.ciip=false --recon recon.yuv -o out.bit
      vcenc 'frames/%04d.png' --fps 24 --qp 27 -o out.mp4
    """
    if sum(bool(flags[name]) for name in ("qp", "bitrate", "lossless")) > 1:
        raise click.UsageError("--qp, --bitrate and --lossless are alternatives; keep one.")
    config = Config(*config_files, given(flags), parse_assignments(assignments))
    if print_config:
        click.echo(config.to_yaml(), nl=False)
        return
    if source is None or not output:
        raise click.UsageError("Name an input and an output, as in: vcenc input.y4m -o out.bit")
    refuse_terminal(output)
    check_outputs(config_files, [output, config.recon, config.stats])
    log.info(_summary(_encode(source, output, config, quiet)))
    if config.extended:
        log.info("This is a stream of the extended profile: only vcdec plays it.")


def _encode(source: str, output: str, config: Config, quiet: bool) -> "Stats":
    from vcodec.api.encoding import encode, open_input  # --help and --print-config need no encoder

    with open_input(source, config) as video:
        counts = [config.frames, video.frame_count and video.frame_count - config.skip]
        with progress_bar(quiet, min(filter(None, counts), default=None)) as step:
            return encode(video, output, config, progress=lambda stats: step(f"{stats.kbps:.0f} kbit/s"))


def _summary(stats: "Stats") -> str:
    format, count = stats.format, stats.frame_count
    quality = " ".join(f"{plane.upper()} {value:.2f}" for plane, value in stats.psnr.items() if plane != "yuv")
    return (
        f"{count} frame{'s' * (count != 1)} of {format.width}x{format.height} {format.pix_fmt} at {format.fps} fps: "
        f"{stats.bits // 8:,} bytes, {stats.kbps:.1f} kbit/s, PSNR {quality} dB, "
        f"{stats.seconds:.1f} s ({count / stats.seconds:.2f} frames/s)"
    )
