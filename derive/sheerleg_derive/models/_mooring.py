"""What only the mooring's solver needs: a sea's waves, defaults, interpolation, and the limits past which it warns."""

from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, Max, Min, Piecewise, Rational, horner, integrate, log, pi, sin, solve, sqrt

from sheerleg_derive import Quantity, constant, definition, derivation, empirical, let
from sheerleg_derive.mechanics.ropes import spring_rate
from sheerleg_derive.models import mooring, waves
from sheerleg_derive.models._ship import Density, Gravity

__all__ = [
    "angular_frequency",
    "band",
    "crossing_guess",
    "cubic_minimum",
    "default_gyradius",
    "frontal_area",
    "highest_frequency",
    "line_stiffness",
    "list_excess",
    "mean_draft",
    "peak_error_excess",
    "period",
    "quartic",
    "regular_amplitude",
    "safe_step",
    "side_load_excess",
    "stiffness_excess",
    "storm_height",
    "wavenumber_excess",
    "wavenumber_of_length",
    "weight",
    "wind_force",
]

_Period = Annotated[Expr, Quantity("s", "period")]
_Frequency = Annotated[Expr, Quantity("rad/s", "angular frequency")]
_Wavenumber = Annotated[Expr, Quantity("rad/m", "wavenumber")]
_Mass = Annotated[Expr, Quantity("t", "mass")]
_Waterplane = Annotated[Expr, Quantity("m^2", "area of the waterplane")]
_Stiffness = Annotated[Expr, Quantity("tf/m", "tension for each metre of stretch")]


class Frequency(NamedTuple):
    frequency: _Frequency


class Period(NamedTuple):
    period: _Period


class Wavenumber(NamedTuple):
    k: _Wavenumber


class Band(NamedTuple):
    frequency: _Frequency
    start: Annotated[Expr, Quantity("deg", "phase at X = 0 and t = 0")]
    energy: Annotated[Expr, Quantity("1", "energy, to be scaled so that that of all the bands adds up to 1")]


class Amplitude(NamedTuple):
    amplitude: Annotated[Expr, Quantity("m", "amplitude")]


class Highest(NamedTuple):
    highest: Annotated[Expr, Quantity("m", "height of the highest wave")]


class Gyradius(NamedTuple):
    gyradius: Annotated[Expr, Quantity("m", "radius of gyration in pitch")]


class Area(NamedTuple):
    area: Annotated[Expr, Quantity("m^2", "area that a current acts on")]


class Draft(NamedTuple):
    draft: Annotated[Expr, Quantity("m", "mean draft")]


class Force(NamedTuple):
    force: Annotated[Expr, Quantity("tf", "force, forward")]


class Stiffness(NamedTuple):
    stiffness: _Stiffness


class Quartic(NamedTuple):
    value: Annotated[Expr, Quantity("1", "value at s")]
    slope: Annotated[Expr, Quantity("1", "first derivative at s")]
    curvature: Annotated[Expr, Quantity("1", "second derivative at s")]
    least_slope: Annotated[Expr, Quantity("1", "a lower bound on the first derivative, from 0 to 1")]
    mean: Annotated[Expr, Quantity("1", "mean from 0 to 1")]


class Least(NamedTuple):
    least: Annotated[Expr, Quantity("m", "least height between the two points")]


class Share(NamedTuple):
    share: Annotated[Expr, Quantity("1", "share of the edge")]


class ShareExcess(NamedTuple):
    excess: Annotated[Expr, Quantity("1", "how far the relative error is past its limit")]


class LeverExcess(NamedTuple):
    excess: Annotated[Expr, Quantity("m", "how far the lever is past its limit")]


class ForceExcess(NamedTuple):
    excess: Annotated[Expr, Quantity("tf", "how far the force is past its limit")]


@derivation("the phase makes one turn in a period")
def angular_frequency(period: _Period) -> Frequency:
    """The frequency of a motion with this period."""
    return Frequency(2 * pi / period)


