"""Records: numbers that compiled code reads and writes by name, as in `rope.tension`."""

import re
from functools import cache
from typing import Any

import numpy as np

# One record, or an array of them.
Record = Any


class _Fields(np.void):  # type: ignore[misc]
    """With Numba switched off, a record's fields must still be attributes, even one that NumPy uses, such as `size`."""

    def __getattribute__(self, name: str) -> Any:
        fields = super().__getattribute__("dtype").fields
        return self[name] if name in fields else super().__getattribute__(name)

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


@cache
def record_type(floats: str, integers: str = "") -> np.dtype[Any]:
    """From names with spaces between them. `place[3]` is a vector of three.

    Numba finds the machine code for a call far sooner if it has met that very type before, so it is cached.
    """
    fields = [
        (name, kind, (int(size),) if size else ())
        for names, kind in ((floats, np.float64), (integers, np.int64))
        for name, size in re.findall(r"([^\s\[]+)(?:\[(\d+)\])?", names)
    ]
    return np.dtype((_Fields, np.dtype(fields, align=True)))
