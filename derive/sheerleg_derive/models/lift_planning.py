"""What a lift is planned by: the weight, the factors, the range of a held tension, and what load cells tell.

Ship frame: x forward, y to port, z up.
"""

from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, Max, Min, Piecewise, atan2, oo, solve, sqrt

from sheerleg_derive import Quantity, definition, derivation, let, prove_zero
from sheerleg_derive.mechanics.balance import square, vertical_load
from sheerleg_derive.mechanics.rotation import Z_UP, ship_to_world
from sheerleg_derive.models._ship import Heel, Trim

__all__ = ["factored_tension", "factored_weight", "held_window", "plumb_attitude", "plumb_moments", "weight_in_water"]

_Weight = Annotated[Expr, Quantity("tf", "weight on the ropes")]
_Moment = Annotated[Matrix, Quantity("tf m", "sum of upward forces times their places in the ship", "M_x M_y M_z")]


def _each(unit: str, description: str, name: str, count: int = 3) -> Quantity:
    return Quantity(unit, description, " ".join(f"{name}_{rope}" for rope in range(1, count + 1)))


class Weight(NamedTuple):
    weight: _Weight


class Weights(NamedTuple):
    with_contingency: _Weight
    with_breakout: _Weight


class Tensions(NamedTuple):
    with_dynamic: Annotated[Expr, Quantity("tf", "tension times the dynamic factor")]
    with_skew: Annotated[Expr, Quantity("tf", "and times the skew factor")]
    utilisation: Annotated[Expr, Quantity("1", "that over the capacity")]


class Window(NamedTuple):
    least: Annotated[Expr, Quantity("tf", "least held tension with no rope slack or overloaded")]
    most: Annotated[Expr, Quantity("tf", "greatest; there is no window if it is below the least")]
    best: Annotated[Expr, Quantity("tf", "held tension with no rope slack that makes the highest utilisation least")]


class Plumb(NamedTuple):
    moments: Annotated[Matrix, Quantity("tf m", "moments about the world's level axes", "N_X N_Y")]
    by_angle: Annotated[Matrix, Quantity("tf m", "their rates per radian", "N_X_heel N_X_trim N_Y_heel N_Y_trim")]
    by_moment: Annotated[Matrix, Quantity("1", "their rates with M", "N_X_x N_X_y N_X_z N_Y_x N_Y_y N_Y_z")]


class Attitude(NamedTuple):
    heel: Heel
    trim: Trim


@derivation("Archimedes' principle")
def weight_in_water(
    weight_in_air: Annotated[Expr, Quantity("tf", "weight in air")],
    material: Annotated[Expr, Quantity("t/m^3", "density of what she is made of")],
    water: Annotated[Expr, Quantity("t/m^3", "density of the water")],
    submerged: Annotated[Expr, Quantity("1", "share of that material under water")],
) -> Weight:
    """The weight of a flooded body."""
    volume = Dummy()
    volume = solve(material * volume - weight_in_air, volume)[0]
    return Weight(weight_in_air - water * submerged * volume)


@derivation("the user's factors")
def factored_weight(
    weight: _Weight,
    contingency: Annotated[Expr, Quantity("1", "factor on the weight")],
    breakout: Annotated[Expr, Quantity("tf", "force that frees her from the seabed")],
) -> Weights:
    """The loads that the ropes are solved for."""
    definition("the case's own contingency and breakout")
    heavier = let("with_contingency", contingency * weight)
    return Weights(heavier, heavier + breakout)


@derivation("the user's factors")
def factored_tension(
    tension: Annotated[Expr, Quantity("tf", "tension")],
    dynamic: Annotated[Expr, Quantity("1", "dynamic amplification")],
    skew: Annotated[Expr, Quantity("1", "skew factor")],
    capacity: Annotated[Expr, Quantity("tf", "capacity of the rope and its crane")],
) -> Tensions:
    """From a tension to a utilisation."""
    definition("the case's own factors and capacity")
    shaken = let("with_dynamic", dynamic * tension)
    skewed = let("with_skew", skew * shaken)
    return Tensions(shaken, skewed, skewed / capacity)


