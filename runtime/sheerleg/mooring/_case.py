"""The keys of `analysis = "mooring"`."""

from collections.abc import Container, Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, StrictInt, model_validator

from sheerleg._case.ship import DeckEdge, Position, ShipCase
from sheerleg._input.keys import ONE, ONE_OR_SEVERAL, SEVERAL, Choice, Name, Table, require_unique
from sheerleg._input.units import Angle, Area, Length, Point, Size, Unit

if TYPE_CHECKING:
    import xarray as xr

    from sheerleg._case.grid import Grid

_MOST_LINES, _LONGEST = 64, 1e6
_MOTIONS = ("surge", "heave", "pitch")
_Time = Annotated[float, Unit("s", least=0, most=_LONGEST)]
_Interval = Annotated[float, Unit("s", above=0, most=_LONGEST)]
_Speed = Annotated[float, Unit("m/s")]
_Coefficient = Annotated[float, Unit("1", least=0)]
_Force = Annotated[float, Unit("tf", above=0)]
_Added = Annotated[float, Unit("1", least=0, parts=_MOTIONS)]
_Damping = Annotated[float, Unit("s^-1", least=0, parts=_MOTIONS)]


class Motion(Table):
    """The run, and her inertia and damping. Peaks and means are taken from `settle` to `duration`."""

    duration: _Interval
    settle: _Time = 0.0
    start: Literal["calm", "steady"] | None = None
    pitch_gyradius: Size | None = None
    added_mass: tuple[_Added, _Added, _Added] | None = None
    damping: tuple[_Damping, _Damping, _Damping] | None = None
    relative: StrictBool | None = None
    heave_drag: _Coefficient = 0.0
    tolerance: Annotated[float, Unit("1", least=1e-11, most=1e-3)] = 1e-5
    check: StrictBool = True
    samples: Annotated[StrictInt, Field(ge=0, le=10_000_000)] | None = None
    sections: Annotated[StrictInt, Field(ge=1, le=200)] = 8


class Sea(Table):
    """Head seas. With `spectrum = "jonswap"`, the height is the significant one and the period is the peak's."""

    depth: Size
    wave_height: Annotated[float, Unit("m", least=0)] = 0.0
    wave_period: _Interval | None = None
    wavelength: Size | None = None
    wave_force: Annotated[Literal["froude-krylov", "buoyancy"], Choice()] = "froude-krylov"
    ramp: tuple[_Time, _Time] = (1.0, 3.0)
    spectrum: Literal["regular", "jonswap"] = "regular"
    gamma: Annotated[float, Unit("1", least=1, most=20)] = 3.3
    seed: Annotated[int, Unit("1", least=0, most=2**52, whole=True)] = 0
    seeds: Annotated[StrictInt, Field(ge=1, le=1_000_000)] = 1
    components: Annotated[StrictInt, Field(ge=16, le=4096)] = 192

    @model_validator(mode="after")
    def _check_waves(self) -> Self:
        if self.wave_height and self.wave_period is None:
            raise ValueError("a wave_height needs a wave_period")
        if self.spectrum == "jonswap" and self.wavelength is not None:
            raise ValueError('a spectrum has many wavelengths; drop `wavelength`, or use spectrum = "regular"')
        if self.spectrum == "regular" and self.seeds > 1:
            raise ValueError('regular waves are the same for every seed; `seeds` needs spectrum = "jonswap"')
        return self


class Wind(Table):
    """A steady wind from ahead, on the frontal `area`. It acts at the height `centre` in the ship frame, or at G."""

    speed: _Speed
    area: Area
    drag: _Coefficient = 1.2
    centre: Length | None = None


class Current(Table):
    """A steady current from ahead, and the drag of water on the frontal `area`, which is by default the hull's own."""

    speed: _Speed
    area: Area | None = None
    drag: _Coefficient = 1.0


class Line(Table):
    """A line from a `fairlead` to an anchor on the seabed, which bears `heading` from the bow towards port."""

    name: Name | None = None
    model: Literal["spring", "catenary"] = "spring"
    length: Size
    ea: _Force
    fairlead: Point
    weight: Annotated[float, Unit("tf/m", above=0)] | None = None
    damping: _Time = 0.0
    heading: Angle = 0.0
    span: Annotated[float, Unit("m", least=0)] | None = None
    pretension: Annotated[float, Unit("tf", least=0)] | None = None
    breaking_load: _Force | None = None
    safety_factor: Annotated[float, Unit("1", least=1)] = 1.0

    @model_validator(mode="after")
    def _check_line(self) -> Self:
        if self.span is not None and self.pretension is not None:
            raise ValueError("`span` and `pretension` each place the anchor; give one")
        if self.model == "catenary" and self.weight is None:
            raise ValueError('a catenary needs its `weight` in water for a metre, such as "45 kg/m"')
        if self.model == "spring" and self.weight is not None:
            raise ValueError('a spring has no `weight`; use model = "catenary"')
        if self.model == "catenary" and self.damping:
            raise ValueError("a catenary has no `damping`")
        if self.safety_factor != 1 and self.breaking_load is None:
            raise ValueError("a `safety_factor` needs a `breaking_load`")
        return self


