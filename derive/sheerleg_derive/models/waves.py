"""Linear waves that run from bow to stern, and their pressure on straight stretches of a hull's profile.

World axes: X forward, and Z up from the calm surface. A head is a pressure over the weight of a cubic metre of water.
"""

from typing import Annotated, NamedTuple

from sympy import (
    Dummy,
    EulerGamma,
    Expr,
    Function,
    Matrix,
    Max,
    Min,
    Piecewise,
    Rational,
    cos,
    exp,
    integrate,
    log,
    oo,
    pi,
    sin,
    solve,
    sqrt,
    tanh,
)

from sheerleg_derive import Quantity, definition, derivation, empirical, flag_if, let, prove_zero, root
from sheerleg_derive.models._ship import Gravity

__all__ = [
    "amplitude",
    "breaking_height",
    "component",
    "dispersion",
    "flow",
    "gumbel",
    "head",
    "highest_wave",
    "jonswap",
    "phase",
    "ramp",
    "stretch_load",
    "surface",
    "wavenumber",
]

_Wavenumber = Annotated[Expr, Quantity("rad/m", "wavenumber")]
_Frequency = Annotated[Expr, Quantity("rad/s", "angular frequency")]
_Depth = Annotated[Expr, Quantity("m", "depth of the water")]
_Time = Annotated[Expr, Quantity("s", "time")]
_Phase = Annotated[Expr, Quantity("deg", "phase: the surface is amplitude times its sine")]
_Height = Annotated[Expr, Quantity("m", "height above the calm surface, at most 0")]
_Strength = Annotated[Expr, Quantity("m", "amplitude / (1 + echo)")]
_Echo = Annotated[Expr, Quantity("1", "exp(-2 k depth), which is the seabed's share")]
_FIELD = "head", "head_X", "head_Z", "along", "down", "along_along", "along_down"
_FIELD_UNITS = "m, 1, 1, m^2, m^2, m^3, m^3"
_ABOUT = "the wave's head, its two slopes, and its integrals in X, Z, XX and XZ"


class Highest(NamedTuple):
    highest: Annotated[Expr, Quantity("m", "height that one wave in so many passes")]


class Free(NamedTuple):
    better: Annotated[Expr, Quantity("rad/m", "the wavenumber after one step of Newton's method")]


class Wavenumber(NamedTuple):
    k: _Wavenumber


class Limit(NamedTuple):
    height: Annotated[Expr, Quantity("m", "height at which the wave breaks")]


class Density(NamedTuple):
    density: Annotated[Expr, Quantity("1", "spectral density, to be scaled to the significant height")]


class Amplitude(NamedTuple):
    amplitude: Annotated[Expr, Quantity("m", "amplitude")]


class Component(NamedTuple):
    strength: _Strength
    echo: _Echo
    curvature: Annotated[Expr, Quantity("1/m", "a bound on the head's second derivative in any direction")]


class Phase(NamedTuple):
    phase: _Phase


class Share(NamedTuple):
    share: Annotated[Expr, Quantity("1", "share of the wave's full height")]


class Field(NamedTuple):
    field: Annotated[Matrix, Quantity(_FIELD_UNITS, _ABOUT, " ".join(_FIELD))]


class Flow(NamedTuple):
    flow: Annotated[
        Matrix,
        Quantity(
            "m/s, m/s, rad/s, m/s^2, m/s^2, rad/s^2",
            "rates of surge, heave and pitch, and their rates",
            "u w q du dw dq",
        ),
    ]


class Load(NamedTuple):
    load: Annotated[
        Matrix, Quantity("m^2, m^2, m^3", "head integrated as a force, and its moment bow down", "push lift turn")
    ]


class Extremes(NamedTuple):
    mode: Annotated[Expr, Quantity("tf", "most probable peak")]
    ninetieth: Annotated[Expr, Quantity("tf", "peak that one sea in ten passes")]


def _head(strength: Expr, echo: Expr, k: Expr, angle: Expr, Z: Expr) -> Expr:
    return strength * (exp(k * Z) + echo * exp(-k * Z)) * sin(angle)


def _free_surface(k: Expr, frequency: Expr, depth: Expr, gravity: Expr) -> Expr:
    """Zero for a free wave."""
    X, Z, t = (Dummy(real=True) for _ in range(3))
    wave = _head(1, exp(-2 * k * depth), k, frequency * t + k * X, Z)
    prove_zero("the head is harmonic", [wave.diff(X, 2) + wave.diff(Z, 2)])
    prove_zero("no water passes through the seabed", [wave.diff(Z).subs(Z, -depth).expand()])
    condition = gravity * k * tanh(k * depth) - frequency**2
    surface = ((wave.diff(t, 2) + gravity * wave.diff(Z)) / wave).subs(Z, 0)
    prove_zero("g k tanh(k depth) = frequency^2 is the surface's condition", [surface - condition.rewrite(exp)])
    return condition


