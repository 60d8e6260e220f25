"""The keys of `analysis = "grounding"`."""

from collections.abc import Container, Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from sheerleg._case.ship import DeckEdge, Position, ShipCase
from sheerleg._input.keys import Name, Table, require_unique
from sheerleg._input.tables.keys import FromTable
from sheerleg._input.units import Force, Length, Mass, Point, Unit
from sheerleg.grounding._steps import Step
from sheerleg.grounding._survey_keys import Aground, Before, Contact, Drafts, Tide

if TYPE_CHECKING:
    from sheerleg._case.grid import Grid

_Limit = Annotated[float, Unit("deg", least=0)]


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
    before: Before | None = None
    """Her drafts before she grounded, which give her mass and where it is. Without them, the weights and tanks do."""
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
        if self.before:
            self._check_before(self.before)
        else:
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

    def _check_before(self, before: Before) -> None:
        names, added = {one.name for one in self.weight} | {one.name for one in self.tank}, set(before.added or ())
        if unknown := sorted(added - names):
            raise ValueError(f"before.added: there is no weight or tank {unknown[0]!r}")
        sloping = before.draft is not None and (before.trim is not None or before.hog is not None)
        if sloping and self.aground.draft_x is not None and before.draft_x is None and self.draft_x is None:
            raise ValueError("before.draft_x: missing; `aground.draft_x` is for the survey alone")
        if before.kg is None and not names - added:
            raise ValueError("before.kg: missing; drafts do not show the height of G, and no weights are listed")

    def _drafts(self) -> dict[str, Drafts]:
        return {"aground": self.aground, **({"before": self.before} if self.before else {})}

    def _bends(self) -> bool:
        return any(table._bends() for table in self._drafts().values())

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
                    others = ", ".join(aboard) or "none"
                    raise ValueError(f"step.{number}.{key}: no weight {part.name!r} is aboard; there are {others}")
            if step.remove and step.remove.mass is None and step.remove.fraction is None:
                del aboard[step.remove.name]
        return [name for name, removable in aboard.items() if removable]

    def _positions(self) -> Iterator[Position]:
        yield from super()._positions()
        for key, table in self._drafts().items():
            if table.draft_x is not None:
                yield Position(f"{key}.draft_x", "mark", (table.draft_x,))
        for weight in self.before.removed or () if self.before else ():
            yield Position(f"before.removed.{weight.name}.cog", "weight", weight.cog)
        for number, step in enumerate(self.step, 1):
            for key, end in (("add", "cog"), ("move", "to"), ("lift", "at")):
                if at := getattr(getattr(step, key), end, None):
                    yield Position(f"step.{number}.{key}.{end}", "weight", at)
        for place in self.plan.place if self.plan else ():
            yield Position(f"plan.place.{place.name}.at", "weight", place.at)

    def _unused_keys(self, varied: Container[str]) -> Iterator[tuple[str, str]]:
        yield from super()._unused_keys(varied)
        if self.aground.draft_x is not None and not (self.before and self.before.draft_x is None):
            yield "draft_x", "aground.draft_x is used instead"
        if self.before and self.before.marks:
            yield "before.draft_x", "each mark has its own x"
        low_water = self.aground.low_water
        if self.tide and low_water is not None and low_water > self.tide._above_survey().min():
            yield "aground.low_water", "the tide table goes lower, and its lowest level is used"
        if not self.plan:
            for number in range(1, len(self.step) + 1):
                yield f"step.{number}.add.removable", "only a grounding's [plan] removes weights"
        elif self.plan.place and not self._removable():
            yield "plan.place", "no weight is removable, so there is nothing to move"

    def _immersions(self, grid: "Grid") -> int:
        return 4096 if self.plan else 12 * len(self.step) + 8
