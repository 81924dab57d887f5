"""Generated clips, and FFmpeg as the independent judge."""

import subprocess
import sys
from pathlib import Path

import imageio_ffmpeg

from vcodec_bench.sample import moving_frames  # noqa: F401


def ffmpeg(*args, stdin=b"", check=True):
    """Run FFmpeg and return the finished process, with its output as bytes."""
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-hide_banner", "-y", *map(str, args)]
    result = subprocess.run(command, input=stdin, capture_output=True, check=False)
    assert not check or result.returncode == 0, result.stderr.decode(errors="replace")[-2000:]
    return result


def ffmpeg_decode(stream):
    """The raw planar samples that FFmpeg decodes from an H.266 stream, given as bytes or a path."""
    data = stream if isinstance(stream, bytes) else Path(stream).read_bytes()
    options = ["-v", "error", "-xerror", "-f", "vvc", "-i", "-", "-fps_mode", "passthrough", "-f", "rawvideo", "-"]
    return ffmpeg("-threads", 1, *options, stdin=data).stdout  # its threads race on pictures one CTU wide


def vvenc_stream(frames, *options):
    """The H.266 stream that libvvenc makes of the frames; `options` are FFmpeg's, such as "-qp", 30."""
    coding = ["-c:v", "libvvenc", "-preset", "faster", *options]
    return ffmpeg("-v", "error", "-i", "-", *coding, "-f", "vvc", "-", stdin=y4m_bytes(frames)).stdout


def raw_bytes(frames):
    return b"".join(frame.to_bytes() for frame in frames)


def y4m_bytes(frames, tags=None):
    """The frames as Y4M, written without the project's writer; `tags` replaces the header's own."""
    format = frames[0].format
    if tags is None:
        colorspace = ("mono", "420", "422", "444")[format.chroma]
        if format.bit_depth > 8:
            colorspace += f"{'p' if format.chroma else ''}{format.bit_depth}"
        tags = f"W{format.width} H{format.height} F{format.fps.numerator}:{format.fps.denominator} C{colorspace}"
    return f"YUV4MPEG2 {tags}\n".encode() + b"".join(b"FRAME\n" + frame.to_bytes() for frame in frames)


def command(name, *args):
    """The argument list that starts one of the installed commands."""
    return [str(Path(sys.executable).parent / name), *map(str, args)]


def run(name, *args, stdin=b"", **options):
    """Run a command as a user would. `stdout` stays bytes and `stderr` is text."""
    result = subprocess.run(command(name, *args), input=stdin, capture_output=True, check=False, **options)
    result.stderr = result.stderr.decode(errors="replace")
    assert "Traceback" not in result.stderr, result.stderr
    return result
