"""The one status system of the analyses.

A solver gives each point *flags*: an integer with the bit `1 << code` set for each fault that the point has. The
point's status is the code of its gravest fault, and the others become warnings.
"""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from sheerleg._sweep.results import also_at
from sheerleg._sweep.status import Fault, Status, count_faults

Flags = NDArray[np.int64]


class Faults:
    """What can be wrong in one analysis. Stored results hold the codes, so add new faults last.

    Faults that leave no answer are the gravest. After them come those in `first`, and then the rest as they were added.
    """

    def __init__(self, shared: "Faults | None" = None) -> None:
        self.by_flag: dict[int, Fault] = dict(shared.by_flag) if shared else {}
        self.first: list[int] = []

    def add(self, name: str, message: str, fatal: bool = False) -> int:
        """Declare a fault, and return its flag. A point with a `fatal` one is NaN."""
        flag = 2 << len(self.by_flag)
        self.by_flag[flag] = Fault(name, message, fatal)
        return flag

    @property
    def fatal(self) -> int:
        """The flags of all the fatal faults."""
        return sum(flag for flag, fault in self.by_flag.items() if fault.fatal)

    def present(self, flags: Flags) -> list[int]:
        """The flags that any point has, the gravest first."""
        every = int(np.bitwise_or.reduce(flags, axis=None))
        order: Iterable[int] = [*(flag for flag in self.by_flag if flag & self.fatal), *self.first, *self.by_flag]
        return [flag for flag in dict.fromkeys(order) if flag & every]

    def status(self, flags: Flags, messages: Mapping[int, str] = {}) -> tuple[Status, list[str]]:
        """The status, and a warning of each fault that it hides. `messages` has fuller words for some flags."""
        faults = {
            flag.bit_length() - 1: fault._replace(message=messages.get(flag, fault.message))
            for flag, fault in self.by_flag.items()
        }
        codes, notes = np.zeros(flags.shape, np.int8), []
        for flag in self.present(flags):
            code, has = flag.bit_length() - 1, flags & flag != 0
            if hidden := int(np.count_nonzero(has & (codes != 0) & (flags & self.fatal == 0))):
                notes.append(also_at(hidden, faults[code].message) if flags.ndim else faults[code].message)
            codes[has & (codes == 0)] = code
        return Status(codes, faults, count_faults(codes, faults)), notes
