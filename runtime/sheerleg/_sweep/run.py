"""Run a sweep: at once if it is small, and otherwise block by block."""

import contextlib
import functools
import hashlib
import importlib.util
import itertools
import logging
import math
import os
import queue
import sys
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sheerleg._errors import InputError
from sheerleg._sweep import digests, forces
from sheerleg._sweep.job import Budget, Job, Piece, Sweep, Task, Work, whole
from sheerleg._sweep.limits import all_warnings
from sheerleg._sweep.memory import require_room
from sheerleg._sweep.reduce import Reduce, Reduced
from sheerleg._sweep.threads import at_least_one, thread_count

_log = logging.getLogger("sheerleg.status")
# Work of fewer seconds than this needs no progress bar, and is solved straight into its result.
_SHORT = 3.0
# Seconds before the progress bar appears.
_BAR_DELAY = 0.7
_MOST_POINTS = 10**13
_Runner = Callable[[Work, Iterator[Task]], Generator[tuple[Task, Piece]]]


class Options(NamedTuple):
    threads: int | None = None
    out: str | os.PathLike[str] | None = None
    reduce: Reduce | None = None
    client: Any = None
    chunk: int | None = None

    def check(self) -> None:
        thread_count(self.threads)
        if self.chunk is not None:
            at_least_one("chunk", self.chunk)
        if not isinstance(self.reduce, Reduce | None):
            raise InputError(f'reduce must be a sheerleg.Reduce, as in Reduce(over=["heel"]), not {self.reduce!r:.60}')
        if self.client is not None and self.threads is not None:
            raise InputError("on a cluster the workers have their own threads; leave out `threads`")
        if self.client is not None and not importlib.util.find_spec("distributed"):
            raise InputError("a cluster needs Dask; install the extra, sheerleg[cluster]")
        if self.out is not None:
            from sheerleg._sweep.store import check_store

            check_store(Path(self.out))

    def require_room(self, sizes: list[int]) -> None:
        """Refuse a grid before its axes take any memory."""
        require_room(1, math.prod(sizes) if self.out is None and not self.reduce else sum(sizes))
        if math.prod(sizes) > _MOST_POINTS:
            raise InputError(f"a sweep may have at most 10^13 points, and this has {math.prod(sizes):,}")


def run(sweep: Sweep, options: Options) -> xr.Dataset:
    points, threads = math.prod(sweep.shape), thread_count(options.threads)
    plain = not (options.reduce or options.chunk or options.out is not None or options.client is not None)
    if plain and points * sweep.seconds < _SHORT:
        return _at_once(sweep, options.threads)
    if not points:
        raise InputError("there are no points, since an input has no values")
    with contextlib.ExitStack() as stack:
        stamps: dict[str, object] = {path: digests.stamp(path) for path in sweep.files}
        runner: _Runner = functools.partial(_in_threads, count=threads)
        budget = Budget(threads, threads, options.chunk and int(options.chunk))
        if options.client is not None:
            from sheerleg._sweep import cluster

            client = stack.enter_context(cluster.connected(options.client))
            runner = functools.partial(cluster.on_cluster, client=client)
            budget = budget._replace(slots=cluster.slots(client), threads=1)

        def job_for(budget: Budget) -> Job | None:
            return Reduced(sweep, budget, options.reduce) if options.reduce else sweep.job(budget)

        job = job_for(budget)
        if options.out is None:
            return _in_memory(Work(job, None, stamps), runner) if job else _at_once(sweep, options.threads)

        from sheerleg._sweep.store import Store, open_store

        store = Store(Path(options.out), _identity(sweep, job))
        if store.is_whole():
            _log.info(f"{store.name} holds these results already")
            return open_store(store.path)
        begun = Budget(*stack.enter_context(store.opened(budget)))
        if job := job if begun == budget else job_for(begun):
            _into_store(Work(job, store, stamps), runner)
        else:
            store.finish(_at_once(sweep, options.threads))
        return open_store(store.path)


def _at_once(sweep: Sweep, threads: int | None) -> xr.Dataset:
    result = sweep.solve(whole(sweep.shape), threads)
    result = result.assign(more) if (more := sweep.across(result)) else result
    return _checked(sweep, sweep.finished(result))


def _checked(sweep: Sweep, result: xr.Dataset) -> xr.Dataset:
    """In the user's units, and with all its warnings."""
    result = forces.converted(result, sweep.force_unit)
    result.attrs["warnings"] = "\n".join(all_warnings(result, sweep.limits))
    return result


def _identity(sweep: Sweep, job: Job | None) -> dict[str, str]:
    axes = hashlib.sha256()
    for name, values, _ in sweep.coords.values():
        axes.update(f"{name} {len(values)}".encode())
        axes.update(np.ascontiguousarray(values).view(np.uint8).data)
    parts = {**sweep.identity(), **(job.identity if job else {})}
    hashed = {name: hashlib.sha256(text.encode()).hexdigest()[:16] for name, text in parts.items()}
    return hashed | {"varied values": axes.hexdigest()[:16]} | digests.installed()