@derivation("the free surface moves with the water")
def dispersion(k: _Wavenumber, frequency: _Frequency, depth: _Depth, gravity: Gravity) -> Free:
    """One step towards the wavenumber of a free wave."""
    unknown = Dummy(real=True)
    condition = _free_surface(unknown, frequency, depth, gravity)
    return Free((unknown - condition / condition.diff(unknown)).subs(unknown, k))


@derivation("the free surface moves with the water", [{"frequency": 0.8, "depth": 15, "gravity": 9.80665}])
def wavenumber(frequency: _Frequency, depth: _Depth, gravity: Gravity) -> Wavenumber:
    """The wavenumber of a free wave."""
    k = Dummy("k", positive=True)
    deep, shallow = frequency**2 / gravity, abs(frequency) / sqrt(gravity * depth)
    return Wavenumber(root(_free_surface(k, frequency, depth, gravity), k, guess=Max(deep, shallow)))


@derivation("Miche's limit of steepness, which is empirical")
def breaking_height(k: _Wavenumber, depth: _Depth) -> Limit:
    """The highest wave of this length that does not break."""
    empirical("Miche's limit of steepness")
    return Limit(Rational(142, 1000) * (2 * pi / k) * tanh(k * depth))


@derivation("Rayleigh's distribution of wave heights", [{"height": 1, "waves": 1000}])
def highest_wave(
    height: Annotated[Expr, Quantity("m", "significant height of the sea")],
    waves: Annotated[Expr, Quantity("1", "how many waves there are")],
) -> Highest:
    """The most probable highest of many waves."""
    crest, deviations = Dummy(positive=True), Dummy(positive=True)
    beyond = integrate(crest * exp(-(crest**2) / 2), (crest, deviations, oo))
    found = sqrt(solve(log(beyond) + log(waves), deviations**2)[0])
    prove_zero("one wave in so many is higher", [beyond.subs(deviations, found) - 1 / waves])
    # A height is two crests, and the significant height is four standard deviations.
    return Highest(2 * found * height / 4)


@derivation("the JONSWAP spectrum, which is empirical", [{"ratio": 0.95, "gamma": 3.3}, {"ratio": 1.1, "gamma": 3.3}])
def jonswap(
    ratio: Annotated[Expr, Quantity("1", "frequency over that of the peak")],
    gamma: Annotated[Expr, Quantity("1", "peak enhancement")],
) -> Density:
    """The shape of the spectrum."""
    empirical("the JONSWAP spectrum")
    width = let("width", Piecewise((Rational(7, 100), ratio <= 1), (Rational(9, 100), True)))
    developed = exp(-Rational(5, 4) / ratio**4) / ratio**5
    prove_zero("it peaks at the peak frequency", [developed.diff(ratio).subs(ratio, 1)])
    return Density(developed * gamma ** exp(-((ratio - 1) ** 2) / (2 * width**2)))


@derivation("the significant height is four standard deviations of the surface")
def amplitude(
    height: Annotated[Expr, Quantity("m", "significant height of the sea")],
    share: Annotated[Expr, Quantity("1", "this wave's share of its energy")],
) -> Amplitude:
    """The amplitude of one wave in a sea."""
    size, angle = Dummy(positive=True), Dummy(real=True)
    variance = integrate((size * sin(angle)) ** 2, (angle, 0, 2 * pi)) / (2 * pi)
    return Amplitude(height / 4 * sqrt(share / variance.coeff(size, 2)))


@derivation("linear wave theory")
def component(amplitude: Annotated[Expr, Quantity("m", "amplitude")], k: _Wavenumber, depth: _Depth) -> Component:
    """The constants of one wave."""
    unknown, X = Dummy(real=True), Dummy(real=True)
    echo, angle = let("echo", exp(-2 * k * depth)), k * X
    surface = amplitude * sin(angle)
    strength = solve(_head(unknown, echo, k, angle, 0) - surface, unknown)[0]
    return Component(strength, echo, -surface.diff(X, 2) / sin(angle))


