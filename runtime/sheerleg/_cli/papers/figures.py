"""The papers' printed figures beside ours. Each paper has a file of what it prints, and a module that recomputes it."""

import importlib
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sheerleg._errors import InputError, suggest
from sheerleg._input.keys import Table

PAPERS = ["safe-lifting", "rope-elongation", "refloating", "barge-mooring", "turning-capsize"]
UNEXPLAINED = "differs, with no reason"
# What a figure that agrees rests on, from the strongest evidence to the weakest.
BASES = {
    "printed": "recomputed from printed inputs",
    "borrowed": "recomputed with an input from another paper",
    "assumed": "recomputed with an assumed input",
    "fitted": "agrees after an input was fitted to the paper's figures",
    "arithmetic": "arithmetic on printed numbers, with no kernel",
}


class _Figure(Table):
    """Numbers are text, which keeps their printed precision. Several are separated by spaces, and named in `parts`.

    `tolerance` replaces half the last printed digit, and needs its `cause`. A figure that `differs` gives the reason
    and the value that is `expected` from a separate calculation, so that the reason excuses that value alone.

    An input that the paper omits is `borrowed`, `assumed` or `fitted`. A figure that no kernel has a part in is
    `arithmetic`: it checks the paper, and says nothing of Sheerleg.
    """

    where: str
    what: str
    unit: str = ""
    printed: str = ""
    parts: str = ""
    borrowed: str = ""
    assumed: str = ""
    fitted: str = ""
    arithmetic: bool = False
    remark: str = ""
    tolerance: float | None = None
    cause: str = ""
    differs: str = ""
    expected: str = ""
    missing: str = ""

    def _check_keys(self) -> None:
        if (self.tolerance is None) != (not self.cause) or bool(self.differs) != bool(self.expected):
            raise ValueError("a `tolerance` needs its `cause`, and `differs` what is `expected`")

    @property
    def basis(self) -> str:
        """The weakest that applies."""
        return next((kind for kind in reversed(BASES) if getattr(self, kind)), "printed")

    @property
    def recovered(self) -> str:
        inputs = {"from another paper": self.borrowed, "assumed": self.assumed, "fitted": self.fitted}
        return "; ".join(f"{kind}: {words}" for kind, words in inputs.items() if words)


class _Paper(Table):
    title: str
    given: dict[str, Any]
    figure: dict[str, _Figure]


class Row(NamedTuple):
    paper: str
    where: str
    what: str
    unit: str
    printed: str
    ours: float | None = None
    tolerance: float | None = None
    verdict: str = "cannot be checked"
    note: str = ""
    basis: str | None = None

    @property
    def standing(self) -> str:
        """The heading that it is counted under."""
        return BASES[self.basis] if self.basis and self.verdict.startswith("agrees") else self.verdict

    def cells(self, notes: list[str]) -> list[str]:
        """As a row of a table, with the number that its note has among `notes`."""
        ours = "" if self.ours is None else f"{self.ours:z.{len(self.printed.partition('.')[2]) + 2}f}"
        verdict = self.verdict.removesuffix(" with a recovered input")
        if self.basis not in (None, "printed"):
            verdict += ", arithmetic only" if self.basis == "arithmetic" else f", {self.basis} input"
        verdict += f" [{notes.index(self.note) + 1}]" if self.note else ""
        return [self.where, self.what, self.printed, ours, self.unit, verdict]


def read(name: str) -> _Paper:
    if name not in PAPERS:
        raise InputError(f"there is no paper {name!r}; {suggest(name, PAPERS)}")
    return _Paper._read(tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8")))


def rows(name: str) -> Iterator[Row]:
    paper = read(name)
    ours = importlib.import_module(f"{__package__}.{name.replace('-', '_')}").recompute(paper.given)
    for key, figure in paper.figure.items():
        row = Row(name, figure.where, figure.what, figure.unit, figure.printed, note=figure.missing)
        if figure.missing:
            yield row
            continue
        printed, recovered = figure.printed.split(), figure.recovered
        parts = [f"{figure.what}, {part.strip()}" for part in figure.parts.split(",")] if figure.parts else [row.what]
        values, expected_values = np.ravel(ours[key]).tolist(), figure.expected.split() or printed
        for text, what, value, expected in zip(printed, parts, values, expected_values, strict=True):
            tolerance = _half_digit(text) if figure.tolerance is None else figure.tolerance
            if _near(value, text, tolerance):
                verdict = "agrees with a recovered input" if recovered else "agrees"
                notes = [recovered, figure.remark, figure.cause]
            elif figure.differs and _near(value, expected, _half_digit(expected)):
                verdict, notes = "differs", [figure.differs, recovered]
            else:
                verdict, notes = UNEXPLAINED, []
            note = "; ".join(filter(None, notes))
            yield Row(name, row.where, what, row.unit, text, value, tolerance, verdict, note, figure.basis)


def _half_digit(text: str) -> float:
    return 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent)


def _near(value: float, text: str, tolerance: float) -> bool:
    return abs(value - float(text)) <= tolerance * (1 + 1e-9)
