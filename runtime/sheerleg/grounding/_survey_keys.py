"""The keys of a grounding's survey: her drafts, where she touches, and the tide."""

from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import Field, StrictBool, ValidatorFunctionWrapHandler, WrapValidator

from sheerleg._case.ship import Weight
from sheerleg._input.keys import Name, Table, require_unique
from sheerleg._input.tables.keys import FromTable
from sheerleg._input.units import Density, Force, Length, Point, Unit
from sheerleg._sweep.memory import Floats

# The least and greatest coefficient of friction. The manual gives their source.
SEABEDS = {"mud": (0.2, 0.3), "sand": (0.3, 0.4), "coral": (0.5, 0.8), "rock": (0.8, 1.5)}
_Tilt = Annotated[float, Unit("deg", least=-89, most=89)]
_FRICTION = Unit("1", least=0, most=10)


def _friction(given: Any, _: ValidatorFunctionWrapHandler) -> str | float:
    if not (isinstance(given, str) and given[:1].isalpha()):
        return _FRICTION.read(given)
    if given.lower() not in SEABEDS:
        raise ValueError(f"expected a number, or one of {', '.join(SEABEDS)}")
    return given.lower()


class Drafts(Table):
    """How she lies in the water."""

    draft: Length | None = None
    """The z of the water at x = `draft_x` and y = 0, in the ship frame. Give this or `marks`."""
    draft_x: Length | None = None
    """The x at which `draft` is given. A survey's is also where drafts are reported. Without it, the case's own
    `draft_x`, or else the middle of the hull.
    """
    trim: _Tilt | None = None
    """The angle of trim that goes with `draft`, positive bow down. Without it, 0."""
    heel: _Tilt | None = None
    """The heel, positive starboard down, as from an inclinometer. Without it, the marks give the heel, or it is 0."""
    marks: Annotated[tuple[Point, ...], Field(max_length=1000)] | None = None
    """Draft readings in place of `draft` and `trim`, each `[x, y, draft]`, both forward and aft. Readings on both sides
    give the heel, and one amidships gives the hog.
    """
    hog: Length | None = None
    """The height of her middle above the line between her ends; a sag is negative. Without it, the marks give the hog,
    or she is straight.
    """

    def _check_keys(self) -> None:
        self._require_one("draft", "marks")
        if self.marks is not None:
            if self.trim is not None:
                raise ValueError("the marks give the trim; leave that out")
            if len({x for x, _, _ in self.marks}) < 2:
                raise ValueError("marks: expected readings both forward and aft")

    def _bends(self) -> bool:
        return self.hog is not None or len({x for x, _, _ in self.marks or ()}) > 2


class Before(Drafts):
    """Her drafts afloat before she grounded, which give her mass, LCG and TCG.

    The case's weights and tanks are then only a part of that mass, such as the cargo that may be handled.

    >>> import sheerleg
    >>> sheerleg.Before(marks=[(5, 0, 5.1), (95, 0, 4.9)], kg=6, density=1.0).kg
    6.0
    """

    kg: Length | None = None
    """The z of her whole centre of gravity then, with no correction for free surface. Without it, that of the listed
    weights and tanks, which must then be nearly all of her.
    """
    density: Density | None = None
    """The density of the water in which these drafts were read. Without it, the case's own."""
    removed: Annotated[tuple[Weight, ...], FromTable("weights")] | None = None
    """Weights that were aboard then and are not at the survey, such as the fuel that she has burned since."""
    added: tuple[Name, ...] | None = None
    """The names of the case's weights and tanks that have come aboard since, such as floodwater."""

    def _check_keys(self) -> None:
        super()._check_keys()
        require_unique("removed weight", self.removed or ())


class Aground(Drafts):
    """The survey of a ship aground: how she lies, what she lies on, and the pull at hand.

    >>> import sheerleg
    >>> survey = sheerleg.Aground(marks=[(5, 0, 4.8), (95, 0, 3.9)], friction="sand", pull=120)
    >>> survey.friction
    'sand'
    """

    contact: Point | None = None
    """The one point where the hull touches the ground, in the ship frame. Without it or a list of contacts, the point
    is found from the balance of moments.
    """
    friction: Annotated[Annotated[float, _FRICTION] | str, WrapValidator(_friction)]
    """The coefficient of friction on the ground, or a kind of seabed: `"mud"` (0.2 to 0.3), `"sand"` (0.3 to 0.4),
    `"coral"` (0.5 to 0.8) or `"rock"` (0.8 to 1.5).
    """
    freeing_factor: Annotated[float, Unit("1", above=0)] = 1.0
    """A factor on the freeing force, which is otherwise friction times the ground reaction."""
    pull: Force | None = None
    """The horizontal pull that tugs and winches can give. With it, the result has the tide at which that frees her.
    Without it, a `plan` needs a `target_reaction`.
    """
    low_water: Length | None = None
    """The lowest tide to expect, above the level at the survey; a fall is negative. With a `tide` table, the lower of
    the two is used. With neither, the ebb is not checked.
    """
    find_unstable_tide: StrictBool | None = None
    """Whether to follow the ebb until she loses her stability or dries out, which takes several times as long as the
    rest. Without it, that is done in a single run and not in a sweep.
    """


class Contact(Table):
    """A point of the hull that rests on the ground. The ground can only push, straight up.

    >>> import sheerleg
    >>> sheerleg.Contact(name="rock", at=(80, 2, 0), stiffness="50 tf/cm").stiffness
    5000.0
    """

    name: Name
    """A name, for results, messages and varied paths. No two contacts may share one."""
    at: Point
    """Where it is, in the ship frame."""
    stiffness: Annotated[float, Unit("tf/m", above=0)] | None = None
    """The ground's push for each metre that this point sinks into it. Without it, the ground there is rigid."""
    gap: Annotated[float, Unit("m", least=0)] | None = None
    """How far the ground is straight below this point at the survey. It takes load only once she has come down that
    far. Without it, the point touches.
    """


class Tide(Table):
    """A tide table. The level runs straight from one row to the next, so give one about every hour.

    >>> import sheerleg
    >>> sheerleg.Tide(time=(0, "90 min", 3), level=(0, 0.4, 0.6)).time
    (0.0, 1.5, 3.0)
    """

    time: tuple[Annotated[float, Unit("h")], ...]
    """Two or more times, in rising order."""
    level: tuple[Length, ...]
    """The level of the sea at each time, above its level at the survey; a fall is negative. With `survey_level`, it
    is above any datum.
    """
    survey_level: Length | None = None
    """The level at the time of the survey, above the same datum as `level`, such as chart datum."""

    def _above_survey(self) -> Floats:
        return np.array([level - (self.survey_level or 0) for level in self.level])

    def _check_keys(self) -> None:
        if len(self.time) != len(self.level) or len(self.time) < 2 or any(a >= b for a, b in pairwise(self.time)):
            raise ValueError("expected two or more rising times, and a level for each")
