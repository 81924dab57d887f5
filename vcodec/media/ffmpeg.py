"""Running imageio's FFmpeg for containers and foreign codecs.

FFmpeg only ever gets open descriptors, so no file name can act as a URL or an option, and no playlist can make it
open anything else.
"""

import re
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from typing import IO

from vcodec.errors import Error, InputError
from vcodec.media.files import Closing, Input, Output, StrPath

_FROM_DESCRIPTOR = ("-protocol_whitelist", "fd", "-i", "fd:")


def executable() -> str:
    import imageio_ffmpeg

    try:
        return str(imageio_ffmpeg.get_ffmpeg_exe())
    except RuntimeError:
        raise Error("no FFmpeg came with imageio-ffmpeg here; set IMAGEIO_FFMPEG_EXE to one") from None


class _Process:
    """A running FFmpeg, with its log in a temporary file."""

    def __init__(self, options: Sequence[str], stdin: int, stdout: int, log_level: str = "error") -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        command = [executable(), "-hide_banner", "-nostdin", "-nostats", "-v", log_level, *options]
        # In a session of its own it misses Ctrl-C, and so can finish its file when the input ends.
        self.process = subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=self._log, start_new_session=True)

    def finish(self) -> tuple[int, str]:
        """Wait for the end, and return the exit code and the log."""
        code = self.process.wait()
        with self._log:
            self._log.seek(0)
            return code, self._log.read(1 << 20).decode(errors="replace")


def first_complaint(log: str) -> str:
    """Return the first message of FFmpeg's log, without its bracketed prefixes."""
    lines = [re.sub(r"^(\[[^]]*\] *)+", "", line).strip(" .") for line in log.splitlines()]
    return next(filter(None, lines), "FFmpeg stopped without a message")


class Reader(Closing):
    """Runs FFmpeg on the first video track of an input. `output` gives the bytes that it writes."""

    def __init__(self, source: Input, options: Sequence[str], log_level: str = "error") -> None:
        self._name = source.name
        arguments = [*_FROM_DESCRIPTOR, "-map", "0:V:0", *options, "pipe:1"]
        self._child = _Process(arguments, source.rewound_descriptor(), subprocess.PIPE, log_level)
        assert self._child.process.stdout
        self.output: IO[bytes] = self._child.process.stdout
        self._result: tuple[int, str] | None = None

    def finish(self) -> tuple[int, str]:
        self._result = self._result or self._child.finish()
        return self._result

    def check(self) -> None:
        """Raise if FFmpeg failed or met damage. Call it after reading the last byte."""
        code, log = self.finish()
        if "matches no streams" in log:
            raise InputError(f"{self._name}: there is no video in this file")
        if code or log.strip():
            raise InputError(f"{self._name}: {first_complaint(log)}; check that the file is complete and plays")

    def close(self) -> None:
        self._child.process.kill()
        self.output.close()
        self.finish()


class Writer(Closing):
    """Runs FFmpeg on the bytes written here, with a file as its output."""

    def __init__(self, path: StrPath, options: Sequence[str]) -> None:
        with Output(path) as output:
            self._name = output.name
            self._child: _Process | None = _Process([*options, "fd:"], subprocess.PIPE, output.descriptor())

    def write(self, data: bytes) -> None:
        assert self._child and self._child.process.stdin
        try:
            self._child.process.stdin.write(data)
        except BrokenPipeError:
            self.close()
            raise Error(f"{self._name}: cannot write: FFmpeg stopped early") from None

    def close(self) -> None:
        child, self._child = self._child, None
        if child and child.process.stdin:
            with suppress(BrokenPipeError):
                child.process.stdin.close()
            code, log = child.finish()
            if code:
                raise Error(f"{self._name}: cannot write: {first_complaint(log)}")
