"""The keys of `analysis = "lift"`."""

import math
from collections.abc import Container, Iterator, Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, StrictBool, StrictInt, ValidationInfo, model_validator

from sheerleg._case.model import Case
from sheerleg._input import units
from sheerleg._input.keys import ONE, ONE_OR_SEVERAL, SEVERAL, Name, Table, require_unique
from sheerleg._input.tables.keys import FromTable, names_table
from sheerleg._input.units import Unit

if TYPE_CHECKING:
    import xarray as xr

    from sheerleg._case.grid import Grid
    from sheerleg._sweep.execute import Request
    from sheerleg._sweep.tally import Tally

_MOST_ROPES = 64
# Assumed, in metres: hooks no further apart are one, and hooks that may have been meant as one.
ONE_HOOK, _NEAR_HOOK = 0.1, 0.5
# Following her out of the water takes this many solves. By default, a run does so only within this time.
_EMERGING_STAGES, _MOST_EMERGING_SECONDS = 33, 30.0
_SignedForce = Annotated[float, Unit("tf")]
_Tensions = Annotated[dict[str, units.Force], ONE] | Annotated[tuple[units.Force, ...], SEVERAL]


class Rope(Table):
    """A rope from a crane to a lug on the lifted body. It is *held* if it has a `tension`, and otherwise *free*.

    >>> import sheerleg
    >>> rope = sheerleg.Rope(name="T1", lug=(16.2, 6, 5), ea="400 MN", capacity=350)
    >>> round(rope.ea)  # in tf: 400,000 / 9.80665
    40789
    """

    name: Name
    """A name, for results, messages and varied paths. No two ropes may share one."""
    lug: units.Point
    """Where the rope is fixed to the body, in the ship frame."""
    tension: units.Force | None = None
    """The tension that the crane holds, whatever the body does. Without it the rope is free, and its tension is solved
    for.
    """
    ea: units.PositiveForce | None = None
    """The axial stiffness EA: the tension over the strain. A free rope needs it in the elastic and hanging models."""
    capacity: units.PositiveForce | None = None
    """The greatest load allowed on the rope, and on its crane too unless `crane_capacity` gives that. Give it for every
    rope or for none. With neither key, there is no `utilisation`.
    """
    length_error: units.Length = 0.0
    """How much too long a free rope is; negative if it is too short. It has no effect in the rigid model."""
    hook: units.Point | None = None
    """Where the rope hangs from, in the world, which is the ship frame before the body moves. Only the hanging model
    has it, and there every rope needs it.
    """
    length: units.Size | None = None
    """The unstretched length. Only the hanging model has it, and there every free rope needs it."""
    candidates: tuple[units.Point, ...] = ()
    """The places for this rope's lug that `lug_search` tries, in the ship frame. With none, the search keeps `lug`."""
    crane: Annotated[Name, Field(max_length=100)] | None = None
    """The name of the rope's crane. Ropes that name the same crane hang from one hook. Without it, the rope shares any
    hook within 0.1 m of its own.
    """
    crane_capacity: Annotated[float, Unit("tf", above=0, most=1e6)] | None = None
    """The greatest load allowed on the rope's hook. A hook takes the least that any of its ropes gives, or else their
    least `capacity`.
    """


class Factors(Table):
    """Factors between the static load and a rope's utilisation.

    Contingency, breakout, dynamic and skew apply in that order, and each adds a line to the result `load`.

    >>> import sheerleg
    >>> sheerleg.Factors(contingency=1.1, dynamic=1.3).skew
    1.0
    """

    contingency: units.Factor = 1.0
    """A factor on the weight, for doubt about it. The lift is solved again with the greater weight."""
    breakout: units.Force = 0.0
    """The force that frees the body from the seabed. It is added at G, downwards, after the contingency, and the lift
    is solved again.
    """
    dynamic: units.Factor = 1.0
    """The dynamic amplification factor, on each rope's greatest tension: static, with contingency or with breakout."""
    skew: units.Factor = 1.0
    """A factor for uneven sharing among the ropes, applied last. The utilisation is that load over the capacity."""


