"""The keys of `analysis = "mooring"`."""

from collections.abc import Container, Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, StrictInt

from sheerleg._case.ship import DeckEdge, Position, ShipCase
from sheerleg._input import units
from sheerleg._input.keys import ONE, ONE_OR_SEVERAL, SEVERAL, Choice, Name, Table, require_unique
from sheerleg._input.units import Unit

if TYPE_CHECKING:
    import xarray as xr

    from sheerleg._case.grid import Grid

_MOST_LINES, _LONGEST_TIME = 64, 1e6
SEED = "sea.seed"
MOTIONS = ("surge", "heave", "pitch")
_Time = Annotated[float, Unit("s", least=0, most=_LONGEST_TIME)]
_Interval = Annotated[float, Unit("s", above=0, most=_LONGEST_TIME)]
_Speed = Annotated[float, Unit("m/s")]
_AddedMass = Annotated[float, Unit("1", least=0, parts=MOTIONS)]
_Damping = Annotated[float, Unit("s^-1", least=0, parts=MOTIONS)]


class Motion(Table):
    """The length and accuracy of a mooring's run, and the hull's inertia and damping.

    >>> import sheerleg
    >>> sheerleg.Motion(duration="10 min", settle=100).duration
    600.0
    """

    duration: _Interval
    """The time to simulate."""
    settle: _Time = 0.0
    """The time from which peaks, means and counts are taken. It must be less than `duration`."""
    start: Literal["calm", "steady"] | None = None
    """`"calm"` starts at rest where she floats, and the wind and current then strike. `"steady"` starts in balance with
    them and the lines. Without it, steady if any line is a catenary, and otherwise calm.
    """
    pitch_gyradius: units.Size | None = None
    """The radius of gyration in pitch, about G. Without it, a quarter of the hull's overall length."""
    added_mass: tuple[_AddedMass, _AddedMass, _AddedMass] | None = None
    """The added mass in surge, heave and pitch, as shares of her own mass or inertia. Without it, a rough estimate from
    her waterplane.
    """
    damping: tuple[_Damping, _Damping, _Damping] | None = None
    """The linear damping in surge, heave and pitch: this times the velocity is taken off each acceleration. Without it,
    rough assumed values.
    """
    relative: StrictBool | None = None
    """Whether added mass and damping act on her motion through the water, rather than over the ground. Without it, true
    unless the case gives `added_mass` or `damping`. Only Froude-Krylov waves move the water.
    """
    heave_drag: units.Coefficient = 0.0
    """The drag coefficient for vertical motion through the water, on the area of the waterplane."""
    tolerance: Annotated[float, Unit("1", least=1e-11, most=1e-3)] = 1e-5
    """The error that the integrator allows in one step."""
    check: StrictBool = True
    """Whether to repeat the run with 30 times the tolerance, which gives `peak_error`."""
    samples: Annotated[StrictInt, Field(ge=0, le=10_000_000)] | None = None
    """The number of points in each history, or 0 for no histories. Without it, about 40 for each wave period, from 401
    to 5,001.
    """
    sections: Annotated[StrictInt, Field(ge=1, le=200)] = 8
    """The number of lengthwise sections on each side of a curved hull, over which the pressure is integrated."""


class Sea(Table):
    """The depth of water, and the waves, which come from ahead.

    >>> import sheerleg
    >>> sheerleg.Sea(depth=10, wave_height=2, wave_period=8, spectrum="jonswap", seeds=20).gamma
    3.3
    """

    depth: units.Size
    """The depth of calm water over a flat seabed."""
    wave_height: Annotated[float, Unit("m", least=0)] = 0.0
    """The height from crest to trough, or the significant height of a spectrum. At 0 there are no waves."""
    wave_period: _Interval | None = None
    """The period of the waves, or of a spectrum's peak. A `wave_height` needs it."""
    wavelength: units.Size | None = None
    """The length of a regular wave. Without it, that of a free wave of this period at this depth."""
    wave_force: Annotated[Literal["froude-krylov", "buoyancy"], Choice()] = "froude-krylov"
    """`"froude-krylov"` is the pressure of the undisturbed waves on the hull. `"buoyancy"` is the weight of the water
    that the hull displaces under their surface, straight up. This can be varied like a number.
    """
    ramp: tuple[_Time, _Time] = (1.0, 3.0)
    """The two times between which the waves grow from nothing to their full height. A longer ramp, with
    `motion.settle`, leaves out the jolt of the start.
    """
    spectrum: Literal["regular", "jonswap"] = "regular"
    """`"regular"` is one sine wave. `"jonswap"` is a random sea with that spectrum."""
    gamma: Annotated[float, Unit("1", least=1, most=20)] = 3.3
    """The peak enhancement factor of a JONSWAP spectrum. At 1 it has the Pierson-Moskowitz shape."""
    seed: Annotated[int, Unit("1", least=0, most=2**52, whole=True)] = 0
    """The seed of the first random sea."""
    seeds: Annotated[StrictInt, Field(ge=1, le=1_000_000)] = 1
    """How many random seas to run, with seeds counting up from `seed`. More than one adds the dimension `sea.seed`, and
    statistics of the peak tension. It has no effect if `seed` is varied.
    """
    components: Annotated[StrictInt, Field(ge=16, le=4096)] = 192
    """The number of sine waves that make up each random sea."""

    def _check_keys(self) -> None:
        if self.wave_height and self.wave_period is None:
            raise ValueError("a wave_height needs a wave_period")
        if self.spectrum == "jonswap" and self.wavelength is not None:
            raise ValueError('a spectrum has many wavelengths; drop `wavelength`, or use spectrum = "regular"')
        if self.spectrum == "regular" and self.seeds > 1:
            raise ValueError('regular waves are the same for every seed; `seeds` needs spectrum = "jonswap"')


