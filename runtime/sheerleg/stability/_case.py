"""The keys of `analysis = "stability"`."""

from collections.abc import Container, Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, StrictBool

from sheerleg._case.ship import Position, ShipCase
from sheerleg._input.keys import Choice, Name, Table, require_unique
from sheerleg._input.units import Area, Coefficient, Gravity, Length, Point, Size, Unit

if TYPE_CHECKING:
    import xarray as xr

    from sheerleg._case.grid import Grid

_Speed = Annotated[float, Unit("m/s", least=0)]
_Heel = Annotated[float, Unit("deg", least=-180, most=180)]
_MOST_HEELS = 100_000
_DEFAULT_HEELS = tuple(map(float, range(0, 91, 5)))


def _heels(given: Any) -> tuple[float, ...]:
    from sheerleg._input.ranges import read_values

    heels = read_values(given, "deg")
    if abs(heels).max() > 180 or len(heels) > _MOST_HEELS:
        raise ValueError(f"expected at most {_MOST_HEELS:,} angles, from -180 to 180")
    return tuple(heels.tolist())


class Opening(Table):
    """A downflooding point, at which water can get into the hull.

    >>> import sheerleg
    >>> sheerleg.Opening(name="vent", at=(30, 6, "9500 mm")).at
    (30.0, 6.0, 9.5)
    """

    name: Name
    """A name, for messages and varied paths. No two openings may share one."""
    at: Point
    """Where it is, in the ship frame. It counts on both sides of the centreline."""


class Sinkage(Table):
    """Squat: how much deeper the ship lies when she is under way. It does not follow the speed of a turn.

    >>> import sheerleg
    >>> sheerleg.Sinkage(bow="20 cm", stern="10 cm").bow
    0.2
    """

    bow: Length
    """The extra draft at `bow_x`, positive deeper."""
    stern: Length
    """The extra draft at `stern_x`, positive deeper."""
    bow_x: Length | None = None
    """The x at which `bow` is measured. Without it, the forward end of the hull."""
    stern_x: Length | None = None
    """The x at which `stern` is measured. Without it, the after end of the hull."""
    factor: Coefficient = 1.0
    """A factor on both `bow` and `stern`. Vary it over 0 and 1 to compare the ship at rest and under way."""


class Turn(Table):
    """A steady turn, which heels the ship and tilts her liquids. It is tried both ways, and the worse is given.

    >>> import sheerleg
    >>> round(sheerleg.Turn(speed="9 kn", radius=35).speed, 2)  # 9 * 1852 / 3600
    4.63
    """

    speed: _Speed
    """The ship's speed in the turn."""
    radius: Size
    """The radius of the turning circle."""
    resistance_depth: Length | None = None
    """How far below the surface the water's sideways resistance acts. Without it, half the draft amidships."""


class Weather(Table):
    """The windage and bilges of a ship, for the severe wind and rolling criterion (IS Code, part A, 2.3).

    >>> import sheerleg
    >>> sheerleg.Weather(area=420, centre=8.5).pressure
    504.0
    """

    area: Area
    """The lateral area above the water. It does not follow a varied draft."""
    centre: Length
    """The z of the centre of that area, in the ship frame. It is not a height above the water."""
    pressure: Annotated[float, Unit("Pa", least=0)] = 504.0
    """The pressure of the steady wind. The default is the Code's."""
    bilge: Literal["round", "sharp"] = "round"
    """The shape of the bilges. Sharp ones reduce the angle of roll."""
    keel_area: Area = 0.0
    """The total area of the bilge keels and any bar keel. It has no effect with a sharp bilge."""


class Criteria(Table):
    """Check the intact stability criteria of the IMO 2008 IS Code.

    An empty table checks the general ones (part A, 2.2).

    >>> import sheerleg
    >>> criteria = sheerleg.Criteria(weather=sheerleg.Weather(area=420, centre=8.5), limiting_kg=True)
    >>> criteria.weather.bilge
    'round'
    """

    weather: Weather | None = None
    """The windage, which adds the weather criterion (2.3). Without it, that is not checked."""
    service_speed: _Speed | None = None
    """The service speed, which adds the limit on heel in a turn (3.1.2). Without it, that is not checked."""
    limiting_kg: StrictBool = False
    """Whether to find the highest centre of gravity that meets every criterion."""