class SideLoad(Table):
    """A steady load on a hanging body: a given `force`, or the drag of a current or a wind.

    >>> import sheerleg
    >>> sheerleg.SideLoad(name="stream", speed=1.5, area=300).heading  # towards port
    90.0
    """

    name: Name
    """A name, for messages and varied paths. No two side loads may share one."""
    force: tuple[_SignedForce, _SignedForce, _SignedForce] | None = None
    """A force along the world's axes, the same at any depth. Give exactly one of `force`, `speed` and `wind_speed`."""
    speed: Annotated[float, Unit("m/s")] | None = None
    """The speed of a current towards `heading`. It acts on the share `submerged` of the area."""
    area: units.Area | None = None
    """The body's whole area across the flow. A current or a wind needs it."""
    drag: units.Coefficient = 1.0
    """The drag coefficient on that area."""
    heading: units.Angle = 90.0
    """The direction in which the current or the wind goes: 0 is along the world's X, forward, and 90 is to port."""
    at: units.Point | None = None
    """Where the load acts, in the ship frame. Without it, at G."""
    wind_speed: Annotated[float, Unit("m/s", least=-150, most=150)] | None = None
    """The speed of a wind towards `heading`. It acts on the share of the area that is out of the water, so give
    `submerged` too.
    """

    def _check_keys(self) -> None:
        self._require_one("force", "speed", "wind_speed")
        if (self.force is None) == (self.area is None):
            raise ValueError(f"`{'speed' if self.wind_speed is None else 'wind_speed'}` and `area` go together")


class LugSearch(Table):
    """Rank choices of lugs for vertical ropes by their worst utilisation over a range of attitudes.

    >>> import sheerleg
    >>> sheerleg.LugSearch(bulkheads=(10, 16, 58, 66), heel=(-5, 5)).top
    10
    """

    bulkheads: tuple[units.Length, ...] = ()
    """The x of each place that can take lugs. Lugs at the same x move together, and keep their order. Without it, the
    ropes' `candidates` are tried.
    """
    heel: tuple[units.Angle, units.Angle] | None = None
    """The range of heel, `[from, to]`, over which each choice is judged at five angles. Without it, only the case's own
    heel.
    """
    trim: tuple[units.Angle, units.Angle] | None = None
    """The range of trim, `[from, to]`, over which each choice is judged at five angles. Without it, only the case's own
    trim.
    """
    top: Annotated[StrictInt, Field(ge=1)] = 10
    """How many of the best choices to list."""


class Reading(Table):
    """One reading of all the load cells, and the body's attitude if that was measured too.

    >>> import sheerleg
    >>> sheerleg.Reading(tensions={"aft": 80, "fore": 20}, heel=0, trim=0).tensions
    {'aft': 80.0, 'fore': 20.0}
    """

    tensions: Annotated[_Tensions, ONE_OR_SEVERAL]
    """The tension in every rope: a list in the ropes' order, or a table by their names."""
    heel: units.Angle | None = None
    """The measured heel, positive starboard down. Give every reading both angles, to find the weight and G; or give
    none, to find the attitude.
    """
    trim: units.Angle | None = None
    """The measured angle of trim, positive bow down. It goes with `heel`."""

    def _in_order(self, ropes: tuple[Rope, ...]) -> list[float]:
        if isinstance(self.tensions, tuple):
            return list(self.tensions)
        named = {name.casefold(): tension for name, tension in self.tensions.items()}
        found = [self.tensions.get(rope.name, named.get(rope.name.casefold())) for rope in ropes]
        return [tension for tension in found if tension is not None]


class LoadCells(Table):
    """Tensions measured in vertical ropes, from which a lift finds the attitude, or the weight and G.

    >>> import sheerleg
    >>> cells = sheerleg.LoadCells(error=2, reading=[sheerleg.Reading(tensions=(80, 20))])
    >>> cells.reading[0].tensions
    (80.0, 20.0)
    """

    error: units.PositiveForce
    """The standard deviation of each measured tension."""
    angle_error: Annotated[float, Unit("deg", least=0)] = 0.1
    """The standard deviation of each measured heel and trim."""
    reading: Annotated[tuple[Reading, ...], Field(min_length=1), FromTable("readings")]
    """The readings. The height of G needs two at clearly different attitudes."""

    @property
    def _weighs(self) -> bool:
        """Whether the readings are to give the weight and G, and not the attitude."""
        return self.reading[0].heel is not None

    def _check_keys(self) -> None:
        if len({angle is None for one in self.reading for angle in (one.heel, one.trim)}) > 1:
            raise ValueError(
                "give every reading both `heel` and `trim`, to find the weight and G; or none, to find them"
            )


