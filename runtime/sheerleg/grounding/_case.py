"""The keys of `analysis = "grounding"`."""

from collections.abc import Container, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import ValidatorFunctionWrapHandler, WrapValidator, model_validator

from sheerleg._case.ship import DeckEdge, Mass, Position, ShipCase
from sheerleg._input.keys import Name, Table, require_unique
from sheerleg._input.tables.keys import FromTable
from sheerleg._input.units import Length, Point, Unit
from sheerleg.grounding._steps import Step

if TYPE_CHECKING:
    import xarray as xr

    from sheerleg._case.grid import Grid

# The least and greatest coefficient of friction. The manual gives their source.
SEABEDS = {"mud": (0.2, 0.3), "sand": (0.3, 0.4), "coral": (0.5, 0.8), "rock": (0.8, 1.5)}
_Force = Annotated[float, Unit("tf", least=0)]
_Tilt = Annotated[float, Unit("deg", least=-89, most=89)]
_Limit = Annotated[float, Unit("deg", least=0)]
_Coefficient = Annotated[float, Unit("1", least=0, most=10)]


def _friction(given: Any, _: ValidatorFunctionWrapHandler) -> str | float:
    if not (isinstance(given, str) and given[:1].isalpha()):
        return Unit("1", least=0, most=10).read(given)
    if given.lower() not in SEABEDS:
        raise ValueError(f"expected a number, or one of {', '.join(SEABEDS)}")
    return given.lower()


class Aground(Table):
    """The survey: `draft`, `trim` and `heel`, or `marks`, each the [x, y, draft] of a reading."""

    draft: Length | None = None
    draft_x: Length | None = None
    trim: _Tilt | None = None
    heel: _Tilt | None = None
    marks: tuple[Point, ...] | None = None
    contact: Point | None = None
    friction: Annotated[_Coefficient | str, WrapValidator(_friction)]
    freeing_factor: Annotated[float, Unit("1", above=0)] = 1.0
    pull: _Force | None = None
    low_water: Length | None = None

    @model_validator(mode="after")
    def _check_survey(self) -> Self:
        self._require_one("draft", "marks")
        if self.marks is not None:
            if self.trim is not None or self.heel is not None:
                raise ValueError("the marks give the trim and heel; leave those out")
            if len({x for x, _, _ in self.marks}) < 2:
                raise ValueError("marks: expected readings both forward and aft")
        return self


class Contact(Table):
    """A point of the hull that rests on the ground. Without a `stiffness` the ground there is rigid."""

    name: Name
    at: Point
    stiffness: Annotated[float, Unit("tf/m", above=0)] | None = None


class Tide(Table):
    """The `level` above the survey's at each `time`, in hours. It runs straight from one to the next."""

    time: tuple[Annotated[float, Unit("h")], ...]
    level: tuple[Length, ...]

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if len(self.time) != len(self.level) or len(self.time) < 2 or any(a >= b for a, b in pairwise(self.time)):
            raise ValueError("expected two or more rising times, and a level for each")
        return self


class Place(Table):
    """Somewhere to which a plan may move weight, up to its `capacity`."""

    name: Name
    at: Point
    capacity: Mass | None = None


class Plan(Table):
    """Find the least tonnage to handle, after the last step, to reach `target_reaction` or what the pull can free."""

    target_reaction: _Force | None = None
    place: tuple[Place, ...] = ()
    ballast: tuple[Name, ...] = ()
    max_heel: _Limit | None = None
    max_trim: _Limit | None = None
    min_gm: Length | None = None


class Grounding(ShipCase):
    """A ship aground as surveyed, and after each `step`. `deck_edge` lists points, in m, in place of the hull's own."""

    analysis: Literal["grounding"] = "grounding"
    aground: Aground
    contact: tuple[Contact, ...] = ()
    step: tuple[Step, ...] = ()
    tide: Annotated[Tide, FromTable("tides")] | None = None
    plan: Plan | None = None
    deck_edge: DeckEdge = ()

    @model_validator(mode="after")
    def _check_case(self) -> Self:
        require_unique("contact", self.contact)
        tanks = [tank.name for tank in self.tank]
        if not (self.weight or tanks):
            raise ValueError("weight: missing; give at least one [[weight]] or [[tank]]")
        if self.contact and self.aground.contact:
            raise ValueError("give `aground.contact` or a list of [[contact]], not both")
        removable = self._removable()
        for number, step in enumerate(self.step, 1):
            if step.tank and step.tank.name not in tanks:
                raise ValueError(f"step.{number}.tank: there is no tank {step.tank.name!r}")
        if self.plan:
            require_unique("place", self.plan.place)
            if self.plan.target_reaction is None and self.aground.pull is None:
                raise ValueError("plan: give `target_reaction`, or the pull at hand as `aground.pull`")
            if unknown := [name for name in self.plan.ballast if name not in tanks]:
                raise ValueError(f"plan.ballast: there is no tank {unknown[0]!r}")
            if not (removable or self.plan.ballast):
                raise ValueError(
                    "plan: there is nothing to handle; mark weights `removable = true`, or list `ballast` tanks"
                )
        return self

    def _removable(self) -> list[str]:
        """The weights that a plan may handle after the last step. Each step must name one that is aboard."""
        aboard = {weight.name: weight.removable for weight in self.weight}
        for number, step in enumerate(self.step, 1):
            if step.add:
                if step.add.name in aboard:
                    raise ValueError(f"step.{number}.add: a weight named {step.add.name!r} is aboard already")
                aboard[step.add.name] = step.add.removable
            for key, part in (("move", step.move), ("remove", step.remove)):
                if part and part.name not in aboard:
                    raise ValueError(
                        f"step.{number}.{key}: no weight {part.name!r} is aboard; there are {', '.join(aboard)}"
                    )
            if step.remove and step.remove.mass is None and step.remove.fraction is None:
                del aboard[step.remove.name]
        return [name for name, removable in aboard.items() if removable]

    def _positions(self) -> Iterator[Position]:
        yield from super()._positions()
        if self.aground.draft_x is not None:
            yield Position("aground.draft_x", "mark", (self.aground.draft_x,))
        for number, step in enumerate(self.step, 1):
            for key, end in (("add", "cog"), ("move", "to"), ("lift", "at")):
                if at := getattr(getattr(step, key), end, None):
                    yield Position(f"step.{number}.{key}.{end}", "weight", at)
        for place in self.plan.place if self.plan else ():
            yield Position(f"plan.place.{place.name}.at", "weight", place.at)

    def _unused_keys(self, varied: Container[str]) -> Iterator[tuple[str, str]]:
        yield from super()._unused_keys(varied)
        if self.aground.draft_x is not None:
            yield "draft_x", "aground.draft_x is used instead"
        low_water = self.aground.low_water
        if self.tide and low_water is not None and low_water > min(self.tide.level):
            yield "aground.low_water", "the tide table goes lower, and its lowest level is used"
        if not self.plan:
            for number in range(1, len(self.step) + 1):
                yield f"step.{number}.add.removable", "only a grounding's [plan] removes weights"
        elif self.plan.place and not self._removable():
            yield "plan.place", "no weight is removable, so there is nothing to move"

    def _solve(self, grid: "Grid", threads: int | None) -> "xr.Dataset":
        from sheerleg.grounding._solver import solve

        return solve(self, grid, threads)

    def _immersions(self, grid: "Grid") -> int:
        return 4096 if self.plan else 12 * len(self.step) + 8
