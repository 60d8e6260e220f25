"""A progress bar on a terminal, and nothing in a pipe."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_PATIENCE = 0.7


@contextmanager
def progress(total: int, done: int) -> Iterator[Callable[[], None]]:
    """Gives the function to call as each task ends. Work that is over at once shows no bar."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn, TimeRemainingColumn

    columns: list[Any] = [
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        "gone,",
        TimeRemainingColumn(),
        "left",
    ]
    bar = Progress(
        *columns, console=Console(stderr=True), transient=True, speed_estimate_period=600, refresh_per_second=4
    )
    task, timer = bar.add_task("", total=total, completed=done), threading.Timer(_PATIENCE, bar.start)
    timer.start()
    try:
        yield lambda: bar.advance(task)
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
