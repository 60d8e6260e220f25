"""Proofs of `models._stability`."""

from sympy import Expr, Matrix, Rational, cos, rad

from sheerleg_derive._proofs import proof, statuses
from sheerleg_derive._proofs._geometry import PORT, UP, turned, unbalanced, vector
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import _stability

# Entered a second time, so that a slip in either copy shows.
_AS_IN_THE_CODE = "it agrees with a second entry of the Code's numbers"


@proof(_stability.required, _AS_IN_THE_CODE)
def _(at: Subject, area_a: Expr) -> Residuals:
    for deck_edge, wind_heel in ((15, 12), (21, 16)):
        found = at(deck_edge=rad(deck_edge))
        yield 1000 * Matrix([found.area_30, found.area_40, found.area_30_40]) - Matrix([55, 90, 30])
        yield 100 * Matrix([found.gz_30, found.gm]) - Matrix([20, 15])
        yield from (found.gz_max_angle - rad(25), found.wind_heel - rad(wind_heel), found.turning_heel - rad(10))
        yield found.weather_area - area_a


@proof(_stability.rule_angles, _AS_IN_THE_CODE)
def _(at: Subject) -> Residuals:
    for flooding in (29, 31, 39, 41, 49, 51):
        found = at(flooding=rad(flooding))
        for angle, most in ((found.first, 30), (found.second, 40), (found.gust, 50)):
            yield angle - rad(min(flooding, most))
        yield found.large_heel - rad(30)


statuses(
    _stability.weather_range,
    {"breadth": 30, "draft": 10, "OG": 0, "period": 12},
    *(("ok", one) for one in ({"breadth": 34.9}, {"OG": -2.9}, {"OG": 4.9}, {"period": 19.9})),
    *(("beyond_weather", one) for one in ({"breadth": 35.1}, {"OG": -3.1}, {"OG": 5.1}, {"period": 20.1})),
)


@proof(_stability.midship_heights, "they lead from the keel to the water, and on to G")
def _(at: Subject, water: Expr, keel: Expr, kg: Expr) -> Residuals:
    found = at()
    yield from (keel + found.draft - water, keel + found.draft + found.OG - kg)
    yield found.resistance_depth - Rational(1, 2) * found.draft


@proof(_stability.midship_section, "it gives back the size of a rectangle that was turned out of the vertical")
def _(at: Subject, breadth: Expr, depth: Expr, trim: Expr) -> Residuals:
    seen = turned(depth * UP, PORT, trim).dot(UP)
    found = at(seen_area=breadth * seen, seen_depth=seen, tilt=cos(trim))
    yield from (found.area - breadth * depth, found.depth - depth)


@proof(_stability.raised, "the mass stays the same, and her centre moves straight up by the rise")
def _(at: Subject, solid: Matrix, mass: Expr, rise: Expr) -> Residuals:
    change = at().solid - solid
    yield from (change[0], change[1:, :] / mass - rise * UP)


@proof(_stability.suction, "buoyancy balances her weight and the suction")
def _(at: Subject, density: Expr, volume: Expr, mass: Expr) -> Residuals:
    G = vector("G")
    yield unbalanced((G, density * volume * UP), (G, -mass * UP), (G, -at().suction * UP))[2]


@proof(_stability.virtual_rise, "her mass at the virtual G and the suction at the real one have their centre there")
def _(at: Subject, mass: Expr, carried: Expr, real_z: Expr, virtual_z: Expr) -> Residuals:
    yield mass * virtual_z + (carried - mass) * real_z - carried * (real_z + at().gg0)


@proof(_stability.turn_margin, "with that much more heeling lever, the moments on her balance")
def _(at: Subject, gz: Expr, steady: Expr) -> Residuals:
    yield unbalanced((-gz * PORT, UP), (-steady * PORT, -UP), (-at().margin * PORT, -UP))[3]


@proof(_stability.heeling_lever, "against her usual GZ, it leaves the moment that she has in the turn")
def _(at: Subject, at_rest: Expr, gz: Expr, steady: Expr) -> Residuals:
    usual = unbalanced((-at_rest * PORT, UP), (-at().lever * PORT, -UP))
    yield usual[3] - unbalanced((-gz * PORT, UP), (-steady * PORT, -UP))[3]