class Wind(Table):
    """A steady wind along a moored hull. Its force does not depend on her motion.

    >>> import sheerleg
    >>> sheerleg.Wind(speed=20, area=100).drag
    1.2
    """

    speed: _Speed
    """The wind's speed, positive from ahead and negative from astern."""
    area: units.Area
    """The frontal area above the water."""
    drag: units.Coefficient = 1.2
    """The drag coefficient on that area."""
    centre: units.Length | None = None
    """The z at which the wind acts, in the ship frame. Without it, at G."""


class Current(Table):
    """A steady current along a moored hull, and the drag of the water that flows past her, in waves too.

    >>> import sheerleg
    >>> round(sheerleg.Current(speed="2 kn").speed, 3)  # 2 * 1852 / 3600
    1.029
    """

    speed: _Speed
    """The current's speed, positive from ahead and negative from astern. At 0, the water still resists her surge."""
    area: units.Area | None = None
    """The frontal area under water. Without it, her mean breadth times her draft."""
    drag: units.Coefficient = 1.0
    """The drag coefficient on that area."""


class Line(Table):
    """A mooring line, from a fairlead to an anchor on the seabed.

    >>> import sheerleg
    >>> chain = sheerleg.Line(model="catenary", length=100, weight="50 kg/m", ea="200 MN", fairlead=(40, 0, 5))
    >>> round(chain.weight, 3), round(chain.ea)  # in tf/m and tf
    (0.05, 20394)
    """

    name: Name | None = None
    """A name for a line in a list, for results and varied paths. Without it, the line goes by its number, from 1."""
    model: Literal["spring", "catenary"] = "spring"
    """A `"spring"` is straight and weightless, and never pushes. A `"catenary"` hangs, and lies on a seabed with no
    friction.
    """
    length: units.Size
    """The unstretched length."""
    ea: units.PositiveForce
    """The axial stiffness EA: the tension over the strain."""
    fairlead: units.Point
    """Where the line leaves the hull, in the ship frame."""
    weight: Annotated[float, Unit("tf/m", above=0)] | None = None
    """The weight in water of one metre, such as `"43 kg/m"`. A catenary needs it, and a spring may not have it."""
    damping: _Time = 0.0
    """The damping of a spring, which pulls with EA times (strain + `damping` times the rate of strain). A catenary has
    none.
    """
    heading: units.Angle = 0.0
    """The bearing of the anchor from the fairlead: 0 is ahead, and 90 is to port."""
    span: Annotated[float, Unit("m", least=0)] | None = None
    """The horizontal distance from the fairlead to the anchor, while she floats free. With neither this nor
    `pretension`, the line is just about to pull.
    """
    pretension: units.Force | None = None
    """The horizontal pull while she is held where she floats free. It places the anchor, in place of `span`."""
    breaking_load: units.PositiveForce | None = None
    """The tension at which the line would part. The run goes on as if it held. Without it, the line has no
    `utilisation`.
    """
    safety_factor: units.Factor = 1.0
    """The line is overloaded above `breaking_load` divided by this."""

    def _check_keys(self) -> None:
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


_Lines = Annotated[Annotated[Line, ONE] | Annotated[tuple[Line, ...], SEVERAL, Field(min_length=1)], ONE_OR_SEVERAL]


