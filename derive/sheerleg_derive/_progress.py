"""Say on stderr what is being done, once it has taken long enough for someone to wonder."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

PATIENCE = 3.0
_QUIET = ContextVar("quiet", default=False)


@contextmanager
def stage(doing: str, module: str = "") -> Iterator[None]:
    """`module` is that of the derivation. Sheerleg's own, and the stages inside them, speak only to a terminal."""
    quiet = _QUIET.get() or (module.startswith("sheerleg_derive.") and not (sys.stderr and sys.stderr.isatty()))
    token = _QUIET.set(quiet)
    timer = threading.Timer(PATIENCE, lambda: print(f"sheerleg: {doing} ...", file=sys.stderr, flush=True))
    timer.daemon = True
    try:
        if not quiet:
            timer.start()
        yield
    finally:
        timer.cancel()
        _QUIET.reset(token)
