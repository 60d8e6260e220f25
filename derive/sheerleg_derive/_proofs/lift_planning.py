"""Proofs of `models.lift_planning`."""

import itertools
import random

from sympy import Expr, Matrix, Min, cos, sqrt

from sheerleg_derive._proofs import proof, statuses
from sheerleg_derive._proofs._geometry import UP, attitude, not_negative, unbalanced
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import lift_planning


@proof(lift_planning.weight_in_water, "the ropes and the buoyancy carry her weight in air")
def _(at: Subject, material: Expr, water: Expr, volume: Expr, wet: Expr) -> Residuals:
    found = at(weight_in_air=material * volume, submerged=wet / volume)
    yield found.weight + water * wet - material * volume


@proof(lift_planning.factored_weight, "the factor is on the weight alone")
def _(at: Subject, weight: Expr, contingency: Expr, breakout: Expr) -> Residuals:
    yield from (at().with_contingency / weight - contingency, (at().with_breakout - breakout) / weight - contingency)


@proof(lift_planning.factored_tension, "each factor multiplies the one before")
def _(at: Subject, tension: Expr, dynamic: Expr, skew: Expr, capacity: Expr) -> Residuals:
    shaken, skewed, used = at()
    yield from (shaken / tension - dynamic, skewed / shaken - skew, used * capacity - skewed)


def _rigs() -> list[dict[str, float]]:
    """Three ropes that rise, fall or stay as the fourth takes more, and of which any may govern."""
    rng, rigs = random.Random(1), []
    for ways in [*itertools.product((1, -1, 0), repeat=3), *list(itertools.product((1, -1), repeat=3)) * 8]:
        rig = {"allowed_4": rng.uniform(2, 12)}
        for rope, way in enumerate(ways, 1):
            low = rng.uniform(-3, 2) if way > 0 else rng.uniform(1, 9)
            high = low + rng.uniform(0, 6)
            allowed = rng.uniform(2, 12) + high * (not way)
            parts = {"low": low, "high": high, "slope": way * rng.uniform(0.4, 1.6), "allowed": allowed}
            rig |= {f"{name}_{rope}": value for name, value in parts.items()}
        rigs.append(rig)
    return rigs


@proof(
    lift_planning.held_window,
    "at each end a rope is just slack or just full; the best evens the use of the ropes that rise and fall",
    cases=_rigs(),
)
def _(at: Subject, low: Matrix, high: Matrix, slope: Matrix, allowed: Matrix) -> Residuals:
    assert at.case
    ways = [at.case[one.name] for one in slope]
    ropes = [*zip(low, high, slope, allowed, ways, strict=False), (0, 0, 1, allowed[3], 1)]
    least, most, best = at()

    def of(way: int, held: Expr) -> list[tuple[Expr, Expr]]:
        """The least tension and the utilisation of each rope that goes this way."""
        return [(T0 + b * held, (T1 + b * held) / limit) for T0, T1, b, limit, own in ropes if own * way > 0]

    def smallest(values: list[Expr]) -> Expr:
        return Min(*values, evaluate=False)

    yield smallest([T for T, _ in of(1, least)] + [1 - used for _, used in of(-1, least)])
    yield smallest([T for T, _ in of(-1, most)] + [1 - used for _, used in of(1, most)])
    # Either the two are even, or a rope would go slack if they were made more so.
    uneven = (
        [smallest([-used for _, used in of(-1, best)]) - smallest([-used for _, used in of(1, best)])]
        if of(-1, best)
        else []
    )
    yield smallest([-smallest(uneven + [T for T, _ in of(1, best)]), *(T for T, _ in of(-1, best))])


statuses(lift_planning.held_window, {"slope_1": 0}, ("not_finite", {"low_1": -0.1}), ("not_finite", {"high_1": 1.1}))


@proof(lift_planning.plumb_moments, "these are the virtual work of the forces, and its derivatives")
def _(at: Subject, heel: Expr, trim: Expr, moment: Matrix) -> Residuals:
    found = at()
    yield found.moments - unbalanced((attitude(heel, trim) * moment, UP))[3:5, :]
    yield found.by_angle - found.moments.jacobian([heel, trim]).reshape(4, 1)
    yield found.by_moment - found.moments.jacobian(moment).reshape(6, 1)


@proof(lift_planning.plumb_attitude, "at this attitude M points straight up, with the trim under 90 degrees")
def _(at: Subject, moment: Matrix) -> Residuals:
    found = at()
    yield from (attitude(*found) * moment - sqrt(moment.dot(moment)) * UP, not_negative(cos(found.trim)))