_Lines = Annotated[
    Annotated[Line, ONE] | Annotated[tuple[Line, ...], SEVERAL, Field(min_length=1)],
    ONE_OR_SEVERAL,
]


class Mooring(ShipCase):
    """A hull on one `line`, or on a list of them. With a list, a line's results have the dimension `line`.

    `deck_edge` lists points [x, y, z] in metres, for the freeboard, in place of the edge that is found on the hull.
    """

    analysis: Literal["mooring"] = "mooring"
    gravity: Annotated[float, Unit("m/s^2", above=0)] = 9.80665
    air_density: Annotated[float, Unit("kg/m^3", least=0.1, most=10)] = 1.225
    deck_edge: DeckEdge = ()
    motion: Motion
    sea: Sea
    wind: Wind | None = None
    current: Current | None = None
    line: _Lines

    @property
    def _lines(self) -> dict[str, Line]:
        """By the path of each."""
        if isinstance(self.line, Line):
            return {"line": self.line}
        return {f"line.{line.name or number}": line for number, line in enumerate(self.line, 1)}

    @model_validator(mode="after")
    def _check_mooring(self) -> Self:
        if not (self.weight or self.tank):
            raise ValueError("weight: missing; give at least one [[weight]] or [[tank]]")
        if isinstance(self.line, tuple):
            require_unique("line", self.line)
        if len(self._lines) > _MOST_LINES:
            raise ValueError(f"line: a mooring may have at most {_MOST_LINES} lines")
        return self

    def _positions(self) -> Iterator[Position]:
        yield from super()._positions()
        yield from (Position(f"{path}.fairlead", "fairlead", line.fairlead) for path, line in self._lines.items())

    def _unused_keys(self, varied: Container[str]) -> Iterator[tuple[str, str]]:
        yield from super()._unused_keys(varied)
        yield "draft_x", "a mooring gives no draft"
        sea, spectral, idle = self.sea, "sea.gamma sea.seed sea.seeds sea.components", {}
        if self._stays_zero("sea.wave_height", sea.wave_height, varied):
            waves = "sea.wave_period sea.wavelength sea.wave_force sea.ramp sea.spectrum motion.relative"
            idle["with no sea.wave_height, there are no waves"] = f"{waves} {spectral}"
        else:
            if sea.spectrum == "regular":
                idle["the waves are regular"] = spectral
            if sea.wave_force == "buoyancy" and "sea.wave_force" not in varied:
                idle['with wave_force = "buoyancy", the water does not move'] = "motion.relative"
        if not self.wind or self._stays_zero("wind.speed", self.wind.speed, varied):
            idle["there is no wind"] = "air_density wind.drag wind.centre"
        if self.current and self._stays_zero("current.drag", self.current.drag, varied):
            idle["current.drag is 0"] = "current.area"
        if self.hull.box or isinstance(self.hull.breadth, float):
            idle["one section is exact for this hull"] = "motion.sections"
        yield from ((path, reason) for reason, paths in idle.items() for path in paths.split())
        for path, line in self._lines.items():
            if line.model == "catenary":
                yield f"{path}.damping", "a catenary has no damping"
            if line.breaking_load is None:
                yield f"{path}.safety_factor", "the line has no breaking_load"

    def _solve(self, grid: "Grid", threads: int | None) -> "xr.Dataset":
        from sheerleg.mooring._solver import solve

        return solve(self, grid, threads)

    def _immersions(self, grid: "Grid") -> int:
        """What a run is worth."""
        duration = max(grid["motion.duration"]) if "motion.duration" in grid.axis_of else self.motion.duration
        return max(1, int(5 * duration * (1 + 10 * (self.sea.spectrum == "jonswap"))))

    def _seconds(self, grid: "Grid") -> float:
        return 7e-6 * self._immersions(grid)

    def _extend(self, grid: "Grid") -> None:
        from sheerleg.mooring._solver import add_seeds

        add_seeds(self, grid)

    def _across(self, result: "xr.Dataset") -> dict[str, Any]:
        from sheerleg.mooring._solver import over_seeds

        return over_seeds(self, result)

    def _sampled(self) -> Self:
        return self.model_copy(update={"motion": self.motion.model_copy(update={"samples": 0})})

    def _governing(self, result: "xr.Dataset") -> "xr.DataArray":
        return result["peak_tension"]