class Stability(ShipCase):
    """The righting lever GZ of a loaded ship, perhaps in a turn or against the IMO criteria.

    `run` gives `gz` along `heel`, with GM and the curve's angles and areas. This box is wall-sided, so at 20° her GZ is
    sin 20° (3.167 + 6.667 tan² 20° / 2) m:

    >>> import sheerleg
    >>> barge = sheerleg.Weight(name="barge", mass=10250, cog=(50, 0, 6))
    >>> result = sheerleg.Stability(hull=sheerleg.Hull(box=(100, 20, 10)), weight=[barge], heel=[20]).run()
    >>> round(result["gz"].item(), 3)
    1.234
    """

    _own_axis: ClassVar[str] = "heel"

    analysis: Literal["stability"] = "stability"
    """The kind of case: a curve of GZ against heel. A file must give it."""
    heel: Annotated[tuple[float, ...], BeforeValidator(_heels, list[_Heel] | _Heel)] = _DEFAULT_HEELS
    """The angles at which GZ is given, positive starboard down, from -180 to 180. They are a list, or
    `"START:STOP:STEP"`. The curve's peak, range and areas do not depend on them.
    """
    trim: Annotated[float, Unit("deg", least=-80, most=80)] | None = None
    """An angle of trim at which the ship is held, positive bow down. Without it she is free to trim."""
    free_surface: Annotated[Literal["exact", "second-moment", "none"], Choice()] = "exact"
    """How the liquid in slack tanks is treated. `"exact"` finds its level at every attitude, `"second-moment"` freezes
    it and raises G instead, and `"none"` only freezes it. A weight's `fsm` counts with the first two. This can be
    varied like a number.
    """
    gravity: Gravity = 9.80665
    """The acceleration of gravity. Only a `turn` uses it."""
    deck_edge: tuple[Point, ...] = ()
    """Points on the edge of the weather deck, in the ship frame. Each counts on both sides of the centreline. Without
    them, the edge is found on the hull.
    """
    opening: tuple[Opening, ...] = ()
    """The downflooding points. The rim of a deck that Sheerleg closed is one too. With none, the hull is watertight at
    any heel.
    """
    sinkage: Sinkage | None = None
    """The squat under way. Without it she floats at rest."""
    turn: Turn | None = None
    """A steady turn. Without it there is no heeling lever."""
    criteria: Criteria | None = None
    """The IS Code's criteria to check. Without this table, none is checked."""

    def _check_keys(self) -> None:
        super()._check_keys()
        require_unique("opening", self.opening)
        self._require_loading()
        if self.sinkage and self.sinkage.bow_x is not None and self.sinkage.bow_x == self.sinkage.stern_x:
            raise ValueError("sinkage: bow_x and stern_x are the same")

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
        if not self.tank and all(one.fsm is None for one in self.weight):
            yield "free_surface", "there is no tank"
        if self.criteria and self.criteria.weather and self.criteria.weather.bilge == "sharp":
            yield "criteria.weather.keel_area", "with a sharp bilge, the Code takes no account of keels"
        even = True
        if sinkage := self.sinkage:
            fixed = not (self._changes("sinkage.bow", varied) or self._changes("sinkage.stern", varied))
            off = self._stays_zero("sinkage.factor", sinkage.factor, varied)
            even = off or (fixed and sinkage.bow == sinkage.stern)
            for key in ("bow_x", "stern_x") if even else ():
                yield f"sinkage.{key}", "the sinkage is the same all along her"
            if fixed and sinkage.bow == sinkage.stern == 0:
                yield "sinkage.factor", "there is no sinkage"
        if even and self.trim is not None and self._stays_zero("trim", self.trim, varied):
            yield "draft_x", "with no trim, the draft is the same all along her"

    def _governing(self, result: "xr.Dataset") -> "xr.DataArray":
        return -result["gm"]

    def _immersions(self, grid: "Grid") -> int:
        for_criteria = 0 if not self.criteria else 12000 if self.criteria.limiting_kg else 400
        return 300 + 3 * len(self.heel) + for_criteria