@derivation(
    "the lowest point of the highest of four lines",
    [
        {"low_1": 544, "low_2": -92, "low_3": 452, "high_1": 544, "high_2": -92, "high_3": 452}
        | {"slope_1": -1, "slope_2": 1, "slope_3": -1, "allowed_1": 400, "allowed_2": 300, "allowed_3": 300}
        | {"allowed_4": 400}
    ],
)
def held_window(
    low: Annotated[Matrix, _each("tf", "each free rope's least tension in any load case, with nothing held", "low")],
    high: Annotated[Matrix, _each("tf", "and its greatest", "high")],
    slope: Annotated[Matrix, _each("1", "its rate with the held tension", "slope")],
    allowed: Annotated[
        Matrix, _each("tf", "tension at which each rope is fully used; the held one is last", "allowed", 4)
    ],
) -> Window:
    """The range of the fourth rope's tension, and its best value, for three free ropes that are linear in it."""
    held = Dummy()
    used = [*((T + b * held) / limit for T, b, limit in zip(high, slope, allowed, strict=False)), held / allowed[3]]
    taut, safe = [], []
    for i in range(3):
        slack = let(f"slack_{i + 1}", solve(low[i] + slope[i] * held, held)[0])
        full = let(f"full_{i + 1}", solve(used[i] - 1, held)[0])
        prove_zero(
            f"rope {i + 1} is just slack, or just full", [low[i] + slope[i] * slack, used[i].subs(held, full) - 1]
        )
        # A rope that the held one does not move leaves the window wide open, or shuts it.
        shut = Piecewise((oo, low[i] < 0), (-oo, True))
        over = Piecewise((oo, high[i] > allowed[i]), (-oo, True))
        rises, falls = slope[i] > 0, slope[i] < 0
        taut.append((Piecewise((slack, rises), (-oo, falls), (shut, True)), Piecewise((slack, falls), (oo, True))))
        safe.append((Piecewise((full, falls), (-oo, rises), (over, True)), Piecewise((full, rises), (oo, True))))
    lowest, highest = _ends("taut", taut, 0, oo)
    least, most = _ends("safe", safe, lowest, Min(highest, allowed[3]))

    # Each rising line passes the last falling one somewhere. The first to do so marks the lowest point.
    passes = []
    for i, rising in enumerate(used):
        meets = []
        for j in (j for j in range(3) if j != i):
            meet = solve(rising - used[j], held)[0]
            prove_zero(
                f"ropes {i + 1} and {j + 1} are equally used where they meet", [(rising - used[j]).subs(held, meet)]
            )
            meets.append(let(f"meet_{i + 1}_{j + 1}", Piecewise((meet, slope[j] < 0), (-oo, True))))
        passes.append(
            let(f"passes_{i + 1}", Max(*meets) if i == 3 else Piecewise((Max(*meets), slope[i] > 0), (oo, True)))
        )
    return Window(least, most, Min(Max(let("lowest_point", Min(*passes)), lowest), highest))


def _ends(name: str, ranges: list[tuple[Expr, Expr]], low: Expr, high: Expr) -> tuple[Expr, Expr]:
    starts = [let(f"{name}_from_{i}", one[0]) for i, one in enumerate(ranges, 1)]
    ends = [let(f"{name}_to_{i}", one[1]) for i, one in enumerate(ranges, 1)]
    return let(f"{name}_from", Max(low, *starts)), let(f"{name}_to", Min(high, *ends))


def _moments(heel: Expr, trim: Expr, moment: Matrix) -> Matrix:
    return vertical_load(1, ship_to_world(heel, trim) * moment, Z_UP)[1:, :]


@derivation("balance of moments")
def plumb_moments(heel: Heel, trim: Trim, moment: _Moment) -> Plumb:
    """The moments of vertical forces, which vanish when the ropes and the weight balance, and their Jacobian."""
    moments = _moments(heel, trim, moment)
    return Plumb(moments, moments.jacobian([heel, trim]), moments.jacobian(moment))


@derivation("balance of moments")
def plumb_attitude(moment: _Moment) -> Attitude:
    """The attitude at which the tensions' centre is straight above G. M is taken from G."""
    level = let("level", sqrt(square(moment[1:, :])))
    heel, trim = atan2(moment[1], moment[2]), atan2(-moment[0], level)
    prove_zero("the moments vanish", _moments(heel, trim, moment).subs(level, sqrt(square(moment[1:, :]))))
    return Attitude(heel, trim)