@derivation("the phase makes one turn in a period")
def period(frequency: _Frequency) -> Period:
    """The period of a motion with this frequency."""
    return Period(2 * pi / frequency)


@derivation("the phase makes one turn in a wavelength")
def wavenumber_of_length(wavelength: Annotated[Expr, Quantity("m", "wavelength")]) -> Wavenumber:
    """The wavenumber of a wave of this length."""
    return Wavenumber(2 * pi / wavelength)


@derivation(
    "the JONSWAP spectrum, in bands that widen with frequency",
    [{"place": 0.3, "turn": 0.25, "peak": 0.9, "gamma": 3.3}, {"place": 0.4, "turn": 0.5, "peak": 0.9, "gamma": 3.3}],
)
def band(
    place: Annotated[Expr, Quantity("1", "where the wave lies in the spectrum, from 0 to 1")],
    turn: Annotated[Expr, Quantity("1", "its phase, as a share of a turn")],
    peak: Annotated[Expr, Quantity("rad/s", "frequency of the spectrum's peak")],
    gamma: Annotated[Expr, Quantity("1", "peak enhancement")],
) -> Band:
    """One wave of an irregular sea."""
    definition("the spectrum is cut at 0.6 and 3 times its peak's frequency, which loses 1 % of its energy or less")
    lowest, highest = Rational(6, 10), 3
    spacing = lowest * (highest / lowest) ** place
    ratio = let("ratio", spacing)
    width = (spacing.diff(place) / log(highest / lowest)).subs(spacing, ratio)
    return Band(peak * ratio, 2 * pi * turn, waves.jonswap(ratio=ratio, gamma=gamma).density * width)


@derivation("a wave's height is from its trough to its crest")
def regular_amplitude(height: Annotated[Expr, Quantity("m", "height of the wave")]) -> Amplitude:
    """The amplitude of a regular wave."""
    return Amplitude(height / (sin(pi / 2) - sin(-pi / 2)))


@derivation("Rayleigh's distribution, over an assumed 1,000 waves")
def storm_height(height: Annotated[Expr, Quantity("m", "significant height of the sea")]) -> Highest:
    """The wave of an irregular sea that is checked for breaking."""
    definition("a sea is assumed to last for 1,000 waves")
    return Highest(waves.highest_wave(height=height, waves=1000).highest)


@derivation("a rule of thumb for ships")
def default_gyradius(length: Annotated[Expr, Quantity("m", "length overall")]) -> Gyradius:
    """The gyradius that is used when a case gives none."""
    empirical("the rule of thumb that a ship's radius of gyration in pitch is a quarter of her length")
    return Gyradius(length / 4)


@derivation("a box on her waterplane's rectangle")
def frontal_area(
    waterplane_area: _Waterplane,
    length: Annotated[Expr, Quantity("m", "length of the waterplane's rectangle")],
    draft: Annotated[Expr, Quantity("m", "greatest draft")],
) -> Area:
    """The area under water that is used when a case gives none."""
    definition("the default area is her mean breadth times her draft")
    return Area(waterplane_area / length * draft)


@derivation("a prism on her waterplane")
def mean_draft(volume: Annotated[Expr, Quantity("m^3", "displaced volume")], area: _Waterplane) -> Draft:
    """The depth at which the water's own motion is taken."""
    definition("the mean draft is that of a prism with her waterplane and her volume")
    return Draft(volume / area)


@derivation("Bernoulli's stagnation pressure")
def wind_force(
    air_density: Annotated[Expr, Quantity("kg/m^3", "density of the air")],
    area: Annotated[Expr, Quantity("m^2", "frontal area, times its drag coefficient")],
    speed: Annotated[Expr, Quantity("m/s", "speed of the wind, from ahead")],
) -> Force:
    """The drag of a head wind."""
    density = air_density * constant("t_per_kg", Rational(1, 1000), "t/kg")
    slowing = Dummy()
    pressure = integrate(density * slowing, (slowing, 0, speed))
    return Force(-area * pressure / speed * abs(speed) / mooring._tonne_force())


