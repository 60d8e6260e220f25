"""Stop a proof that takes too long."""

import ctypes
import math
import os
import threading
from collections.abc import Callable
from typing import TypeVar

from sheerleg_derive._errors import DerivationError

VARIABLE = "SHEERLEG_PROOF_SECONDS"
_Result = TypeVar("_Result")


class OutOfTime(Exception):
    """Its text names the limit."""


class _Interrupt(BaseException):
    """Not an `Exception`, which SymPy would catch."""


def _seconds() -> float:
    text = os.environ.get(VARIABLE) or "30"
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise DerivationError(f"{VARIABLE} must be a number of seconds above 0, or inf, and not {text!r}")
    return seconds


def limited(work: Callable[[], _Result]) -> _Result:
    """What `work` returns, or `OutOfTime`.

    A signal reaches only the main thread, and SymPy has no hook, so a watchdog raises an exception in this thread.
    """
    seconds, worker = _seconds(), ctypes.c_ulong(threading.get_ident())
    lock, finished, interrupted = threading.Lock(), threading.Event(), threading.Event()

    def watch() -> None:
        # Again and again, since a bare `except` or a destructor may swallow it.
        while not finished.wait(1 if interrupted.is_set() else min(seconds, threading.TIMEOUT_MAX)):
            with lock:
                if not finished.is_set():
                    interrupted.set()
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(_Interrupt))

    def finish() -> None:
        with lock:
            finished.set()

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            result = work()
        finally:
            finish()
    except _Interrupt:
        finish()
    except Exception:
        if not interrupted.is_set():
            raise
    # Work that swallowed the exception has skipped something, so its result is not to be trusted.
    if interrupted.is_set():
        raise OutOfTime(f"the limit of {seconds:g} s")
    return result
