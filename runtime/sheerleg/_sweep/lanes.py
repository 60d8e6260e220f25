"""Run a kernel's search at several points at once, so that its steps vectorise.

A tile of points keeps its searches in a buffer on the stack, with a row for each number and a lane for each point.
"""

from collections.abc import Sequence
from typing import NamedTuple

# The lanes of a group step together until the last of them has finished.
TILE, GROUP = 64, 16


class Search(NamedTuple):
    """The loop `while search[-1] > 0: search = step(search, equations(search[0], ..., given, ...))`.

    `size` and `found` are how many numbers the search holds, and how many the equations return. `usual`, if it is
    not empty, is a quicker step that gives a count of NaN where the whole one is needed.
    """

    step: str
    equations: str
    unknowns: int
    size: int
    found: int
    usual: str

    def evaluated(self, search: str, given: Sequence[str]) -> str:
        return f"{self.equations}({', '.join([*(f'{search}[{place}]' for place in range(self.unknowns)), *given])})"

    def alone(self, search: str, start: str, given: Sequence[str]) -> list[str]:
        step = f"{search} = {self.step}({search}, {self.evaluated(search, given)})"
        return [f"{search} = {start}", f"while {search}[-1] > 0:", f"    {step}"]

    def together(self, search: str, given: Sequence[str], varied: Sequence[str], row: int) -> tuple[list[str], int]:
        """The loop that finishes a tile's searches, and the first row that it leaves free.

        The searches start at `row`, and the values that are `varied` follow them.
        """
        each, old = f"    for lane in range(group, group + unsigned({GROUP})):", row + self.size + len(varied)
        found = old + self.size

        def stepped(step: str) -> list[str]:
            return [
                "    busy = 0",
                each,
                f"        {search} = load(lanes, {old}, {self.size}, lane)",
                f"        {search}_next = {step}({search}, load(lanes, {found}, {self.found}, lane))",
                f"        busy |= advance(lanes, {row}, lane, {search}, {search}_next, {self.unknowns})",
            ]

        loop = ["busy = 1", "while busy:", each, f"        {search} = load(lanes, {row}, {self.size}, lane)"]
        if varied:
            loop.append(f"        {', '.join(varied)}, = load(lanes, {row + self.size}, {len(varied)}, lane)")
        # To update a search in place LLVM would use masked stores, which are very slow on some processors.
        loop.append(f"        store(lanes, {old}, lane, {search})")
        loop.append(f"        store(lanes, {found}, lane, {self.evaluated(search, given)})")
        loop += stepped(self.usual or self.step)
        if self.usual:
            loop += ["    if busy > 1:", *(f"    {line}" for line in stepped(self.step))]
        groups = f"for group in range(unsigned(0), points, unsigned({GROUP})):"
        return [groups, *(f"    {line}" for line in loop)], found + self.found
