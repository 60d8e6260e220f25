"""The keys that describe a hull."""

import itertools
import re
from typing import Annotated, Self

from pydantic import AfterValidator, StrictBool, model_validator

from sheerleg._input.keys import ONE, ONE_OR_SEVERAL, SEVERAL, Table
from sheerleg._input.paths import File
from sheerleg._input.tables.keys import Spelling
from sheerleg._input.units import Length, Point, Size, Unit


def _axes(text: str) -> str:
    parts = [part.strip().removeprefix("+") for part in text.lower().split(",")]
    if sorted(re.sub("^-", "", part) for part in parts) != ["x", "y", "z"]:
        raise ValueError('expected the file\'s axes that point forward, to port and up, such as "x,-y,-z"')
    return ",".join(parts)


class Placed(Table):
    """A shape that is turned by `axes`, then scaled, then moved."""

    file: File | None = None
    axes: Annotated[str, AfterValidator(_axes)] = "x,y,z"
    scale: Size = 1.0
    offset: Point = (0.0, 0.0, 0.0)


class _Dimensions(Table):
    length: Size
    breadth: Size
    draft: Size
    depth: Size

    @model_validator(mode="after")
    def _check_depth(self) -> Self:
        if self.depth < self.draft:
            raise ValueError(f"the depth, {self.depth:g} m, is less than the draft, {self.draft:g} m")
        return self


class Wigley(_Dimensions):
    """Wigley's parabolic hull, wall-sided above its draft."""


class ShipForm(_Dimensions):
    """A simple, double-ended form with given block and waterplane coefficients at its draft.

    `forecastle` and `poop` are a length and a height above the deck.
    """

    block: Annotated[float, Unit("1", least=0.35, most=0.92)]
    waterplane: Annotated[float, Unit("1", least=0.5, most=0.97)] | None = None
    forecastle: tuple[Size, Size] | None = None
    poop: tuple[Size, Size] | None = None


def _check_plan(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if not points or min(b for _, b in points) < 0 or any(a[0] > b[0] for a, b in itertools.pairwise(points)):
        raise ValueError("expected [x, breadth] pairs in order of x, with no negative breadth")
    return points


_InPlan = Annotated[float, Unit("m", parts=("x", "breadth"))]
_Plan = Annotated[tuple[tuple[_InPlan, _InPlan], ...], AfterValidator(_check_plan)]
_Breadth = Annotated[
    Annotated[Size, ONE] | Annotated[_Plan, SEVERAL],
    ONE_OR_SEVERAL,
]


class Hull(Placed, Spelling):
    """A hull: one of `file`, `box`, `profile` with `breadth`, `wigley`, `ship`, or a list of `body`."""

    box: tuple[Size, Size, Size] | None = None
    profile: tuple[tuple[Length, Length], ...] | None = None
    breadth: _Breadth | None = None
    wigley: Wigley | None = None
    ship: ShipForm | None = None
    body: tuple["Hull", ...] | None = None
    mirror: StrictBool = False

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        self._require_one("file", "box", "profile", "wigley", "ship", "body")
        if (self.profile is None) != (self.breadth is None):
            raise ValueError("`profile` and `breadth` go together")
        if self.body == ():
            raise ValueError("`body` is empty")
        return self