@derivation("a travelling wave")
def phase(
    k: _Wavenumber,
    frequency: _Frequency,
    start: Annotated[Expr, Quantity("deg", "phase at X = 0 and t = 0")],
    t: _Time,
    X: Annotated[Expr, Quantity("m", "distance forward")],
) -> Phase:
    """The phase of one wave."""
    definition("the phase of a wave that runs from bow to stern")
    return Phase(start + frequency * t + k * X)


@derivation("Park, Kim, Moon and Jang, section 3.4", [{"t": 1.5, "start": 1, "end": 3}])
def ramp(
    t: _Time,
    start: Annotated[Expr, Quantity("s", "time at which the waves begin")],
    end: Annotated[Expr, Quantity("s", "time at which they reach their full height")],
) -> Share:
    """The waves grow from nothing at an even rate."""
    definition("Park, Kim, Moon and Jang, section 3.4")
    return Share(Min(Max((t - start) / (end - start), 0), 1))


def _named(expressions: Matrix, k: Expr, echo: Expr, strength: Expr, Z: Expr, height: Expr) -> Matrix:
    """Write expressions in exp(k Z) with the two named combinations of it."""
    # Further down there is no wave to speak of, and the quotient would be 0 / 0.
    rising = let("rising", exp(Max(k * height, -300)))
    falling, even, odd = let("falling", echo / rising), Dummy(), Dummy()
    halves = {exp(k * Z): (even + odd) / (2 * strength), exp(-k * Z): (even - odd) / (2 * strength * echo)}
    named = {even: let("even", strength * (rising + falling)), odd: let("odd", strength * (rising - falling))}
    return expressions.expand().xreplace(halves).expand().xreplace(named)


@derivation("linear wave theory", [{"Z": -2}])
def head(phase: _Phase, strength: _Strength, echo: _Echo, k: _Wavenumber, Z: _Height) -> Field:
    """One wave's head at a point, with the slopes and integrals that `stretch_load` needs. Those of a sea add up."""
    X, z, wavenumber = Dummy(real=True), Dummy(real=True), Dummy(positive=True)
    wave = _head(strength, echo, wavenumber, wavenumber * X, z).expand()
    along, down = integrate(wave, X), integrate(wave, z)
    twice, across = integrate(along, X), integrate(along, z)
    prove_zero(
        "the integrals are conjugate, as `stretch_load` takes them to be",
        [(one.expand()) for one in (along.diff(z) + down.diff(X), twice.diff(z) + down, across.diff(X) - down)],
    )
    field = Matrix([wave, wave.diff(X), wave.diff(z), along, down, twice, across])
    field = _named(field.subs(X, phase / wavenumber).subs(wavenumber, k), k, echo, strength, z, Z)
    per_k = let("per_k", 1 / k)
    return Field(field.xreplace({1 / k: per_k, 1 / k**2: per_k**2}))


@derivation("linear wave theory")
def surface(phase: _Phase, strength: _Strength, echo: _Echo, k: _Wavenumber) -> Field:
    """`head` at Z = 0, where it is the height of the surface."""
    even, odd, per_k = let("even", strength * (1 + echo)), let("odd", strength * (1 - echo)), let("per_k", 1 / k)
    named = {strength * (1 + echo): even, strength * (1 - echo): odd, 1 / k: per_k}
    return Field(head(Z=0).field.subs(named))


@derivation("Euler's equation", [{"Z": -2}])
def flow(
    phase: _Phase,
    half: Annotated[Expr, Quantity("deg", "change of phase over half the stretch")],
    strength: _Strength,
    echo: _Echo,
    k: _Wavenumber,
    frequency: _Frequency,
    gravity: Gravity,
    Z: _Height,
) -> Flow:
    """The rigid motion nearest to that of one wave's water, along a level stretch whose middle has this phase."""
    z, angle, s, end = Dummy(real=True), Dummy(real=True), Dummy(real=True), Dummy(positive=True)
    wave = _head(strength, echo, k, angle, z)
    acceleration = -gravity * Matrix([k * wave.diff(angle), wave.diff(z)])
    u, w = (acceleration.integrate(angle) / frequency).subs(angle, angle + s).expand(trig=True)
    mean = let("mean", integrate(cos(s), (s, -end, end)).subs(end, half) / (2 * half))
    tilt = let("tilt", (integrate(s * sin(s), (s, -end, end)) / integrate(s**2, (s, -end, end))).subs(end, half))
    flag_if(abs(half) < pi / 18000, "cancels", "the wave is so long beside the stretch that rounding spoils its pitch")
    # The even part of each velocity has a mean, and the odd part a slope.
    rigid = Matrix([mean * u.subs(s, 0), mean * w.subs(s, 0), -k * tilt * w.diff(s).subs(s, 0)])
    both = rigid.col_join(frequency * rigid.diff(angle)).subs(angle, phase)
    return Flow(_named(both, k, echo, strength, z, Z))


