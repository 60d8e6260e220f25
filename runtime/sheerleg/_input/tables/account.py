"""How a table was read, for `sheerleg check` to show."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Origin(NamedTuple):
    """The column that a key came from, the unit that it was read in, and where it is measured from."""

    key: str
    heading: str
    unit: str
    datum: str


@dataclass
class Account:
    """`rows` are the first and last of `count`, by key, in the `units` of Sheerleg. None stands for those between."""

    file: str
    kind: str
    sheet: str = ""
    origins: list[Origin] = field(default_factory=list)
    rows: list[dict[str, Any] | None] = field(default_factory=list)
    count: int = 0
    units: dict[str, str] = field(default_factory=dict)
    left_out: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    totals: str = ""