@derivation("Newton's second law")
def weight(mass: _Mass, gravity: Gravity) -> Force:
    """The weight of a mass, where gravity may not be the standard."""
    return Force(mass * gravity / mooring._tonne_force())


@derivation("Hooke's law")
def line_stiffness(
    ea: Annotated[Expr, Quantity("tf", "axial stiffness")], length: Annotated[Expr, Quantity("m", "unstretched length")]
) -> Stiffness:
    """The stiffness of a straight line."""
    return Stiffness(spring_rate(ea, length))


@derivation("a mass on springs side by side")
def highest_frequency(
    mass: _Mass,
    stiffness: _Stiffness,
    afloat: Annotated[Expr, Quantity("rad/s", "her highest natural frequency with no lines")],
) -> Frequency:
    """About the highest frequency at which she can move on her taut lines."""
    shift = Dummy()
    # The restoring acceleration for each metre of shift is the square of a frequency.
    restoring = mooring._tonne_force() * stiffness * shift / mass + afloat**2 * shift
    return Frequency(sqrt(restoring.diff(shift)))


@derivation("polynomial interpolation")
def quartic(
    samples: Annotated[Matrix, Quantity("1", "any quantity, at even times through a step", "y0 y1 y2 y3 y4")],
    s: Annotated[Expr, Quantity("1", "share of the step")],
) -> Quartic:
    """The quartic through five samples of a time step."""
    definition("the bound takes each term at its least", "least_slope")
    powers = range(1, 5)
    # Rises from the first sample lose less to rounding than the samples would.
    rises = Matrix([let(f"rise{i}", samples[i] - samples[0]) for i in powers])
    vandermonde = Matrix([[Rational(i, 4) ** power for power in powers] for i in powers])
    terms = [let(f"c{power}", one) * s**power for power, one in zip(powers, vandermonde.inv() * rises, strict=True)]
    curve, (linear, *higher) = samples[0] + sum(terms), (term.diff(s).subs(s, 1) for term in terms)
    value, slope, curvature = (horner(curve.diff(s, order), wrt=s) for order in range(3))
    return Quartic(value, slope, curvature, linear + sum(Min(one, 0) for one in higher), integrate(curve, (s, 0, 1)))


def _hermite(first: Expr, last: Expr, first_slope: Expr, last_slope: Expr, at: Expr) -> Expr:
    """The cubic with these values and slopes at 0 and 1."""
    s, a, b = Dummy(), Dummy(), Dummy()
    cubic = first + s * (first_slope + s * (a + s * b))
    fitted = solve([cubic.subs(s, 1) - last, cubic.diff(s).subs(s, 1) - last_slope], [a, b])
    return cubic.subs(fitted).subs(s, at)


@derivation("cubic Hermite interpolation", [{"first": 1, "last": 1.2, "falling": -0.5, "rising": 0.8}])
def cubic_minimum(
    first: Annotated[Expr, Quantity("m", "height at one point")],
    last: Annotated[Expr, Quantity("m", "height at the next")],
    falling: Annotated[Expr, Quantity("m", "slope at the first, times the distance between them; negative")],
    rising: Annotated[Expr, Quantity("m", "the same at the next; positive")],
) -> Least:
    """The lowest point between two, from their heights and slopes."""
    definition("the cubic is read where the slope would be zero if it changed evenly")
    return Least(_hermite(first, last, falling, rising, let("s", falling / (falling - rising))))


@derivation("inverse cubic Hermite interpolation", [{"first": 1, "last": -2, "first_slope": -2.5, "last_slope": -3.4}])
def crossing_guess(
    first: Annotated[Expr, Quantity("m", "head at the start of an edge")],
    last: Annotated[Expr, Quantity("m", "head at its end, of the other sign")],
    first_slope: Annotated[Expr, Quantity("m", "derivative of the head by the share of the edge, at the start")],
    last_slope: Annotated[Expr, Quantity("m", "the same at the end")],
) -> Share:
    """About where an edge crosses the surface."""
    definition("the share is taken to be a cubic in the head")
    rise = let("rise", last - first)
    slopes = let("first_rate", rise / first_slope), let("last_rate", rise / last_slope)
    return Share(_hermite(Rational(0), Rational(1), *slopes, let("s", -first / rise)))


