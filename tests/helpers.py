"""Generated clips, and FFmpeg as the independent judge."""

import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import imageio_ffmpeg
import numpy as np

from vcodec.media import ChromaFormat, Frame, VideoFormat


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
    return ffmpeg(*options, stdin=data).stdout


def vvenc_stream(frames, *options):
    """The H.266 stream that libvvenc makes of the frames; `options` are FFmpeg's, such as "-qp", 30."""
    coding = ["-c:v", "libvvenc", "-preset", "faster", *options]
    return ffmpeg("-v", "error", "-i", "-", *coding, "-f", "vvc", "-", stdin=y4m_bytes(frames)).stdout


def moving_frames(count=9, width=64, height=64, chroma=ChromaFormat.YUV420, bit_depth=8, fps=25, seed=0):
    """A textured background that pans by fractions of a sample, a disc that crosses it, and a little noise."""
    format = VideoFormat(width, height, ChromaFormat(chroma), bit_depth, Fraction(fps))
    rng = np.random.default_rng(seed)
    waves = rng.uniform(-1, 1, (3, 12, 3)) * np.geomspace(0.05, 1.2, 12)[:, None] * (1, 1, 40)
    frames = []
    for time in range(count):
        planes = []
        for index, (rows, columns) in enumerate(format.plane_shapes):
            y, x = np.mgrid[:rows, :columns]
            y, x = y * height / rows, x * width / columns
            disc = np.hypot(x - (width / 4 + 2.5 * time) % width, y - height / 2 - 0.75 * time) < min(width, height) / 4
            background = _texture(waves[index], x + 1.25 * time, y + 0.5 * time)
            level = np.where(disc, 0.2 + _texture(waves[index - 1], x - 2.5 * time, y - 0.75 * time), background)
            level = 0.5 + level * (0.4 if index else 1) + rng.normal(0, 0.004, level.shape)
            planes.append(np.rint(level.clip(0, 1) * ((1 << bit_depth) - 1)))
        frames.append(Frame.from_planes(planes, format))
    return frames


def _texture(waves, x, y):
    return sum(np.sin(fx * x + fy * y + phase) * 0.12 / (1 + 0.4 * n) for n, (fx, fy, phase) in enumerate(waves))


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
