"""Files and pipes as bytes, with the care that keeps users' files from harm."""

import os
import re
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from vcodec.errors import ConfigError, Error, InputError

StrPath = str | os.PathLike[str]
STANDARD_STREAM = "-"
IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".ppm", ".webp")
NUMBER_FIELD = re.compile(r"%(?:0([0-9]))?d")
_BINARY = getattr(os, "O_BINARY", 0)


class ClosedPipeError(Error):
    """Whoever read an output has stopped reading."""


class Closing:
    """A base for what a `with` statement should close."""

    def close(self) -> None:
        raise NotImplementedError

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is None:
            self.close()
            return
        with suppress(Error):  # the first failure is the cause, and the one to report
            self.close()


def suffix_of(path: StrPath) -> str:
    return Path(path).suffix.lower()


def input_name(path: StrPath) -> str:
    return "standard input" if os.fspath(path) == STANDARD_STREAM else os.fspath(path)


def is_pattern(path: StrPath) -> bool:
    """Whether the name stands for numbered images, as frames/%04d.png does."""
    return suffix_of(path) in IMAGE_SUFFIXES and NUMBER_FIELD.search(Path(path).name) is not None


class Input(Closing):
    """A file, a pipe or standard input, whose first bytes can be looked at before they are read."""

    def __init__(self, path: StrPath) -> None:
        is_stdin = os.fspath(path) == STANDARD_STREAM
        self.name = input_name(path)
        self._ahead = b""
        if is_stdin and os.isatty(0):
            raise InputError("standard input is a terminal; name a file or pipe one in")
        with self._reading():
            self.file = open(0 if is_stdin else path, "rb", closefd=not is_stdin)  # noqa: SIM115
            status = os.fstat(self.file.fileno())
            self.size = status.st_size - self.file.tell() if stat.S_ISREG(status.st_mode) else None

    def peek(self, count: int) -> bytes:
        if len(self._ahead) < count:
            with self._reading():
                self._ahead += self.file.read(count - len(self._ahead))
        return self._ahead[:count]

    def read(self, count: int) -> bytes:
        """Return `count` bytes, or fewer only at the end."""
        data, self._ahead = self._ahead[:count], self._ahead[count:]
        with self._reading():
            return data + self.file.read(count - len(data))

    def read_line(self, limit: int) -> bytes:
        """Read up to and including the next line feed, unless `limit` bytes or the end come first."""
        end = self._ahead.find(b"\n", 0, limit)
        data = self.read(end + 1 if end >= 0 else min(limit, len(self._ahead)))
        with self._reading():
            return data if end >= 0 else data + self.file.readline(limit - len(data))

    def chunks(self, size: int = 1 << 16) -> Iterator[bytes]:
        """Give the remaining bytes as they arrive."""
        if self._ahead:
            yield self.read(len(self._ahead))
        with self._reading():
            while chunk := self.file.read1(size):
                yield chunk

    def rewound_descriptor(self) -> int:
        """Return a descriptor at the first byte, for another process. A pipe is first copied to a temporary file."""
        with self._reading():
            if self.size is None:
                copy = tempfile.TemporaryFile()  # noqa: SIM115
                copy.writelines(self.chunks())
                copy.flush()
                self.file.close()
                self.file = copy  # type: ignore[assignment]
                self.size = copy.tell()
            os.lseek(self.file.fileno(), 0, os.SEEK_SET)
        return self.file.fileno()

    def close(self) -> None:
        with suppress(OSError):  # another process may have moved the position under the buffer
            self.file.close()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            remedy = "; check the name" if isinstance(error, FileNotFoundError | IsADirectoryError) else ""
            raise InputError(f"{self.name}: cannot read: {error.strerror}{remedy}") from None


