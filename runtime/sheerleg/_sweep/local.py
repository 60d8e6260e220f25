"""Run a job's tasks in this process."""

import itertools
import queue
import threading
from collections.abc import Generator, Iterator

from sheerleg._sweep.job import Piece
from sheerleg._sweep.task import Task, Work


def in_threads(work: Work, tasks: Iterator[Task], count: int) -> Generator[tuple[Task, Piece]]:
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