def _in_memory(work: Work, runner: _Runner) -> xr.Dataset:
    job, frame = work.job, work.job.frame()
    points = frame["status"].size
    require_room(sum(one.size for one in frame.values()) // points - 1, points)
    arrays = {name: np.empty(one.shape, one.dtype) for name, one in frame.items()}

    def keep(block: int, piece: Piece) -> None:
        for name, values in piece.arrays.items():
            arrays[name][job.blocks[block]] = values

    result = job.result(arrays, _run(work, runner, keep))
    return _checked(job.sweep, result.assign(job.across(result)))


def _into_store(work: Work, runner: _Runner) -> None:
    job, store, frame = work.job, work.store, work.job.frame()
    assert store
    factors = forces.factors(job.template, job.sweep.force_unit)
    store.lay_out(job.blocks.block, factors, sum(one.nbytes for one in frame.values()))

    def keep(block: int, piece: Piece) -> None:
        if piece.arrays:
            store.write_block(block, job.blocks[block], piece)

    totals = _run(work, runner, keep)
    store.require_blocks(len(job.blocks))
    # The warning of a lone point names its status.
    codes = {} if job.coords else {"status": np.array(next(iter(totals.counts), 0), np.int8)}
    result = job.result(frame | codes, totals)
    store.finish(forces.converted(result, job.sweep.force_unit, done=frame), frame, job)


def _run(work: Work, runner: _Runner, keep: Callable[[int, Piece], None]) -> Piece:
    """Hand each block that is still missing to `keep`. Returns the counts and warnings of them all."""
    job, store = work.job, work.store
    blocks, parts = store.finished() if store else ({}, set())
    totals = functools.reduce(Piece.joined, blocks.values(), Piece({}, {}, []))
    total, done = len(job.blocks) * job.parts, len(blocks) * job.parts + len(parts)
    if done:
        _log.info(f"resuming, with {done:,} of {total:,} chunks done")

    def missing() -> Iterator[int]:
        return (block for block in range(len(job.blocks)) if block not in blocks)

    tasks = ((block, part) for block in missing() for part in range(job.parts) if (block, part) not in parts)
    with _progress_bar(total, done) as advance, contextlib.closing(runner(work, tasks)) as ended:
        if job.parts == 1:
            for (block, _), piece in ended:
                keep(block, piece)
                totals = totals.joined(piece)
                advance()
            return totals
        early: dict[Task, Piece] = {}

        def in_order(block: int) -> Iterator[Piece]:
            for wanted in zip(itertools.repeat(block), range(job.parts)):
                if store and wanted in parts and (saved := store.read(*wanted)):
                    early[wanted] = saved
                while wanted not in early:
                    task, early[task] = next(ended)
                    if store:
                        store.record(task, early[task])
                    advance()
                yield early.pop(wanted)

        for block in missing():
            keep(block, piece := job.finish(block, in_order(block)))
            totals = totals.joined(piece)
    return totals


def _in_threads(work: Work, tasks: Iterator[Task], count: int) -> Generator[tuple[Task, Piece]]:
    """Each task with its piece, as they end. The calling thread only waits, so it hears Ctrl-C at once."""
    waiting, ended = queue.SimpleQueue[Task | None](), queue.SimpleQueue[tuple[Task, Piece] | BaseException]()
    stopped = threading.Event()

    def take() -> None:
        while (task := waiting.get()) and not stopped.is_set():
            try:
                ended.put((task, work(task)))
            except BaseException as failure:
                ended.put(failure)

    # An executor's threads would keep the process alive to the end of a long point.
    for _ in range(count):
        threading.Thread(target=take, daemon=True).start()
    try:
        running = len([waiting.put(task) for task in itertools.islice(tasks, 2 * count)])  # type: ignore[func-returns-value]
        while running:
            if isinstance(found := ended.get(), BaseException):
                raise found
            yield found
            if task := next(tasks, None):
                waiting.put(task)
            else:
                running -= 1
    finally:
        stopped.set()
        for _ in range(count):
            waiting.put(None)


@contextmanager
def _progress_bar(total: int, done: int) -> Iterator[Callable[[], None]]:
    """Gives the function to call as each task ends. Work that is over at once shows no bar."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda: None
        return
    from rich import console, progress

    times = [progress.TimeElapsedColumn(), "gone,", progress.TimeRemainingColumn(), "left"]
    columns: list[Any] = [progress.BarColumn(), progress.TaskProgressColumn(), *times]
    screen = console.Console(stderr=True)
    bar = progress.Progress(*columns, console=screen, transient=True, speed_estimate_period=600, refresh_per_second=4)
    task, timer = bar.add_task("", total=total, completed=done), threading.Timer(_BAR_DELAY, bar.start)
    timer.start()
    try:
        yield lambda: bar.advance(task)
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