class Output(Closing):
    """A file, a pipe or standard output.

    An existing file stays as it is until the first write has succeeded, and a file always ends after a whole write.
    """

    def __init__(self, path: StrPath) -> None:
        self.path = os.fspath(path)
        self.name = "standard output" if self.path == STANDARD_STREAM else self.path
        self.size = 0
        self._descriptor: int | None = None

    def write(self, *data: bytes | memoryview) -> None:
        """Write all the parts. If that fails, a file is cut back to where it ended before."""
        try:
            if self._descriptor is None:
                self._start(data)
            else:
                self._append(self._descriptor, data)
        except BrokenPipeError:
            raise ClosedPipeError(f"{self.name}: its reader closed the pipe") from None
        except OSError as error:
            raise _cannot_write(self.name, error.strerror) from None

    def descriptor(self) -> int:
        """Start the file, for another process to write."""
        self.write(b"")
        assert self._descriptor is not None
        return self._descriptor

    def close(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            try:
                os.close(descriptor)
            except OSError as error:
                raise _cannot_write(self.name, error.strerror) from None

    def _start(self, data: Sequence[bytes | memoryview]) -> None:
        path = Path(self.path)
        if self.path == STANDARD_STREAM:
            sys.stdout.flush()
            self._descriptor = os.dup(1)
        elif _can_be_replaced(path):
            self._descriptor, temporary = tempfile.mkstemp(dir=path.parent, prefix=".vcodec-")
            try:
                self._append(self._descriptor, data)
                Path(temporary).chmod(stat.S_IMODE(path.stat().st_mode))
                Path(temporary).replace(path)
            finally:
                Path(temporary).unlink(missing_ok=True)
            return
        else:
            self._descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | _BINARY, 0o666)
        self._append(self._descriptor, data)

    def _append(self, descriptor: int, data: Sequence[bytes | memoryview]) -> None:
        parts = [memoryview(part).cast("B") for part in data]
        try:
            for rest in parts:
                while rest:
                    rest = rest[os.write(descriptor, rest) :]
        except BaseException:
            if self.path != STANDARD_STREAM:
                with suppress(OSError):  # pipes and devices cannot be cut back
                    os.ftruncate(descriptor, self.size)
            raise
        self.size += sum(map(len, parts))


@contextmanager
def side_output() -> Iterator[None]:
    """Turn a closed pipe into a plain error, around writes to an output other than the main one.

    Only for the main output is it a quiet end. Elsewhere it would leave the main one short unnoticed.
    """
    try:
        yield
    except ClosedPipeError as error:
        raise Error(f"{error}, so the main output is incomplete") from None


def write_file(path: StrPath, data: bytes) -> None:
    with Output(path) as output:
        output.write(data)


def _can_be_replaced(path: Path) -> bool:
    """Whether a new file can take this one's place without breaking a link or changing its owner."""
    if os.name != "posix" or not os.path.lexists(path):
        return False
    status = path.lstat()
    ours = status.st_nlink == 1 and status.st_uid == os.geteuid() and os.access(path, os.W_OK)
    return stat.S_ISREG(status.st_mode) and status.st_size > 0 and ours and os.access(path.parent, os.W_OK)


def _cannot_write(name: str, cause: str | None) -> Error:
    return Error(f"{name}: cannot write: {cause}; put that right or choose another output")


def check_outputs(inputs: Iterable[StrPath], outputs: Iterable[StrPath | None]) -> None:
    """Refuse, before any work, an output that is an input, is another output, or cannot be written."""
    taken = {_identity(os.fspath(path), 0): "an input" for path in inputs}
    for path in (os.fspath(path) for path in outputs if path is not None):
        identity = _identity(path, 1)
        if identity is not None and identity in taken:
            name = "standard output" if path == STANDARD_STREAM else path
            raise ConfigError(f"{name}: this output is also {taken[identity]}; choose another name")
        taken[identity] = "another output"
        if path != STANDARD_STREAM:
            _check_writable(path)


def _identity(path: str, standard_descriptor: int) -> object:
    """Return what two names of one file share; None for a device such as /dev/null, which may be used twice."""
    try:
        status = os.fstat(standard_descriptor) if path == STANDARD_STREAM else Path(path).stat()
    except OSError:
        return os.path.realpath(path)
    if stat.S_ISCHR(status.st_mode) or stat.S_ISSOCK(status.st_mode):
        return standard_descriptor if path == STANDARD_STREAM else None
    return status.st_dev, status.st_ino


def _check_writable(name: str) -> None:
    path = Path(name)
    try:
        if path.is_dir() or name.endswith(os.sep):
            raise _cannot_write(name, "it is a folder")
        if is_pattern(name):  # its folder is made when needed
            return
        if not path.parent.is_dir():
            raise _cannot_write(name, f"there is no folder {path.parent}")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise _cannot_write(name, "permission denied")
    except OSError as error:
        raise _cannot_write(name, error.strerror) from None
