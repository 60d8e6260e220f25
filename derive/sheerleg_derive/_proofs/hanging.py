"""Proofs of `models.hanging`."""

from sympy import Dummy, Expr, Matrix, atan, cos, pi, sin, sqrt

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._geometry import FORWARD, UP, attitude, not_negative, small_turn, turned, vector
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import hanging


@proof(hanging.rotation, "it is a turn about her length, and then about the world's Y and Z")
def _(at: Subject, heel: Expr, trim: Expr, yaw: Expr) -> Residuals:
    yield at().rotation - attitude(heel, trim, yaw).reshape(9, 1)


@proof(hanging.attitude, "it gives back the angles of a rotation whose trim is under 90 degrees", restricted="rotation")
def _(at: Subject, heel: Expr, slope: Expr, yaw: Expr) -> Residuals:
    angles = heel, atan(slope), yaw
    for found, angle in zip(at(rotation=attitude(*angles)), angles, strict=True):
        yield from (sin(found) - sin(angle), cos(found) - cos(angle))


@proof(hanging.turned, "each axis moves by the turn, crossed with the mean of its old and new places")
def _(at: Subject, rotation: Matrix, turn: Matrix) -> Residuals:
    old, new = rotation.reshape(3, 3), at().rotation.reshape(3, 3)
    yield from ((new - old)[:, axis] - turn.cross((new + old)[:, axis] / 2) for axis in range(3))


@proof(hanging.arm, "turned back and laid from G, it ends at the point", restricted="rotation")
def _(at: Subject, heel: Expr, trim: Expr, yaw: Expr, point: Matrix, cog: Matrix) -> Residuals:
    turn = attitude(heel, trim, yaw)
    yield cog + turn.T * at(rotation=turn).arm - point


@proof(hanging.reach, "so far along this unit vector from the lug is the hook")
def _(at: Subject, hook: Matrix, place: Matrix, arm: Matrix) -> Residuals:
    distance, direction = at()
    yield from (place + arm + distance * direction - hook, direction.dot(direction) - 1, not_negative(distance))


@proof(hanging.lean, "a rope that is tilted by an angle, in any direction, leans by it", positive="size half")
def _(at: Subject, size: Expr, half: Expr, bearing: Expr) -> Residuals:
    sine, cosine = 2 * half / (1 + half**2), (1 - half**2) / (1 + half**2)
    angle = at(direction=size * turned(sine * FORWARD + cosine * UP, UP, bearing)).angle
    yield from (sin(angle) - sine, cos(angle) - cosine)


@proof(hanging.rope_rate, "the rope's stretch and the give add up to the whole")
def _(at: Subject, ea: Expr, length: Expr, give: Expr, stretch: Expr) -> Residuals:
    tension = at().rate * stretch
    yield length * (tension / ea) + give * tension - stretch


@proof(
    hanging.rope_energy,
    "the energy's slope is the tension, which grows at the rate; slack stores nothing",
    positive="s",
)
def _(at: Subject, length: Expr, rate: Expr, held: Expr, s: Expr) -> Residuals:
    taut, slack = at(distance=length + s), at(distance=length - s)
    yield from (taut.energy.diff(s) - taut.tension, taut.tension.diff(s) - rate, (taut.tension - held).subs(s, 0))
    yield from (slack.energy.diff(s) + held, slack.tension + taut.tension - 2 * held)
    yield from (one.energy.subs(s, 0) for one in (taut, slack))


@proof(hanging.load_energy, "the force is the energy's downward slope, and it is zero at the origin")
def _(at: Subject, force: Matrix, place: Matrix, arm: Matrix) -> Residuals:
    yield from (Matrix([at().energy]).jacobian(place).T + force, at(place=-arm).energy)


@proof(hanging.pull, "these are the derivatives of the rope's energy", positive="distance", restricted="direction")
def _(at: Subject, tension: Expr, rate: Expr, distance: Expr, heel: Expr, trim: Expr, arm: Matrix) -> Residuals:
    moves, direction = vector("move", 6), attitude(heel, trim) * UP
    lead, s = vector("lead"), Dummy(positive=True)
    apart = distance * lead + arm - moves[:3, :] - small_turn(moves[3:, :]) * arm
    square = (apart.dot(apart) - distance**2 * (lead.dot(lead) - 1)).expand()
    energy = tension * (sqrt(s) - distance) + rate * (sqrt(s) - distance) ** 2 / 2
    first, second = (energy.diff(s, order).subs(s, distance**2) for order in (1, 2))
    at_rest = dict.fromkeys(moves, 0) | dict(zip(lead, direction, strict=True))
    slope = Matrix([square]).jacobian(moves)
    exact = (second * slope.T * slope + first * slope.jacobian(moves)).xreplace(at_rest)
    found = at(per_distance=1 / distance, direction=direction)
    yield found.load + first * slope.T.xreplace(at_rest)
    yield found.stiffness - Matrix([exact[row, column] for row in range(6) for column in range(row + 1)])


@proof(hanging.tipping, "turned outwards by this angle, G is above the edge")
def _(at: Subject, first: Matrix) -> Residuals:
    edge = vector("edge")
    moved = turned(-first, edge / sqrt(edge.dot(edge)), at(second=first + edge).angle)
    yield moved.dot(edge.cross(UP))
    yield at(first=[0, -1, -1], second=[1, -1, -1]).angle - pi / 4
