"""One part of one block, wherever it runs."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sheerleg._errors import InputError
from sheerleg._sweep.digests import stamp
from sheerleg._sweep.job import Job, Piece

if TYPE_CHECKING:
    from sheerleg._sweep.store import Store

Task = tuple[int, int]


@dataclass
class Work:
    job: Job
    store: "Store | None"
    stamps: dict[str, object] = field(default_factory=dict)

    def __call__(self, task: Task) -> Piece:
        """A block that is written to the store comes back without its arrays."""
        block, part = task
        piece = self.job.part(block, part)
        self.require_unchanged()
        if self.job.parts > 1:
            return piece
        piece = self.job.finish(block, [piece])
        if self.store and self.store.is_in_reach():
            self.store.write_block(block, self.job.blocks[block], piece)
            return piece._replace(arrays={})
        return piece

    def require_unchanged(self) -> None:
        if changed := [path for path, was in self.stamps.items() if stamp(path) != was]:
            raise InputError(f"{changed[0]} changed during the run")
