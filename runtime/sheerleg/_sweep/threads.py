"""Share a range of points among threads.

These are plain threads around compiled code that lets go of the interpreter's lock. Numba's `prange` would abort when
called from two threads, die after a fork, lose exceptions and ignore Ctrl-C.
"""

import threading
from collections.abc import Callable

import numba

from sheerleg._errors import InputError


def thread_count(threads: int | None) -> int:
    """The number asked for, or else NUMBA_NUM_THREADS, which defaults to the cores that this process may use."""
    return int(vars(numba.config)["NUMBA_NUM_THREADS"]) if threads is None else at_least_one("threads", threads)


def at_least_one(name: str, count: int) -> int:
    if not hasattr(count, "__index__") or count < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {count!r}")
    return int(count)


def in_chunks(work: Callable[[int, int], None], total: int, chunk: int, threads: int | None) -> None:
    """Call `work(start, stop)` over `range(total)`. The first exception stops the rest, and is raised here."""
    chunks = -(-total // chunk)
    count = max(min(thread_count(threads), chunks), 1)
    # Chunks in hand at one time lie far apart, so that two threads do not fault in the same huge page.
    stride = -(-chunks // count)
    turns = iter(range(stride * count))
    failures: list[BaseException] = []

    def take() -> None:
        try:
            for turn in turns:
                start = (turn % count * stride + turn // count) * chunk
                if failures:
                    return
                if start < total:
                    work(start, min(start + chunk, total))
        except BaseException as failure:
            failures.append(failure)

    # A chunk of one point may be a run of minutes, which this thread must stay out of to hear Ctrl-C.
    helpers = [threading.Thread(target=take, daemon=True) for _ in range(count - (chunk > 1))]
    try:
        for helper in helpers:
            helper.start()
        if chunk > 1:
            take()
        for helper in helpers:
            while helper.is_alive() and not any(isinstance(failure, KeyboardInterrupt) for failure in failures):
                helper.join(0.2)
    except KeyboardInterrupt as failure:
        failures.append(failure)
    if failures:
        raise failures[0]
