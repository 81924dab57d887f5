"""The source code as it stood when a run began.

Points run on this copy, so the checkout can be edited during a long run, and a cluster measures the caller's codec.
"""

import hashlib
from importlib import import_module
from pathlib import Path

Snapshot = dict[str, bytes]

_PACKAGES = ("vcodec", "vcodec_bench", "vcodec_configs")
_MEASURING_CODE = ("vcodec_bench/measure.py", "vcodec/api/stats.py")


def take_snapshot() -> Snapshot:
    files = {}
    for package in _PACKAGES:
        root = Path(import_module(package).__path__[0])
        for path in sorted(root.rglob("*")):
            if path.is_file() and path.suffix in (".py", ".yaml", ".txt"):
                files[f"{package}/{path.relative_to(root).as_posix()}"] = path.read_bytes()
    return files


def unpack(snapshot: Snapshot, folder: Path) -> None:
    for name, data in snapshot.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def source_digest(snapshot: Snapshot, with_codec: bool) -> str:
    """Of the code that a point's figures depend on."""
    digest = hashlib.sha256()
    for name, data in sorted(snapshot.items()):
        if name in _MEASURING_CODE or (with_codec and name.startswith("vcodec/")):
            digest.update(name.encode() + hashlib.sha256(data).digest())
    return digest.hexdigest()