class Mooring(ShipCase):
    """A moored hull in head seas, followed through time in surge, heave and pitch.

    `run` gives the peak tension of each line, the ranges of motion and their histories. Here the wind pushes with 0.5 *
    1.225 * 1.2 * 100 * 20² N, or 2.998 tf, and the fairlead also carries 12.98 m of chain:

    >>> import sheerleg
    >>> case = sheerleg.Mooring(
    ...     hull={"box": (40, 10, 5)},
    ...     weight=[{"name": "barge", "mass": 820, "cog": (20, 0, 2)}],
    ...     motion={"duration": 20},
    ...     sea={"depth": 10},
    ...     wind={"speed": 20, "area": 100},
    ...     line={"model": "catenary", "length": 100, "weight": 0.05, "ea": "200 MN", "fairlead": (40, 0, 5)},
    ... )
    >>> round(case.run()["peak_tension"].item(), 2)
    3.65
    """

    analysis: Literal["mooring"] = "mooring"
    """The kind of case: a moored hull in waves. A file must give it."""
    gravity: units.Gravity = 9.80665
    """The acceleration of gravity."""
    air_density: units.AirDensity = 1.225
    """The density of the air, for the wind's force."""
    deck_edge: DeckEdge = ()
    """Points on the edge of the weather deck, in the ship frame, for the freeboard. Give her lower side. They are
    joined in order of x, and nothing past the first or the last is watched. Without them, the edge is found on the
    hull.
    """
    motion: Motion
    """The length of the run, and the hull's inertia and damping."""
    sea: Sea
    """The depth of water, and the waves."""
    wind: Wind | None = None
    """A steady wind. Without it there is none."""
    current: Current | None = None
    """A steady current. Without this table, the water has no drag in surge at all."""
    line: _Lines
    """One mooring line, or a list of up to 64. With a list, a line's results have the dimension `line`."""

    @property
    def _lines(self) -> dict[str, Line]:
        """By the path of each."""
        if isinstance(self.line, Line):
            return {"line": self.line}
        return {f"line.{line.name or number}": line for number, line in enumerate(self.line, 1)}

    def _check_keys(self) -> None:
        super()._check_keys()
        self._require_loading()
        if isinstance(self.line, tuple):
            require_unique("line", self.line)
        if len(self._lines) > _MOST_LINES:
            raise ValueError(f"line: a mooring may have at most {_MOST_LINES} lines")

    def _positions(self) -> Iterator[Position]:
        yield from super()._positions()
        yield from (Position(f"{path}.fairlead", "fairlead", line.fairlead) for path, line in self._lines.items())

    def _unused_keys(self, varied: Container[str]) -> Iterator[tuple[str, str]]:
        yield from super()._unused_keys(varied)
        yield "draft_x", "a mooring gives no draft"
        yield from ((f"weight.{one.name}.fsm", "a mooring has no heel") for one in self.weight)
        sea, spectral, unused = self.sea, "sea.gamma sea.seed sea.seeds sea.components", {}
        if self._stays_zero("sea.wave_height", sea.wave_height, varied):
            waves = "sea.wave_period sea.wavelength sea.wave_force sea.ramp sea.spectrum motion.relative"
            unused["with no sea.wave_height, there are no waves"] = f"{waves} {spectral}"
        else:
            if sea.spectrum == "regular":
                unused["the waves are regular"] = spectral
            if sea.wave_force == "buoyancy" and "sea.wave_force" not in varied:
                unused['with wave_force = "buoyancy", the water does not move'] = "motion.relative"
        if not self.wind or self._stays_zero("wind.speed", self.wind.speed, varied):
            unused["there is no wind"] = "air_density wind.drag wind.centre"
        if self.current and self._stays_zero("current.drag", self.current.drag, varied):
            unused["current.drag is 0"] = "current.area"
        if self.hull.box or isinstance(self.hull.breadth, float):
            unused["one section is exact for this hull"] = "motion.sections"
        yield from ((path, reason) for reason, paths in unused.items() for path in paths.split())
        for path, line in self._lines.items():
            if line.model == "catenary":
                yield f"{path}.damping", "a catenary has no damping"
            if line.breaking_load is None:
                yield f"{path}.safety_factor", "the line has no breaking_load"

    def _immersions(self, grid: "Grid") -> int:
        """As many as would take the time of one run."""
        duration = max(grid["motion.duration"]) if "motion.duration" in grid.axis_of else self.motion.duration
        return max(1, int(5 * duration * (11 if self.sea.spectrum == "jonswap" else 1)))

    def _seconds(self, grid: "Grid") -> float:
        return 7e-6 * self._immersions(grid)

    def _extend(self, grid: "Grid") -> None:
        from sheerleg.mooring._solver import seeds_of

        if self.sea.seeds > 1 and SEED not in grid.axes:
            grid.add(SEED, seeds_of(self))

    def _across(self, result: "xr.Dataset") -> dict[str, Any]:
        from sheerleg.mooring._solver import over_seeds

        return over_seeds(self, result)

    def _sampled(self) -> Self:
        return self.model_copy(update={"motion": self.motion.model_copy(update={"samples": 0})})

    def _governing(self, result: "xr.Dataset") -> "xr.DataArray":
        return result["peak_tension"]