class Lift(Case):
    """A body on crane ropes: held at a given attitude by vertical ropes, or hanging free from hooks.

    `run` gives `tension` along `rope`, in tf, and with capacities `utilisation` and the margins of the lift. By the
    lever rule, G at 2 m of 10 puts 80 % of the weight on the nearer rope:

    >>> import sheerleg
    >>> ropes = [sheerleg.Rope(name="aft", lug=(0, 0, 0)), sheerleg.Rope(name="fore", lug=(10, 0, 0))]
    >>> result = sheerleg.Lift(model="rigid", weight=100, cog=(2, 0, -1), rope=ropes).run()
    >>> result["tension"].values.round(3).tolist()
    [80.0, 20.0]
    """

    analysis: Literal["lift"] = "lift"
    """The kind of case: a crane lift. A file must give it."""
    model: Literal["rigid", "elastic", "hanging"]
    """`"rigid"` ropes are vertical and do not stretch, so at most three may be free. `"elastic"` ropes are vertical,
    and share the load by their stiffness. In `"hanging"`, ropes may be inclined, and the body finds its own place.
    """
    weight: units.PositiveForce | None = None
    """What the ropes carry: the weight in water while the body is under. Give this or `weight_in_air`, unless load
    cells are to find it.
    """
    weight_in_air: units.PositiveForce | None = None
    """The weight out of the water, in place of `weight`. The buoyancy of the material is taken off it. It may name a
    table of weights, which also gives `cog`.
    """
    material_density: units.Density = 7.85
    """The density of what the body is made of, for the buoyancy of `weight_in_air`. The default is that of steel."""
    density: units.Density = 1.025
    """The density of the water, for the buoyancy of `weight_in_air` and the drag of a current."""
    submerged: units.Fraction = 1.0
    """The share of the body that is under water. It sets the buoyancy of `weight_in_air`, and the areas in a current
    and a wind.
    """
    cog: units.Point | None = None
    """The centre of gravity G, where the weight acts, in the ship frame. Leave it out only if a table of weights or the
    load cells give it.
    """
    heel: units.Angle = 0.0
    """The heel, positive starboard down. For a hanging body, it is the heel before the ropes take the weight."""
    trim: units.Angle = 0.0
    """The angle of trim, positive bow down. For a hanging body, it is the trim before the ropes take the weight."""
    yaw: units.Angle = 0.0
    """The yaw of a hanging body before the ropes take the weight, positive bow to port. Vertical ropes have no use for
    it.
    """
    hook_height: units.Length | None = None
    """The height of the boom tips above the origin of the ship frame, which sets the ropes' lengths. Only the elastic
    model uses it, and needs it.
    """
    rope: Annotated[tuple[Rope, ...], Field(min_length=1), FromTable("ropes")]
    """The ropes, up to 64."""
    side_load: tuple[SideLoad, ...] = ()
    """Steady forces, currents and winds. Only the hanging model can hold them."""
    factors: Factors | None = None
    """Factors on the static load. Without them, none is assumed."""
    margins: StrictBool | None = None
    """Whether to find the safe ranges of held tension, heel and trim, and to follow a `weight_in_air` out of the water.
    Without it, only a single run with capacities has margins, and any run that is not too large follows the body out.
    """
    lug_search: LugSearch | None = None
    """A search for the best lugs, in a single run on vertical ropes with capacities. Without it, none is made."""
    load_cells: LoadCells | None = None
    """Measured tensions, in a single run on vertical ropes. With them, the lift is solved backwards, and nothing is
    planned or checked.
    """
    air_density: units.AirDensity = 1.225
    """The density of the air, for the drag of a wind."""

    @property
    def _rated(self) -> bool:
        """Whether the ropes or their cranes have capacities."""
        return self.rope[0].capacity is not None or self.rope[0].crane_capacity is not None

    @property
    def _hooked(self) -> bool:
        """Whether a hook's load or capacity may differ from its rope's."""
        return self.model == "hanging" or any(rope.crane or rope.crane_capacity for rope in self.rope)

    @property
    def _tandem(self) -> bool:
        """Whether vertical ropes leave her free to roll, since the free ones' lugs are in a line."""
        first, *others = [rope.lug for rope in self.rope if rope.tension is None] or [(0.0, 0.0, 0.0)]
        if self.model == "hanging" or len(others) == 1:
            return self.model != "hanging"
        arms = [[a - b for a, b in zip(lug, first, strict=True)] for lug in others]
        x, y, z = max(arms, key=lambda arm: math.hypot(*arm))
        off = max(math.hypot(y * c - z * b, z * a - x * c, x * b - y * a) for a, b, c in arms)
        return off < 1e-6 * (x * x + y * y + z * z)

    @property
    def _has_closed_form(self) -> bool:
        return not (self._hooked or self.factors or self.margins or (self.model == "elastic" and self._tandem))

    @model_validator(mode="before")
    @classmethod
    def _from_weights(cls, keys: Any, info: ValidationInfo) -> Any:
        """A table of weights gives her weight in air, and G."""
        if not isinstance(keys, Mapping):
            return keys
        if names_table(keys.get("weight")):
            raise ValueError("weight: this is her weight in water; give a table of masses as `weight_in_air`")
        if not names_table(keys.get("weight_in_air")):
            return keys
        if keys.get("cog") is not None:
            raise ValueError("cog: the table in `weight_in_air` gives it; leave it out")
        from sheerleg._sweep.jit import on_arrays
        from sheerleg_kernels import afloat, stability

        solid, origin = (0.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
        for entry in FromTable("weights").expand(keys["weight_in_air"], info):
            solid = on_arrays(afloat.add_mass)(*solid, entry["mass"], *entry["cog"], *origin)
        if not solid[0]:
            raise ValueError("weight_in_air: the table's masses add up to nothing")
        return {**keys, "weight_in_air": solid[0], "cog": on_arrays(stability.centre_of_mass)(*solid, *origin)}

    def _check_keys(self) -> None:
        require_unique("rope", self.rope)
        require_unique("side load", self.side_load)
        if len(self.rope) > _MOST_ROPES:
            raise ValueError(f"rope: a lift may have at most {_MOST_ROPES} ropes, and this has {len(self.rope)}")
        weighed = self.load_cells and self.load_cells._weighs
        if self.weight and self.weight_in_air:
            self._require_one("weight", "weight_in_air")
        problems = []
        if not (self.weight or self.weight_in_air or weighed):
            problems.append("weight: missing; give it, or `weight_in_air`")
        if self.cog is None and not weighed:
            problems.append("cog: missing")
        problems += self._hanging_problems() if self.model == "hanging" else self._vertical_problems()
        problems += self._planning_problems()
        if problems:
            raise ValueError("\n".join(problems))

    def _vertical_problems(self) -> Iterator[str]:
        free = [rope for rope in self.rope if rope.tension is None]
        if len(free) < 2:
            yield (
                "rope: at least three ropes must be free of a `tension`, or two if the lugs and G lie in one vertical "
                f"plane; this case leaves {len(free)}"
            )
        if self.model == "rigid" and len(free) > 3 and not self.load_cells:
            yield (
                f"rope: balance fixes only three tensions, and {len(free)} ropes are free; give {len(free) - 3} of "
                'them a `tension` to hold, or use model = "elastic"'
            )
        if self.model == "elastic" and not self.load_cells:
            needed = [f"rope.{rope.name}.ea" for rope in free if rope.ea is None]
            needed += ["hook_height"] if self.hook_height is None else []
            yield from (f'{key}: missing; model = "elastic" needs it' for key in needed)
        if self.side_load:
            yield 'side_load: vertical ropes cannot hold one; use model = "hanging"'
        for rope in self.rope:
            if rope.hook is not None or rope.length is not None:
                yield f'rope.{rope.name}: `hook` and `length` need model = "hanging"'

    def _hanging_problems(self) -> Iterator[str]:
        for rope in self.rope:
            for key in ("hook", "length", "ea") if rope.tension is None else ("hook",):
                if getattr(rope, key) is None:
                    yield f'rope.{rope.name}.{key}: missing; model = "hanging" needs it'
            if rope.length is not None and rope.length + rope.length_error <= 0:
                yield f"rope.{rope.name}.length_error: it leaves the rope no length"
        for key in ("lug_search", "load_cells"):
            if getattr(self, key):
                yield f'{key}: this needs vertical ropes, which model = "rigid" and "elastic" have'

    def _planning_problems(self) -> Iterator[str]:
        rated = [rope for rope in self.rope if rope.capacity is not None]
        if not rated and any(rope.crane_capacity for rope in self.rope):
            why = "with no `capacity`, give it for every rope"
            yield from (
                f"rope.{one.name}.crane_capacity: missing; {why}" for one in self.rope if not one.crane_capacity
            )
        elif rated or self.lug_search:
            why = "a lug search ranks by it" if self.lug_search else "give it for every rope, or for none"
            yield from (f"rope.{rope.name}.capacity: missing; {why}" for rope in self.rope if rope.capacity is None)
        if self.weight_in_air is None and self.submerged != 1 and all(load.force for load in self.side_load):
            yield "submerged: this needs `weight_in_air` in place of `weight`, or a current or a wind"
        if self.weight_in_air and self.material_density <= self.density * self.submerged:
            yield "material_density: she is no denser than the water, so she floats"
        search, listed = self.lug_search, any(rope.candidates for rope in self.rope)
        if (listed and not search) or (search and listed == bool(search.bulkheads)):
            yield "lug_search: a search needs this table, and either its `bulkheads` or the ropes' `candidates`"
        for number, reading in enumerate(self.load_cells.reading if self.load_cells else (), 1):
            tensions, place = reading._in_order(self.rope), f"load_cells.reading.{number}.tensions"
            if not len(tensions) == len(reading.tensions) == len(self.rope):
                found = ", ".join(map(str, reading.tensions))
                yield f"{place}: expected {len(self.rope)}, one for each rope (found {found:.80})"
            elif not any(tensions):
                yield f"{place}: no rope has any tension"

    def _unused_keys(self, varied: Container[str]) -> Iterator[tuple[str, str]]:
        from sheerleg.lift._unused import unused_keys

        return unused_keys(self, varied)

    def _follows_out(self, grid: "Grid") -> bool:
        """Whether the run follows her out of the water. Every block of it must give the same answer."""
        if not self.weight_in_air or self.margins is not None:
            return bool(self.weight_in_air and self.margins)
        points = math.prod(grid.whole.shape)
        if spread := self.uncertainty:
            # A path with a star is taken to stand for one number of each rope.
            numbers = sum(len(self.rope) if "*" in path else 1 for path in spread.range)
            points = spread.samples or spread.levels**numbers
        return points <= _MOST_EMERGING_SECONDS / (_EMERGING_STAGES * self._seconds_at_one_depth(closed=False))

    def _doubts(self, grid: "Grid") -> Iterator[str]:
        wet = self.submerged > 0 or "submerged" in grid.axis_of
        if self.margins is None and self.weight_in_air and wet and not self._follows_out(grid):
            yield "this run is too large to follow her out of the water unasked; set `margins` to true or false"
        for first, second in combinations(self.rope, 2):
            apart, named = math.dist(first.hook or (), second.hook or ()), first.crane and second.crane
            two = first.crane != second.crane and apart <= ONE_HOOK if named else ONE_HOOK + 1e-9 < apart < _NEAR_HOOK
            if first.hook and two:
                yield (
                    f"the hooks of {first.name} and {second.name} are {apart:.3g} m apart, and count as two cranes; "
                    "if they are one, give both ropes the same `crane`"
                )
                break

    def _seconds(self, grid: "Grid") -> float:
        if self.margins is None and self._follows_out(grid):
            return _EMERGING_STAGES * self._seconds_at_one_depth(closed=False)
        return self._seconds_at_one_depth(closed=True)

    def _seconds_at_one_depth(self, closed: bool) -> float:
        """From the benchmarks. Elastic ropes cost more where G moves, and a high G needs a search for its barrier."""
        solving = 7e-6 if self.model == "hanging" else 1e-6
        if self.model == "hanging" and self.cog and self.cog[2] > min(rope.lug[2] for rope in self.rope):
            return 1e-2 * (100 if self.margins else 3 if self.factors else 1)
        if self.margins:
            held = sum(rope.tension is not None for rope in self.rope)
            return 1e3 * solving + (0.01 if held > 1 else 0)
        if not (closed and self._has_closed_form):
            return solving * (2 if self.factors else 1)
        return 4e-9 if self.model == "rigid" and not self._tandem else 4e-8

    def _tally(self, grid: "Grid", request: "Request", tally: "Tally") -> list[str] | None:
        from sheerleg.lift._chain import tallied

        closed = self._has_closed_form and not self._follows_out(grid)
        return tallied(self, grid, request, tally) if closed else None

    def _governing(self, result: "xr.Dataset") -> "xr.DataArray":
        return result["utilisation" if "utilisation" in result else "tension"]

    def _events(self, result: "xr.Dataset") -> "dict[str, xr.DataArray]":
        least = result["load"].min("stage", skipna=False) if "load" in result else result["tension"]
        events = {"slack": ~(least > 0) & ~result["held"]}
        return events | ({"overload": ~(result["utilisation"] <= 1)} if "utilisation" in result else {})
