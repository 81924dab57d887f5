"""Running points on a Dask cluster. Clips and source travel with the tasks, so workers need no shared files."""

import json
import logging
import re
import tempfile
import threading
import warnings
from collections import deque
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import Any, Generic, TypeVar

from vcodec import ConfigError, Error
from vcodec_bench.points import Outcome, Point
from vcodec_bench.process import CLIP, Task, run_point
from vcodec_bench.snapshot import Snapshot, unpack

T = TypeVar("T")
_CONNECT_SECONDS = 10
_log = logging.getLogger(__name__)


def run_on_cluster(
    tasks: Sequence[Task], snapshot: Snapshot, address: str
) -> Generator[tuple[Point, Outcome], None, None]:
    """Yield each point as it finishes. The scheduler gives a lost worker's points to the others."""
    with _connect(address) as client:
        from distributed import as_completed

        if not client.nthreads():
            _log.info(f"waiting for a worker to join {address}")
        source = _send(client, snapshot)
        waiting, running = deque(tasks), as_completed(loop=client.loop)
        points: dict[str, Point] = {}
        path, clip = None, None
        while waiting or points:
            # A short queue keeps only the clips now in use in the cluster's memory.
            while waiting and len(points) < 2 * _capacity(client, address):
                point, needed = waiting.popleft()
                if needed != path:
                    path, clip = needed, _send(client, needed.read_bytes())
                future = client.submit(_run_on_worker, point.to_json(), clip, source, pure=False)
                points[future.key] = point
                running.add(future)
            future = next(running)
            yield points.pop(future.key), _outcome(future)


def _connect(address: str) -> Any:
    match = re.fullmatch(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[0-9a-fA-F:]+\]):([0-9]{1,5})", address)
    if not match or int(match[1]) > 0xFFFF:
        raise ConfigError(f"--scheduler must be like tcp://HOST:8786, not {address!r}")
    try:
        from distributed import Client
    except ImportError:
        raise ConfigError("--scheduler needs Dask; in the checkout, run: pip install '.[cluster]'") from None
    warnings.filterwarnings("ignore", "Sending large graph")  # on purpose: see _send
    logging.getLogger("distributed").handlers[:] = [logging.NullHandler()]  # its tracebacks; errors are raised too
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError, RuntimeError) as error:  # such as TLS without certificates
        raise ConfigError(f"{address}: Dask cannot connect: {error}") from None
    except OSError:
        raise Error(f"{address}: no Dask scheduler answers; start one with `dask scheduler`") from None


def _capacity(client: Any, address: str) -> int:
    try:
        return max(1, int(sum(client.nthreads().values())))
    except (OSError, AttributeError):
        raise Error(f"{address}: the scheduler is gone; run the same command again to resume") from None


class _Parcel(Generic[T]):
    """Keeps Dask from searching the contents for tasks."""

    def __init__(self, contents: T) -> None:
        self.contents = contents

    def open(self) -> T:
        return self.contents


def _send(client: Any, data: object) -> Any:
    """As a task, which the scheduler keeps and can run again; scattered data would be lost with its worker."""
    return client.submit(_Parcel.open, _Parcel(data), pure=False)


def _outcome(future: Any) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except Exception as error:  # whatever went wrong there costs only this point
        return f"on the cluster: {type(error).__name__}: {' '.join(str(error).split())[:200]}"
    return outcome


def _run_on_worker(point: str, clip: bytes, snapshot: Snapshot) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="vcbench-") as name:
        folder = Path(name)
        unpack(snapshot, folder)
        (folder / CLIP).write_bytes(clip)
        return run_point(Point(**json.loads(point)), folder / CLIP, folder, threading.Event())
