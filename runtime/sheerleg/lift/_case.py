"""The keys of `analysis = "lift"`."""

import math
from collections.abc import Container, Iterator, Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, StrictInt, ValidationInfo, model_validator

from sheerleg._case.model import Case
from sheerleg._input.keys import ONE, ONE_OR_SEVERAL, SEVERAL, Name, Table, require_unique
from sheerleg._input.tables.keys import FromTable, names_table
from sheerleg._input.units import Angle, Area, Density, Length, Point, Size, Unit

if TYPE_CHECKING:
    import xarray as xr

    from sheerleg._case.grid import Grid
    from sheerleg._sweep.execute import Request
    from sheerleg._sweep.tally import Tally

_MOST_ROPES = 64
# Assumed, in metres: hooks no further apart are one, and hooks that may have been meant as one.
ONE_HOOK, _NEAR_HOOK = 0.1, 0.5
# Following her out of the water takes this many solves. Unasked, a run spends up to so many seconds on that.
_STAGES_OUT, _LONGEST_UNASKED = 33, 30.0
_Load = Annotated[float, Unit("tf", above=0)]
_Tension = Annotated[float, Unit("tf", least=0)]
_Force = Annotated[float, Unit("tf")]
_Factor = Annotated[float, Unit("1", least=1)]


class Rope(Table):
    """A rope on a lug. Its crane holds `tension` if that is given; otherwise the rope is free.

    `capacity` is that of the rope, and of its crane too unless `crane_capacity` gives that; both are in tf.
    Ropes that name the same `crane` hang from one hook, and so do those whose hooks are within 0.1 m.
    """

    name: Name
    lug: Point
    tension: _Tension | None = None
    ea: _Load | None = None
    capacity: _Load | None = None
    length_error: Length = 0.0
    hook: Point | None = None
    length: Size | None = None
    candidates: tuple[Point, ...] = ()
    crane: Annotated[Name, Field(max_length=100)] | None = None
    crane_capacity: Annotated[float, Unit("tf", above=0, most=1e6)] | None = None


class Factors(Table):
    """What stands between the static load and a rope's utilisation."""

    contingency: _Factor = 1.0
    breakout: _Tension = 0.0
    dynamic: _Factor = 1.0
    skew: _Factor = 1.0


class SideLoad(Table):
    """A steady `force` in world axes, or the drag of a current's `speed` or a `wind_speed`, in m/s towards `heading`.

    A current acts on the share of `area` that is under water, and wind on the rest. With no point `at`, it acts at G.
    """

    name: Name
    force: tuple[_Force, _Force, _Force] | None = None
    speed: Annotated[float, Unit("m/s")] | None = None
    area: Area | None = None
    drag: Annotated[float, Unit("1", least=0)] = 1.0
    heading: Angle = 90.0
    at: Point | None = None
    wind_speed: Annotated[float, Unit("m/s", least=-150, most=150)] | None = None

    @model_validator(mode="after")
    def _check_load(self) -> Self:
        self._require_one("force", "speed", "wind_speed")
        if (self.force is None) == (self.area is None):
            raise ValueError(f"`{'speed' if self.wind_speed is None else 'wind_speed'}` and `area` go together")
        return self


class LugSearch(Table):
    """Rank the ropes' `candidates`, or each way to put the lugs on `bulkheads`, over these ranges of attitude."""

    bulkheads: tuple[Length, ...] = ()
    heel: tuple[Angle, Angle] | None = None
    trim: tuple[Angle, Angle] | None = None
    top: Annotated[StrictInt, Field(ge=1)] = 10


class Reading(Table):
    """The load cells' `tensions`, in the ropes' order or by their names, and the attitude if that was measured too."""

    tensions: Annotated[Annotated[dict[str, _Tension], ONE] | Annotated[tuple[_Tension, ...], SEVERAL], ONE_OR_SEVERAL]
    heel: Angle | None = None
    trim: Angle | None = None

    def _in_order(self, ropes: tuple[Rope, ...]) -> list[float]:
        if isinstance(self.tensions, tuple):
            return list(self.tensions)
        named = {name.casefold(): tension for name, tension in self.tensions.items()}
        found = [self.tensions.get(rope.name, named.get(rope.name.casefold())) for rope in ropes]
        return [tension for tension in found if tension is not None]


class LoadCells(Table):
    """Readings, with the standard deviation of each tension and each measured angle."""

    error: _Load
    angle_error: Annotated[float, Unit("deg", least=0)] = 0.1
    reading: Annotated[tuple[Reading, ...], Field(min_length=1), FromTable("readings")]

    @property
    def _weighs(self) -> bool:
        """Whether the readings are to give the weight and G, and not the attitude."""
        return self.reading[0].heel is not None

    @model_validator(mode="after")
    def _check_readings(self) -> Self:
        if len({angle is None for one in self.reading for angle in (one.heel, one.trim)}) > 1:
            raise ValueError(
                "give every reading both `heel` and `trim`, to find the weight and G; or none, to find them"
            )
        return self