@derivation(
    "Taylor's theorem", [{"head": 1, "slope": -0.5, "curvature": 0.3}, {"head": 1, "slope": 0.5, "curvature": 0.3}]
)
def safe_step(
    head: Annotated[Expr, Quantity("m", "head at a point of an edge, at least 0")],
    slope: Annotated[Expr, Quantity("m", "its derivative by the share of the edge")],
    curvature: Annotated[Expr, Quantity("m", "a bound on the size of its second derivative")],
) -> Share:
    """How far a positive head surely stays so: to the root of the lowest parabola that it could follow."""
    radical = let("radical", sqrt(slope**2 + 2 * curvature * head))
    # Two forms of one root, so that neither takes the difference of two near numbers.
    return Share(Piecewise((2 * head / (radical - slope), slope < 0), ((slope + radical) / curvature, True)))


@derivation("an assumed limit of 2 %")
def wavenumber_excess(k: _Wavenumber, free: Annotated[Expr, Quantity("rad/m", "that of a free wave")]) -> ShareExcess:
    """Whether a given wavelength is too far from that of a free wave."""
    definition("an assumed limit, of 2 % of the free wave's length")
    return ShareExcess(abs(free / k - 1) - Rational(2, 100))


@derivation("the hydrostatic stiffness, and an assumed limit of 3 %")
def stiffness_excess(
    heave: Annotated[Expr, Quantity("tf/m", "stiffness of the sections in heave")],
    pitch: Annotated[Expr, Quantity("tf m", "their stiffness in pitch, for a radian")],
    mass: _Mass,
    density: Density,
    gravity: Gravity,
    area: _Waterplane,
    gml: Annotated[Expr, Quantity("m", "longitudinal metacentric height")],
) -> ShareExcess:
    """Whether the sections are too coarse to stand for the hull."""
    definition("an assumed limit, of 3 % of the hull's own stiffness")
    exact = gravity / mooring._tonne_force() * Matrix([density * area, mass * gml])
    return ShareExcess(Max(abs(heave / exact[0] - 1), abs(pitch / exact[1] - 1)) - Rational(3, 100))


@derivation("initial stability, and an assumed limit of 2 degrees")
def list_excess(
    gz: Annotated[Expr, Quantity("m", "righting lever when upright")],
    gm: Annotated[Expr, Quantity("m", "metacentric height")],
) -> LeverExcess:
    """Whether her weights heel her too far for a model with no heel."""
    definition("an assumed limit, of 2 degrees of list")
    return LeverExcess(abs(gz) - gm * sin(pi / 90))


@derivation("an assumed limit of 5 %")
def side_load_excess(
    sideways: Annotated[Expr, Quantity("tf", "sum of the mean tensions' parts to port")],
    total: Annotated[Expr, Quantity("tf", "sum of the mean tensions")],
) -> ForceExcess:
    """Whether the lines pull too much to one side for a model with no sway."""
    definition("an assumed limit, of 5 % of the lines' mean tensions")
    return ForceExcess(abs(sideways) - total / 20)


@derivation("an assumed limit of 1 %")
def peak_error_excess(
    error: Annotated[Expr, Quantity("tf", "how far the peak moves with the tolerance")],
    peak: Annotated[Expr, Quantity("tf", "greatest tension")],
    weight: Annotated[Expr, Quantity("tf", "her weight, which sets the size of rounding errors")],
) -> ForceExcess:
    """Whether a peak depends too much on the tolerance."""
    definition("an assumed limit, of 1 % of the peak")
    return ForceExcess(error - peak / 100 - weight / 10**8)