@derivation("pressure, integrated in closed form", [{"decays": 1, "pushes": 1}, {"decays": 0, "X0": 2, "X1": 2}])
def stretch_load(
    start: Annotated[Matrix, Quantity("m", "where the wet stretch starts; the hull is on its left", "X0 Z0")],
    end: Annotated[Matrix, Quantity("m", "where it ends", "X1 Z1")],
    centre: Annotated[Matrix, Quantity("m", "the point that moments are taken about", "XG ZG")],
    decays: Annotated[Expr, Quantity("1", "1 if the wave's head changes with Z here, and 0 if it is the surface's")],
    pushes: Annotated[Expr, Quantity("1", "1 for the whole force, and 0 for its vertical part, which is buoyancy")],
    k: Annotated[Expr, Quantity("rad/m", "the highest wavenumber in the sea")],
    first: Annotated[Matrix, Quantity(_FIELD_UNITS, "`head` at the start", " ".join(f"{n}_0" for n in _FIELD))],
    last: Annotated[Matrix, Quantity(_FIELD_UNITS, "`head` at the end", " ".join(f"{n}_1" for n in _FIELD))],
) -> Load:
    """The load of still water and waves on a metre's breadth of one straight, wet stretch."""
    s = Dummy(real=True)
    dX, dZ = let("d", end - start, "XZ")
    sink = let("sink", decays * dZ)
    span = let("span_squared", dX**2 + sink**2)

    def once(field: Matrix) -> Expr:
        return (dX * field[3] + sink * field[4]) / span

    def twice(field: Matrix) -> Expr:
        return ((dX**2 - sink**2) * field[5] + 2 * dX * sink * field[6]) / span**2

    wave, mixed = Dummy(), Dummy()
    slopes = Matrix([[0, 0]] * 3 + [[wave, mixed], [-mixed, wave], [first[3], -first[4]], [first[4], first[3]]])
    rates = slopes * Matrix([dX, sink])
    prove_zero("these are the head's integrals along the stretch", [once(rates) - wave, twice(rates) - once(first)])
    exact = [once(last - first), once(last) - twice(last - first)]

    # Where the wave hardly changes, as up a vertical wall, those quotients lose their digits. A cubic is then as good.
    coefficients = [Dummy() for _ in range(4)]
    cubic: Expr = sum(coefficient * s**power for power, coefficient in enumerate(coefficients))
    fit = [
        condition.subs(s, at)
        for at, field in enumerate((first, last))
        for condition in (cubic - field[0], cubic.diff(s) - Function("slope")(at))
    ]
    cubic = cubic.subs(solve(fit, coefficients))
    ends = {Function("slope")(at): field[1] * dX + field[2] * sink for at, field in enumerate((first, last))}
    short = span * k**2 < Rational(1, 10**4)
    still = -(start[1] + s * dZ)
    mean, moment = (
        let(name, Piecewise((integrate(cubic * s**n, (s, 0, 1)).subs(ends), short), (exact[n], True)))
        + integrate(still * s**n, (s, 0, 1))
        for n, name in enumerate(["wave_mean", "wave_moment"])
    )
    force = let("normal", Matrix([-pushes * dZ, dX]), "XZ")
    arm = start - centre + s * Matrix([dX, dZ])
    turn = arm[1] * force[0] - arm[0] * force[1]
    mean = let("mean", mean)
    return Load(Matrix([*(mean * force), mean * turn.subs(s, 0) + let("moment", moment) * turn.diff(s)]))


@derivation("Gumbel's distribution, fitted by its moments")
def gumbel(
    mean: Annotated[Expr, Quantity("tf", "mean of the peaks")],
    deviation: Annotated[Expr, Quantity("tf", "their standard deviation")],
) -> Extremes:
    """Extremes from the peaks of many seas."""
    x, mode, scale = Dummy(real=True), Dummy(real=True), Dummy(real=True)
    fit = solve([mode + EulerGamma * scale - mean, pi * scale / sqrt(6) - deviation], [mode, scale])
    reduced = solve(-exp(-x) - log(Rational(9, 10)), x)[0]
    return Extremes(fit[mode].expand(), (fit[mode] + fit[scale] * reduced).expand().collect(deviation))
