"""Proofs of `papers.refloating`."""

from sympy import Expr, Matrix

from sheerleg_derive._proofs import proof, statuses
from sheerleg_derive._proofs._geometry import FORWARD, PORT, UP, polygon, rate, turned, unbalanced
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.papers import refloating


def _vertical(*forces: tuple[Expr, Expr]) -> Matrix:
    """The force and the moment of (x, upward force) pairs."""
    return unbalanced(*((x * FORWARD, force * UP) for x, force in forces))[[2, 4], :]


@proof(refloating.survey, "forces and moments balance")
def _(at: Subject, FW: Expr, xG: Expr, FB: Expr, xB: Expr) -> Residuals:
    yield _vertical((xG, -FW), (xB, FB), (at().lx, at().FR))


statuses(refloating.survey, {"FB": 0.99}, ("not_aground", {"FB": 1}))


@proof(refloating.shared_load, "forces and moments balance")
def _(at: Subject, FW: Expr, xG: Expr, xB: Expr, lx: Expr) -> Residuals:
    yield _vertical((xG, -FW), (xB, at().FB), (lx, at().FR))


@proof(refloating.freeing_force, "it is in proportion to the reaction, by Coulomb's law")
def _(at: Subject, mu: Expr, FR: Expr, factor: Expr) -> Residuals:
    yield at().Ffree / (mu * FR) - factor


def _wet(length: Expr, theta: Expr, keel: Matrix) -> Matrix:
    """The area and world moments of a box under y = 0. `keel` is the middle of its bottom; theta turns it."""
    along, up = (turned(axis, UP, theta)[:2, :] for axis in (FORWARD, PORT))
    aft, fore = keel - length / 2 * along, keel + length / 2 * along
    return polygon(aft, fore, *(corner - corner[1] / up[1] * up for corner in (fore, aft)))


@proof(refloating.box_barge, "these are the mass and the centre of the water that the turned box displaces")
def _(at: Subject, L: Expr, B: Expr, D: Expr, rho: Expr, beta: Expr, theta: Expr) -> Residuals:
    found, keel = at(), turned(-D / 2 * PORT, UP, theta) + beta * PORT
    yield found.FB * Matrix([1, *found.centre]) - rho * B * _wet(L, theta, keel[:2, :])


statuses(
    refloating.box_barge,
    {"L": 9.9, "D": 10, "beta": 0, "theta": 45},
    ("off_the_ends", {"L": 10.1}),
    ("off_the_ends", {"beta": 0.1, "theta": -45}),
    ("off_the_ends", {"beta": -0.1}),
)


@proof(
    refloating.rules_of_thumb,
    "with these rates the box stays in balance about its contact; a weight at the neutral point changes nothing",
)
def _(
    at: Subject,
    L: Expr,
    B: Expr,
    T: Expr,
    rho: Expr,
    FW: Expr,
    KG: Expr,
    contact: Expr,
    x: Expr,
    xG: Expr,
    theta: Expr,
    tide: Expr,
    w: Expr,
) -> Residuals:
    found, moves = at(), [theta, tide, w]

    def from_contact(along: Expr, up: Expr) -> Matrix:
        return turned(Matrix([along - contact, up, 0]), UP, theta)[:2, :]

    area, moment, _ = _wet(L, theta, from_contact(0, 0) - Matrix([0, T + tide]))
    left = _vertical((moment / area, rho * B * area), (from_contact(xG, KG)[0], -FW), (from_contact(x, KG)[0], -w))
    by_trim, by_tide, by_weight = (rate(left, moves, one) for one in moves)
    # Some change of trim restores the balance if what is left is parallel to the effect of trim.
    for by, reaction in (
        (by_tide, found.per_tide),
        (by_weight, found.per_weight),
        (by_weight.subs(x, found.neutral), 0),
    ):
        yield (by[0] + reaction) * by_trim[1] - by[1] * by_trim[0]


@proof(refloating.rules_of_thumb, "the loss is that of the righting moment when the keel bears the rest of her weight")
def _(at: Subject, L: Expr, B: Expr, T: Expr, rho: Expr, FW: Expr, KG: Expr, theta: Expr) -> Residuals:
    buoyancy = rho * B * L * T

    def capsizing(weight: Expr) -> Expr:
        moment = rho * L * _wet(B, theta, Matrix([0, -T]))[1] - weight * turned(KG * PORT, UP, theta)[0]
        return rate(moment, [theta], theta)

    yield buoyancy * at().gm_loss - capsizing(FW) + capsizing(buoyancy)
