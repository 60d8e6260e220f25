"""The keys of `analysis = "grounding"`."""

from collections.abc import Container, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from sheerleg._case.ship import DeckEdge, Position, ShipCase
from sheerleg._input.keys import Name, Table, require_unique
from sheerleg._input.tables.keys import FromTable
from sheerleg._input.units import Force, Length, Mass, Point, Unit
from sheerleg.grounding._steps import Step

if TYPE_CHECKING:
    from sheerleg._case.grid import Grid

# The least and greatest coefficient of friction. The manual gives their source.
SEABEDS = {"mud": (0.2, 0.3), "sand": (0.3, 0.4), "coral": (0.5, 0.8), "rock": (0.8, 1.5)}
_Tilt = Annotated[float, Unit("deg", least=-89, most=89)]
_Limit = Annotated[float, Unit("deg", least=0)]
_FRICTION = Unit("1", least=0, most=10)


def _friction(given: Any, _: ValidatorFunctionWrapHandler) -> str | float:
    if not (isinstance(given, str) and given[:1].isalpha()):
        return _FRICTION.read(given)
    if given.lower() not in SEABEDS:
        raise ValueError(f"expected a number, or one of {', '.join(SEABEDS)}")
    return given.lower()


class Aground(Table):
    """The survey of a ship aground: how she lies, what she lies on, and the pull at hand.

    >>> import sheerleg
    >>> survey = sheerleg.Aground(marks=[(5, 0, 4.8), (95, 0, 3.9)], friction="sand", pull=120)
    >>> survey.friction
    'sand'
    """

    draft: Length | None = None
    """The z of the water at x = `draft_x` and y = 0, in the ship frame. Give this or `marks`."""
    draft_x: Length | None = None
    """The x at which drafts are given and reported. Without it, the case's own `draft_x`, or else the middle of the
    hull's overall length.
    """
    trim: _Tilt | None = None
    """The angle of trim that goes with `draft`, positive bow down. Without it, 0."""
    heel: _Tilt | None = None
    """The heel that goes with `draft`, positive starboard down. Without it, 0."""
    marks: tuple[Point, ...] | None = None
    """Draft readings in place of `draft`, `trim` and `heel`, each `[x, y, draft]`, both forward and aft. A plane is
    fitted to them. Marks in one line give no heel, and those nearly in one line get a warning.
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

    def _check_keys(self) -> None:
        self._require_one("draft", "marks")
        if self.marks is not None:
            if self.trim is not None or self.heel is not None:
                raise ValueError("the marks give the trim and heel; leave those out")
            if len({x for x, _, _ in self.marks}) < 2:
                raise ValueError("marks: expected readings both forward and aft")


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


class Tide(Table):
    """A tide table. The level runs straight from one row to the next, so give one about every hour.

    >>> import sheerleg
    >>> sheerleg.Tide(time=(0, "90 min", 3), level=(0, 0.4, 0.6)).time
    (0.0, 1.5, 3.0)
    """

    time: tuple[Annotated[float, Unit("h")], ...]
    """Two or more times, in rising order."""
    level: tuple[Length, ...]
    """The level of the sea at each time, above its level at the survey; a fall is negative."""

    def _check_keys(self) -> None:
        if len(self.time) != len(self.level) or len(self.time) < 2 or any(a >= b for a, b in pairwise(self.time)):
            raise ValueError("expected two or more rising times, and a level for each")


class Place(Table):
    """A place aboard to which a refloating plan may move weight.

    >>> import sheerleg
    >>> sheerleg.Place(name="after deck", at=(10, 0, 8), capacity=150).capacity
    150.0
    """

    name: Name
    """A name, for results, messages and varied paths. No two places may share one."""
    at: Point
    """The centre of gravity of what is put there, in the ship frame."""
    capacity: Mass | None = None
    """The most that may be put there. Without it there is no limit."""


class Plan(Table):
    """Find the least tonnage to remove, move or pump, after the last step, that brings the ground reaction down enough.

    The limits hold as the ship lies, from there until she is afloat, and down to low water if one is given.

    >>> import sheerleg
    >>> sheerleg.Plan(target_reaction=0, ballast=["fore peak"], max_heel=5).ballast
    ('fore peak',)
    """

    target_reaction: Force | None = None
    """The ground reaction to reach. Without it, the reaction that `aground.pull` can free."""
    place: tuple[Place, ...] = ()
    """The places to which removable weights may be moved. With none, they can only be taken off."""
    ballast: tuple[Name, ...] = ()
    """The names of the tanks that the plan may fill or empty."""
    max_heel: _Limit | None = None
    """The greatest heel allowed, to either side. Without it there is no limit."""
    max_trim: _Limit | None = None
    """The greatest angle of trim allowed, by the bow or the stern. Without it there is no limit."""
    min_gm: Length | None = None
    """The least metacentric height allowed. Without it there is no limit."""


class Grounding(ShipCase):
    """A ship aground: as she was surveyed, and after each change of load or tide.

    `run` gives the ground reaction, the freeing force and the attitude along `step`, where 0 is the survey. This box
    should float at 5 m, so the ground carries 0.5 m of her 2,050 t a metre, and 0.3 m after the tide:

    >>> import sheerleg
    >>> barge = sheerleg.Weight(name="barge", mass=10250, cog=(50, 0, 6))
    >>> survey = sheerleg.Aground(draft=4.5, friction=0.4)
    >>> hull, steps = sheerleg.Hull(box=(100, 20, 10)), [sheerleg.Step(tide=0.2)]
    >>> result = sheerleg.Grounding(hull=hull, weight=[barge], aground=survey, step=steps).run()
    >>> result["reaction"].values.round(1).tolist()
    [1025.0, 615.0]
    """

    analysis: Literal["grounding"] = "grounding"
    """The kind of case: a ship aground. A file must give it."""
    aground: Aground
    """The survey, with the weights and tanks as the case gives them."""
    contact: tuple[Contact, ...] = ()
    """Several points of contact, in place of `aground.contact`. With neither, one point is found from the survey."""
    step: tuple[Step, ...] = ()
    """Changes of load or tide, in order. With none, only the survey is solved."""
    tide: Annotated[Tide, FromTable("tides")] | None = None
    """A tide table, which gives low water and the times at which the pull is enough. It does not set the tide of any
    step.
    """
    plan: Plan | None = None
    """A search for the least work that frees her. Without it, none is made."""
    deck_edge: DeckEdge = ()
    """Points on the edge of the weather deck, in the ship frame. Each counts on both sides of the centreline. Without
    them, the edge is found on the hull.
    """

    def _check_keys(self) -> None:
        super()._check_keys()
        require_unique("contact", self.contact)
        tanks = [tank.name for tank in self.tank]
        self._require_loading()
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

    def _immersions(self, grid: "Grid") -> int:
        return 4096 if self.plan else 12 * len(self.step) + 8
