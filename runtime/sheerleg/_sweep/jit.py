"""The decorators that compile the runtime's loops and solvers. They work in one of three ways.

- Usually, with Numba and the help of `internals.py`.
- With plain `njit` and one warning, if the installed Numba lacks those internals. Nothing is then cached.
- Under NUMBA_DISABLE_JIT=1, as Python that a debugger can step through. It keeps the arithmetic of compiled code:
  1 / 0.0 is infinity, and sqrt(-1) is NaN. For that, write `math.sqrt` and not `from math import sqrt`.
"""

import ctypes
import importlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from sheerleg_kernels._support import JIT_IS_OFF, warn_of_fallback

_Function = TypeVar("_Function", bound=Callable[..., object])
# No `fastmath`: NaN checks stay, and a result has the same bits in a vector lane as in a scalar one. It has to be
# said, or a function would take the setting of its first caller, and keep it in the cache.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": False}

internals: Any = None
if JIT_IS_OFF:
    from sheerleg_kernels._interpreted import Interpreted, rewritten
else:
    try:
        internals = importlib.import_module("sheerleg._sweep.internals")
    except (ImportError, AttributeError, TypeError) as error:
        warn_of_fallback(error)


def compiled(function: _Function) -> _Function:
    """Compile on first use, without the interpreter's lock, and cache.

    The function cannot allocate, and an array that it writes to must not overlap another of its arguments.
    """
    return cast(_Function, Interpreted(function)) if JIT_IS_OFF else _njit(function, nogil=True)


def inlined(function: _Function) -> _Function:
    """Compile a helper that only compiled code calls. It is cached as part of its callers."""
    return _njit(function)


def in_loop(function: _Function) -> _Function:
    """The same for a small helper that goes into the body of each caller, so that a loop around it can vectorise."""
    return _njit(function, forceinline=True)


def _njit(function: _Function, **options: Any) -> _Function:
    if JIT_IS_OFF:
        return cast(_Function, rewritten(function))
    options |= _OPTIONS
    return cast(_Function, internals.njit(function, options) if internals else numba.njit(**options)(function))


def on_arrays(kernel: Any) -> Any:
    """A kernel of plain arithmetic as a Python function, which NumPy's arrays pass through."""
    return kernel.py_func


def flag_setter(name: str, address: int) -> Any:
    """A function for compiled code to call, which sets the byte at `address` to 1."""
    if internals:
        return internals.flag_setter(name, address)
    memset, pointer = cast(Any, ctypes.memset), address if JIT_IS_OFF else numba.uintp(address)
    return numba.njit(lambda: memset(pointer, 1, 1))


def _select(condition: bool, yes: float, no: float) -> float:
    return yes if condition else no


# A large named tuple for compiled helpers to share. It lasts until the function that made it returns.
by_reference: Any = internals.by_reference if internals else in_loop(lambda held: held)
# With the internals each is one instruction. `lesser` and `greater` must not be given NaN.
select: Any = internals.select if internals else in_loop(_select)
lesser: Any = internals.lesser if internals else min
greater: Any = internals.greater if internals else max
