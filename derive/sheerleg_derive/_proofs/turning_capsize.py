"""Proofs of `papers.turning_capsize`."""

from sympy import Expr, Matrix, atan, cos, factor, sqrt, tan

from sheerleg_derive._proofs import proof, statuses
from sheerleg_derive._proofs._geometry import FORWARD, PORT, UP, not_negative, polygon, rate, turned, unbalanced
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.papers import turning_capsize


def _wedges(b: Expr, slope: Expr) -> Expr:
    """The moment, towards the low side, of the area that a surface of this slope moves across a tank."""
    return polygon((-b / 2, -1), (b / 2, -1), (b / 2, slope * b / 2), (-b / 2, -slope * b / 2))[1]


def _centrifugal(V: Expr, R: Expr, t: Expr) -> Expr:
    """Outwards, for a unit of mass that goes round a circle."""
    return -rate(turned(R * FORWARD, UP, V / R * t), [t], t, t).dot(FORWARD)


@proof(turning_capsize.free_surface, "G, raised by so much, moves as the liquid's wedges do at a small heel")
def _(at: Subject, phi: Expr, W: Expr, gamma: Expr, length: Expr, b: Expr) -> Residuals:
    found = at()
    yield W * found.GG0 - gamma * length * rate(_wedges(b, tan(phi)), [phi], phi)
    yield found.loss + turned(found.GG0 * UP, FORWARD, phi).dot(PORT)


# A tank 4 m wide and 3 m deep. Each pair of slopes lies either side of a change of regime.
_LIQUIDS = [
    {"regime": regime, "way": way, "b": 4, "d": 3, "t": slope, "u": u}
    for way in (1, -1)
    for regime, slope, u in [
        (0, 0.5, 0.01),
        (1, 0.5, 3.99),
        (0, 0.5, 0.99),
        (2, 0.5, 3.99),
        (1, 1, 2.99),
        (3, 1, 0.99),
        (2, 1, 2.99),
        (3, 1, 0.01),
    ]
]


@proof(
    turning_capsize.exact_shift,
    "gz is the level shift of the centre of the liquid's outline, and the loss is that of the ship's G",
    positive="b d t u",
    cases=_LIQUIDS,
)
def _(at: Subject, W: Expr, gamma: Expr, length: Expr, b: Expr, d: Expr, t: Expr, u: Expr) -> Residuals:
    assert at.case
    # The surface meets both walls; or cuts off a wet corner; or a dry one; or meets the floor and the top.
    area, *moments = polygon(
        *[
            [(0, 0), (b, 0), (b, u + b * t), (0, u)],
            [(b - u, 0), (b, 0), (b, u * t)],
            [(0, 0), (b, 0), (b, d), (u, d), (0, d - u * t)],
            [(u, 0), (b, 0), (b, d), (u + d / t, d)],
        ][int(at.case["regime"])]
    ).applyfunc(factor)
    way = int(at.case["way"])
    found = at(phi=way * atan(t), h=area / b)
    shift = Matrix(moments) / area - Matrix([b, area / b]) / 2
    yield found.gz - way * shift.dot([1, t]) / sqrt(1 + t**2)
    yield W * found.loss - gamma * length * area * found.gz


statuses(
    turning_capsize.exact_shift,
    {"phi": 89, "h": 0.5},
    *(("out_of_range", one) for one in ({"phi": 91}, {"h": 0}, {"h": 1})),
)


@proof(
    turning_capsize.turning_moment,
    "it is the couple of the centrifugal force and an equal resistance, and the weight's at that lever",
)
def _(at: Subject, W: Expr, V: Expr, R: Expr, g: Expr, OG: Expr, h: Expr, t: Expr) -> Residuals:
    found, outwards = at(), -W / g * _centrifugal(V, R, t) * PORT
    couple = unbalanced((OG * UP, outwards), (-h * UP, -outwards))[3]
    yield from (found.moment - couple, couple + unbalanced((found.lever * PORT, -W * UP))[3])


@proof(turning_capsize.liquid_tilt, "gravity and the centrifugal force together do no work along the surface")
def _(at: Subject, V: Expr, R: Expr, g: Expr, t: Expr) -> Residuals:
    tilt = at().tilt
    yield from (turned(PORT, FORWARD, tilt).dot(_centrifugal(V, R, t) * PORT - g * UP), not_negative(cos(tilt)))


@proof(turning_capsize.tilted_liquid, "it is the moment of the wedges in two tanks, and the weight's at that lever")
def _(at: Subject, W: Expr, V: Expr, R: Expr, g: Expr, gamma: Expr, length: Expr, b: Expr, t: Expr) -> Residuals:
    found, one = at(), gamma * length * _wedges(b, _centrifugal(V, R, t) / g)
    yield from (found.moment - one - one, found.lever * W - found.moment)
