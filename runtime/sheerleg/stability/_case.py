"""The keys of `analysis = "stability"`."""

from collections.abc import Container, Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, StrictBool, model_validator

from sheerleg._case.ship import Position, ShipCase
from sheerleg._input.keys import Choice, Name, Table, require_unique
from sheerleg._input.units import Area, Length, Point, Size, Unit

if TYPE_CHECKING:
    import xarray as xr

    from sheerleg._case.grid import Grid

_Speed = Annotated[float, Unit("m/s", least=0)]
_MOST_HEELS = 100_000


def _heels(given: Any) -> tuple[float, ...]:
    from sheerleg._input.ranges import read_values

    heels = read_values(given, "deg")
    if abs(heels).max() > 180 or len(heels) > _MOST_HEELS:
        raise ValueError(f"expected at most {_MOST_HEELS:,} angles, from -180 to 180")
    return tuple(heels.tolist())


class Opening(Table):
    """A point at which water can get in. It counts on both sides of her centreline."""

    name: Name
    at: Point


class Sinkage(Table):
    """How much deeper she lies under way, at `bow_x` and `stern_x` (by default her ends), times `factor`."""

    bow: Length
    stern: Length
    bow_x: Length | None = None
    stern_x: Length | None = None
    factor: Annotated[float, Unit("1", least=0)] = 1.0


class Turn(Table):
    """A steady turn. The water resists at `resistance_depth` below its surface: by default, half the draft."""

    speed: _Speed
    radius: Size
    resistance_depth: Length | None = None


class Weather(Table):
    """The lateral `area` above the water and the z of its `centre`, for the weather criterion."""

    area: Area
    centre: Length
    pressure: Annotated[float, Unit("Pa", least=0)] = 504.0
    bilge: Literal["round", "sharp"] = "round"
    keel_area: Area = 0.0


class Criteria(Table):
    """The IS Code's general criteria; its weather criterion if `weather` is given; and its turn at `service_speed`."""

    weather: Weather | None = None
    service_speed: _Speed | None = None
    limiting_kg: StrictBool = False


class Stability(ShipCase):
    """The GZ curve of a loaded ship at the angles in `heel`. She is free to trim unless `trim` is given.

    `deck_edge` lists points [x, y, z] in metres, in place of the edge that is found on the hull.
    """

    _own_axis: ClassVar[str] = "heel"

    analysis: Literal["stability"] = "stability"
    heel: Annotated[tuple[float, ...], BeforeValidator(_heels, list[float | str] | float | str)] = tuple(
        map(float, range(0, 91, 5))
    )
    trim: Annotated[float, Unit("deg", least=-80, most=80)] | None = None
    free_surface: Annotated[Literal["exact", "second-moment", "none"], Choice()] = "exact"
    gravity: Annotated[float, Unit("m/s^2", above=0)] = 9.80665
    deck_edge: tuple[Point, ...] = ()
    opening: tuple[Opening, ...] = ()
    sinkage: Sinkage | None = None
    turn: Turn | None = None
    criteria: Criteria | None = None

    @model_validator(mode="after")
    def _check_loading(self) -> Self:
        require_unique("opening", self.opening)
        if not (self.weight or self.tank):
            raise ValueError("weight: missing; give at least one [[weight]] or [[tank]]")
        if self.sinkage and self.sinkage.bow_x is not None and self.sinkage.bow_x == self.sinkage.stern_x:
            raise ValueError("sinkage: bow_x and stern_x are the same")
        return self

    def _positions(self) -> Iterator[Position]:
        yield from super()._positions()
        for key in ("bow_x", "stern_x"):
            if (x := getattr(self.sinkage, key, None)) is not None:
                yield Position(f"sinkage.{key}", "mark", (x,))
        yield from (Position(f"opening.{one.name}.at", "opening", one.at) for one in self.opening)

    def _unused_keys(self, varied: Container[str]) -> Iterator[tuple[str, str]]:
        yield from super()._unused_keys(varied)
        if not self.turn:
            yield "gravity", "only a [turn] uses it"
        if not self.tank:
            yield "free_surface", "there is no tank"
        if self.criteria and self.criteria.weather and self.criteria.weather.bilge == "sharp":
            yield "criteria.weather.keel_area", "with a sharp bilge, the Code takes no account of keels"
        level = True
        if sinkage := self.sinkage:
            fixed = not (self._changes("sinkage.bow", varied) or self._changes("sinkage.stern", varied))
            level = (fixed and sinkage.bow == sinkage.stern) or self._stays_zero(
                "sinkage.factor", sinkage.factor, varied
            )
            for key in ("bow_x", "stern_x") if level else ():
                yield f"sinkage.{key}", "the sinkage is the same all along her"
            if fixed and sinkage.bow == sinkage.stern == 0:
                yield "sinkage.factor", "there is no sinkage"
        if level and self.trim is not None and self._stays_zero("trim", self.trim, varied):
            yield "draft_x", "with no trim, the draft is the same all along her"

    def _solve(self, grid: "Grid", threads: int | None) -> "xr.Dataset":
        from sheerleg.stability._solver import solve

        return solve(self, grid, threads)

    def _governing(self, result: "xr.Dataset") -> "xr.DataArray":
        return -result["gm"]

    def _immersions(self, grid: "Grid") -> int:
        judging = 0 if not self.criteria else 12000 if self.criteria.limiting_kg else 400
        return 300 + 3 * len(self.heel) + judging
