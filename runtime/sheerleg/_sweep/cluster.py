"""Run a job's tasks on a Dask cluster."""

import contextlib
import itertools
import logging
import os
import pickle
import secrets
import shutil
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import distributed
from distributed.comm.addressing import get_address_host
from distributed.comm.core import CommClosedError

from sheerleg._errors import InputError, SheerlegError
from sheerleg._sweep import digests
from sheerleg._sweep.job import Piece, Task, Work

_log = logging.getLogger("sheerleg.status")
# Enough tasks wait on each thread that it never idles, and too few to burden the scheduler.
_AHEAD, _CONNECT, _RECOUNT = 3, 10, 5.0
_UNPACKING = threading.Lock()


@contextlib.contextmanager
def connected(given: Any) -> Iterator[Any]:
    """The user's client, or one of our own for an address. Its workers have our code."""
    with contextlib.ExitStack() as stack:
        if isinstance(given, str):
            try:
                client = stack.enter_context(distributed.Client(given, timeout=_CONNECT, set_as_default=False))
            except (OSError, ValueError) as error:
                raise InputError(f"cannot reach a Dask scheduler at {given}: {error}") from None
        elif isinstance(given, distributed.Client) and given.status == "running":
            client = given
        else:
            raise InputError(f"client must be a running distributed.Client or a scheduler's address, not {given!r:.60}")
        if not client.nthreads():
            _log.warning("waiting for a worker to join the scheduler")
            client.wait_for_workers(1)
        _check_workers(client)
        yield client


def slots(client: Any) -> int:
    return max(sum(client.nthreads().values()), 1)


def _check_workers(client: Any) -> None:
    ours, threads, cores = digests.installed(), Counter[str](), dict[str, set[int]]()
    counts = client.nthreads()
    for address, found in client.run(_describe, on_error="return").items():
        if isinstance(found, OSError):
            continue  # It has just left.
        if isinstance(found, BaseException):
            raise InputError(f"worker {address} cannot load this release of Sheerleg: {found!r}")
        _require_same(ours, found[0], address)
        host = get_address_host(address)
        threads[host] += counts.get(address, 0)
        cores.setdefault(host, set()).update(found[1])
    for host, count in threads.items():
        if count > len(cores[host]):
            _log.warning(f"the workers on {host} have {count} threads for {len(cores[host])} cores; lower --nthreads")


def _describe() -> tuple[dict[str, str], set[int]]:
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1)
    return digests.installed(), set(cores)


def _require_same(ours: dict[str, str], theirs: dict[str, str], address: str) -> None:
    for name, digest in ours.items():
        if theirs[name] != digest:
            raise InputError(
                f"worker {address} has different {name} ({theirs[name]}, against {digest} here); install the same "
                "Sheerleg on every machine, and restart the workers"
            )


class _JobPlugin(distributed.WorkerPlugin):
    """The job and its mesh files. The scheduler gives a plugin to each worker once, and to any that joins later."""

    def __init__(self, work: Work) -> None:
        self._code, self._pickled = digests.installed(), pickle.dumps(Work(work.job, work.store))
        self._files = {path: Path(path).read_bytes() for path in work.job.sweep.files}
        self._work: Work | None = None
        self._folder = ""

    def unpacked(self, worker: Any) -> Work:
        with _UNPACKING:
            if self._work is None:
                _require_same(self._code, digests.installed(), worker.address)
                self._folder, moved = tempfile.mkdtemp(dir=worker.local_directory), {}
                for number, (path, data) in enumerate(self._files.items()):
                    # Warnings name the file, so it keeps its name.
                    copy = Path(self._folder, str(number), path.replace("\\", "/").rpartition("/")[2])
                    copy.parent.mkdir()
                    copy.write_bytes(data)
                    moved[path] = str(copy)
                work = pickle.loads(self._pickled)
                try:
                    work.job.sweep.on_worker(moved)
                except InputError as error:
                    raise InputError(f"worker {worker.address}: {error}") from None
                self._work = work
            return self._work

    def teardown(self, worker: Any) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)


def _run(plugin: str, task: Task) -> tuple[Task, Piece | SheerlegError]:
    """On one thread, since Dask already gives each core a task. Our errors go back with no traceback."""
    worker: Any = distributed.get_worker()
    try:
        return task, worker.plugins[plugin].unpacked(worker)(task)
    except SheerlegError as error:
        return task, error


def _stale_plugins(dask_scheduler: Any) -> list[str]:
    """The plugins of drivers that died."""
    names = [name for name in dask_scheduler.worker_plugins if name.startswith("sheerleg ")]
    return [name for name in names if name.split(" ", 2)[2] not in dask_scheduler.clients]


def on_cluster(work: Work, tasks: Iterator[Task], client: Any) -> Generator[tuple[Task, Piece]]:
    """Each task with its piece, as they end. Dask runs again those of a worker that is lost."""
    name, running = f"sheerleg {secrets.token_hex(6)} {client.id}", set[Any]()
    try:
        for stale in client.run_on_scheduler(_stale_plugins):
            with contextlib.suppress(ValueError):
                client.unregister_worker_plugin(stale)
        plugin = _JobPlugin(work)
        work.require_unchanged()
        client.register_plugin(plugin, name)
        ended, room, counted = distributed.as_completed(loop=client.loop), 0, -_RECOUNT
        while True:
            if time.monotonic() - counted > _RECOUNT:
                room, counted = _AHEAD * slots(client), time.monotonic()
            for task in itertools.islice(tasks, max(room - len(running), 0)):
                running.add(future := client.submit(_run, name, task, key=f"sheerleg-{secrets.token_hex(16)}"))
                ended.add(future)
            if not running:
                return
            batch = ended.next_batch()
            for task, piece in client.gather(batch):
                if isinstance(piece, SheerlegError):
                    raise piece
                yield task, piece
            running.difference_update(batch)
    except SheerlegError:
        raise
    except Exception as error:
        again = "; run it again to resume" if work.store else ""
        lost = isinstance(error, CommClosedError) or getattr(error, "reason", None) == "scheduler-connection-lost"
        lost |= client.status != "running"
        cause = "the scheduler was lost" if lost else f"{type(error).__name__}: {str(error).rstrip('.')}"
        raise SheerlegError(f"the cluster failed: {cause}{again}") from error
    finally:
        with contextlib.suppress(Exception):
            if client.status == "running":
                client.cancel(list(running))
                client.unregister_worker_plugin(name)
