"""Why a point has no ordinary answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sheerleg._sweep.memory import Codes


class Fault(NamedTuple):
    """A point with a `fatal` fault is NaN. Any other keeps its numbers."""

    name: str
    message: str
    fatal: bool = True


NOT_FINITE = Fault("not_finite", "an input or a result is NaN or infinite")


@dataclass(frozen=True)
class Status:
    """A code at each point, 0 for an ordinary answer, and how many points have each other code.

    In a reduced result each code stands for many points, and `points` is how many there are in all.
    """

    codes: Codes
    faults: Mapping[int, Fault]
    counts: Mapping[int, int]
    points: int = 0

    @property
    def fatal(self) -> list[int]:
        """The codes of the faults that leave no answer."""
        return [code for code, fault in self.faults.items() if fault.fatal]

    def attributes(self) -> dict[str, object]:
        """The meanings of the codes, as the CF conventions write them."""
        ordinary = (self.points or self.codes.size) - sum(self.counts.values())
        return {
            "long_name": "status",
            "flag_values": np.array([0, *self.faults], np.int8),
            "flag_meanings": " ".join(["ok", *(fault.name for fault in self.faults.values())]),
            "flag_messages": "\n".join(fault.message for fault in self.faults.values()),
            "flag_fatal": np.array([0, *(fault.fatal for fault in self.faults.values())], np.int8),
            "flag_counts": np.array([ordinary, *(self.counts.get(code, 0) for code in self.faults)], np.int64),
        }

    def single_fault(self) -> Fault | None:
        """The fault of a run that is one point."""
        return None if self.codes.ndim or self.points else self.faults.get(int(self.codes))

    def summary(self) -> str:
        causes = [
            f"{count:,} {'NaN' if fault.fatal else 'flagged'} (status {code}, {fault.name}): {fault.message}"
            for code, fault in self.faults.items()
            if (count := self.counts.get(code))
        ]
        faulty, points = sum(self.counts.values()), self.points or self.codes.size
        return f"{faulty:,} of {points:,} points have no ordinary answer. " + "; ".join(causes)


def status_of(result: Any) -> Status:
    """From the attributes of a result's status. Its codes are not read, since they may be in a large store."""
    status = result.variables["status"]
    names, messages = status.attrs["flag_meanings"].split()[1:], status.attrs["flag_messages"].split("\n")
    codes, fatal, counts = (np.ravel(status.attrs[f"flag_{key}"]).tolist() for key in ("values", "fatal", "counts"))
    faults = dict(zip(codes[1:], map(Fault, names, messages, map(bool, fatal[1:])), strict=True))
    found = {code: count for code, count in zip(codes, counts, strict=True) if code and count}
    return Status(status, faults, found, sum(counts) if status.ndim or "reduced" in result.attrs else 0)


def count_faults(codes: Codes, faults: Mapping[int, Fault]) -> dict[int, int]:
    if not np.count_nonzero(codes):
        return {}
    return {code: count for code in faults if (count := int(np.count_nonzero(codes == code)))}