class Lift(Case):
    """A body of `weight` at `cog`, held at `heel` and `trim` by vertical ropes, or hanging free from hooks.

    `air_density`, in kg/m³, is that of any wind.
    """

    analysis: Literal["lift"] = "lift"
    model: Literal["rigid", "elastic", "hanging"]
    weight: _Load | None = None
    weight_in_air: _Load | None = None
    material_density: Density = 7.85
    density: Density = 1.025
    submerged: Annotated[float, Unit("1", least=0, most=1)] = 1.0
    cog: Point | None = None
    heel: Angle = 0.0
    trim: Angle = 0.0
    yaw: Angle = 0.0
    hook_height: Length | None = None
    rope: Annotated[tuple[Rope, ...], Field(min_length=1), FromTable("ropes")]
    side_load: tuple[SideLoad, ...] = ()
    factors: Factors | None = None
    margins: StrictBool | None = None
    lug_search: LugSearch | None = None
    load_cells: LoadCells | None = None
    air_density: Annotated[float, Unit("kg/m^3", least=0.1, most=10)] = 1.225

    @property
    def _rated(self) -> bool:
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
        from sheerleg_kernels import afloat, stability

        solid, origin = (0.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
        for entry in FromTable("weights").expand(keys["weight_in_air"], info):
            x, y, z = entry["cog"]
            solid = afloat.add_mass.py_func(*solid, entry["mass"], x, y, z, *origin)
        if not solid[0]:
            raise ValueError("weight_in_air: the table's masses add up to nothing")
        return {**keys, "weight_in_air": solid[0], "cog": stability.centre_of_mass.py_func(*solid, *origin)}

    @model_validator(mode="after")
    def _check_lift(self) -> Self:
        require_unique("rope", self.rope)
        require_unique("side load", self.side_load)
        if len(self.rope) > _MOST_ROPES:
            raise ValueError(f"rope: a lift may have at most {_MOST_ROPES} ropes, and this has {len(self.rope)}")
        weighed = self.load_cells and self.load_cells._weighs
        if self.weight and self.weight_in_air:
            self._require_one("weight", "weight_in_air")
        problems = ["weight: missing; give it, or `weight_in_air`"] * (
            not (self.weight or self.weight_in_air or weighed)
        )
        problems += ["cog: missing"] * (self.cog is None and not weighed)
        problems += [*(self._hanging() if self.model == "hanging" else self._vertical()), *self._planning()]
        if problems:
            raise ValueError("\n".join(problems))
        return self

    def _vertical(self) -> Iterator[str]:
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

    def _hanging(self) -> Iterator[str]:
        for rope in self.rope:
            for key in ("hook", "length", "ea") if rope.tension is None else ("hook",):
                if getattr(rope, key) is None:
                    yield f'rope.{rope.name}.{key}: missing; model = "hanging" needs it'
            if rope.length is not None and rope.length + rope.length_error <= 0:
                yield f"rope.{rope.name}.length_error: it leaves the rope no length"
        for key in ("lug_search", "load_cells"):
            if getattr(self, key):
                yield f'{key}: this needs vertical ropes, which model = "rigid" and "elastic" have'

    def _planning(self) -> Iterator[str]:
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
        listed, bulkheads = (
            any(rope.candidates for rope in self.rope),
            bool(self.lug_search and self.lug_search.bulkheads),
        )
        if listed + bulkheads != bool(self.lug_search):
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

    def _solve(self, grid: "Grid", threads: int | None) -> "xr.Dataset":
        from sheerleg.lift._solver import solve

        return solve(self, grid, threads)

    def _follows_out(self, grid: "Grid") -> bool:
        """Whether the run follows her out of the water. Every block of it must give the same answer."""
        if not self.weight_in_air or self.margins is not None:
            return bool(self.weight_in_air and self.margins)
        points = math.prod(grid.whole.shape)
        if spread := self.uncertainty:
            # A path with a star is taken to stand for one number of each rope.
            numbers = sum(len(self.rope) if "*" in path else 1 for path in spread.range)
            points = spread.samples or spread.levels**numbers
        return points <= _LONGEST_UNASKED / (_STAGES_OUT * self._seconds_at_one_depth(closed=False))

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
        unasked = self.margins is None and self._follows_out(grid)
        return self._seconds_at_one_depth(closed=not unasked) * (_STAGES_OUT if unasked else 1)

    def _seconds_at_one_depth(self, closed: bool) -> float:
        """From the benchmarks. Elastic ropes cost more where G moves, and a high G needs a search for its barrier."""
        solving = 7e-6 if self.model == "hanging" else 1e-6
        if self.model == "hanging" and self.cog and self.cog[2] > min(rope.lug[2] for rope in self.rope):
            return 1e-2 * (100 if self.margins else 3 if self.factors else 1)
        if self.margins:
            return 1e3 * solving + 0.01 * (sum(rope.tension is not None for rope in self.rope) > 1)
        if not closed or self.factors or self._hooked or (self.model == "elastic" and self._tandem):
            return solving * (2 if self.factors else 1)
        return 4e-9 if self.model == "rigid" and not self._tandem else 4e-8

    def _tally(self, grid: "Grid", request: "Request", tally: "Tally") -> list[str] | None:
        from sheerleg.lift._chain import tallied

        closed = not (self._hooked or self.factors or self.margins or (self.model == "elastic" and self._tandem))
        closed &= not self._follows_out(grid)
        return tallied(self, grid, request, tally) if closed else None

    def _governing(self, result: "xr.Dataset") -> "xr.DataArray":
        return result["utilisation" if "utilisation" in result else "tension"]

    def _events(self, result: "xr.Dataset") -> "dict[str, xr.DataArray]":
        least = result["load"].min("stage", skipna=False) if "load" in result else result["tension"]
        events = {"slack": ~(least > 0) & ~result["held"]}
        return events | ({"overload": ~(result["utilisation"] <= 1)} if "utilisation" in result else {})
