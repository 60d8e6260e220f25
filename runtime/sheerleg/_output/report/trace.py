"""Run a case again with every kernel made to leave a mark, and print the names of those that did.

This is a process of its own, started by `ran.py`. So nothing that an earlier run left in memory hides a kernel, and
ordinary runs carry no marks and lose no speed. The marked solvers are compiled and cached apart from the ordinary ones.
"""

import contextlib
import functools
import importlib
import json
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from sheerleg._errors import NoEquilibriumError
from sheerleg._output.equations import kernel_names
from sheerleg._sweep import jit
from sheerleg._sweep.program import Program
from sheerleg_kernels._named import attach


def _marking(kernel: Any, name: str, mark: NDArray[np.uint8]) -> Any:
    """The kernel, made to set `mark` whether it is called compiled or as Python."""
    leave_mark = jit.flag_setter(f"sheerleg.ran.{name}", mark.ctypes.data)

    @functools.wraps(kernel.py_func)
    def in_python(*arguments: Any, **named: Any) -> Any:
        mark[0] = 1
        return kernel.py_func(*arguments, **named)

    code = kernel.py_func.__code__
    inputs, label = ", ".join(code.co_varnames[: code.co_argcount]), f"marked_{name.replace('.', '_')}"
    # Numba cannot load a cached caller unless this function's module can be imported.
    namespace: dict[str, Any] = {"__name__": kernel.__module__, "_leave_mark": leave_mark, "_kernel": kernel}
    exec(f"def {label}({inputs}):\n    _leave_mark()\n    return _kernel({inputs})", namespace)
    marked: Any = numba.njit(error_model="numpy", fastmath=False, forceinline=True)(namespace[label])
    marked.py_func = in_python
    return attach(marked, kernel.call) if hasattr(kernel, "call") else marked


def _mark_kernels() -> Callable[[], list[str]]:
    """Call it before any analysis is imported. Returns a function that lists the kernels that have run."""
    names = kernel_names(private=True)
    marks, chain, of_kernel = np.zeros((len(names), 1), np.uint8), Program.call, {}
    for name, mark in zip(names, marks, strict=True):
        home, short = name.split(".")
        module = importlib.import_module(f"sheerleg_kernels.{home}")
        setattr(module, short, marked := _marking(getattr(module, short), name, mark))
        of_kernel[marked] = mark

    def call(program: Program, kernel: object, *arguments: str) -> list[str]:
        """A chain copies a kernel's statements into its loops, and never calls it."""
        of_kernel[kernel][0] = 1
        return chain(program, kernel, *arguments)

    Program.call = call  # type: ignore[method-assign, assignment]
    return lambda: [name for name, mark in zip(names, marks, strict=True) if mark[0]]


def main() -> None:
    """Reads a case's keys, and a list of the `vary` of each run, as JSON."""
    keys, sweeps = json.load(sys.stdin)
    ran = _mark_kernels()
    from sheerleg._case.limits import limits_of
    from sheerleg._case.load import kind_of

    with warnings.catch_warnings(action="ignore"):
        case = kind_of(keys["analysis"])._read(keys)
        for vary in sweeps:
            # One point of a sweep may have no answer, and what found that out has run all the same.
            with contextlib.suppress(NoEquilibriumError):
                limits_of(case.run(vary, threads=1))
    print(json.dumps(ran()))


if __name__ == "__main__":
    main()
