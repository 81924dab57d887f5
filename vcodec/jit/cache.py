"""The cache of object code on disk. It holds machine code, so only a folder that no one else can write is used."""

import atexit
import contextlib
import functools
import hashlib
import json
import os
import shutil
import stat
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

from vcodec.jit.fingerprint import Unit, struct_fact

FOLDER_VARIABLE = "VCODEC_CACHE_DIR"
_VERSIONS_KEPT = 24  # files for each module
_VARIANTS = 6  # files for each key
_DIGEST_SIZE = 32


def _is_private(status: os.stat_result) -> bool:
    if sys.platform == "win32":
        return True
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _preferred_folder() -> Path:
    if os.environ.get(FOLDER_VARIABLE):
        return Path(os.environ[FOLDER_VARIABLE])
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "vcodec", "kernels")


@functools.cache
def folder() -> Path:
    """Return the cache's folder; a temporary one, with a warning, if the usual one cannot be trusted or written."""
    try:
        path = _preferred_folder()
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not _is_private(path.stat()):
            raise PermissionError(f"other users can write to {path}")
        tempfile.TemporaryFile(dir=path).close()
    except (OSError, RuntimeError) as error:
        advice = f"set {FOLDER_VARIABLE} to a private folder to keep compiled kernels"
        warnings.warn(f"the kernel cache cannot be used ({error}); {advice}", stacklevel=2)
        path = Path(tempfile.mkdtemp(prefix="vcodec-"))
        atexit.register(shutil.rmtree, path, ignore_errors=True)
    return path


def _paths(unit: Unit) -> list[Path]:
    """Return the files for a unit's key: several, since checkouts that differ only in structs may share a cache."""
    return [folder() / f"{unit.module}-{unit.key}-{variant}.kernels" for variant in range(_VARIANTS)]


def _read_file(path: Path) -> bytes | None:
    try:
        with path.open("rb") as file:
            if not _is_private(os.fstat(file.fileno())):
                return None
            digest, body = file.read(_DIGEST_SIZE), file.read()
    except OSError:
        return None
    if hashlib.sha256(body).digest() != digest:
        return None
    facts, _, code = body.partition(b"\n")
    return code if all(struct_fact(name) == fact for name, fact in json.loads(facts).items()) else None


def read(unit: Unit) -> bytes | None:
    """Return the unit's object code, or None if it is absent, damaged, stale or open to other users."""
    return next(filter(None, map(_read_file, _paths(unit))), None)


def _age_rank(path: Path) -> float:
    return path.stat().st_mtime if path.exists() else 0


def write(unit: Unit, code: bytes, struct_names: set[str]) -> None:
    """Store object code in one step. A full disk costs only a later compilation, so it is no error."""
    body = json.dumps({name: struct_fact(name) for name in sorted(struct_names)}).encode() + b"\n" + code
    partial = folder() / f"{unit.module}.{os.getpid()}.partial"
    try:
        with os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            file.write(hashlib.sha256(body).digest() + body)
        partial.replace(min(_paths(unit), key=_age_rank))
        versions = sorted(folder().glob(f"{unit.module}-*.kernels"), key=_age_rank)
        for old in versions[:-_VERSIONS_KEPT]:
            old.unlink()
    except OSError:
        partial.unlink(missing_ok=True)


@contextlib.contextmanager
def locked(unit: Unit) -> Iterator[None]:
    """Hold the right to compile `unit`, so that of several first runs one compiles and the others wait."""
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):
                fcntl.flock(stack.enter_context((folder() / f"{unit.module}.lock").open("a")), fcntl.LOCK_EX)
        yield
