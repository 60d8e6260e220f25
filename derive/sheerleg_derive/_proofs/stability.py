"""Proofs of `models.stability`."""

from sympy import Expr, Matrix, cos, tan

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._geometry import (
    FORWARD,
    PORT,
    UP,
    attitude,
    further,
    not_negative,
    over_plane,
    polygon,
    rate,
    turned,
    unbalanced,
    vector,
)
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import stability


@proof(stability.wall_sided, "it is the level distance from G to the centre of a box's wet section")
def _(at: Subject, heel: Expr, gm: Expr, b: Expr, T: Expr) -> Residuals:
    wedge = b * tan(heel)
    area, Y, Z = polygon((-b, 0), (b, 0), (b, T - wedge), (-b, T + wedge))
    bm = b**2 / (3 * T)
    from_B = Matrix([0, -Y / area, T / 2 + bm - gm - Z / area])
    yield at(bm=bm).lever - turned(from_B, FORWARD, heel).dot(PORT)


@proof(stability.centre_of_mass, "the masses have no moment about it")
def _(at: Subject, solid: Matrix, origin: Matrix) -> Residuals:
    yield solid[1:, :] + solid[0] * (origin - at().centre)


@proof(
    stability.cross_curve,
    "it is the righting moment of a unit of buoyancy, with the weight at K",
    restricted="rotation",
)
def _(at: Subject, heel: Expr, trim: Expr) -> Residuals:
    turn, K, B = attitude(heel, trim), vector("K"), vector("B")
    yield at(rotation=turn, Y_B=B[1], origin=-turn.T * K).lever + unbalanced((B, UP), (K, -UP))[3]


@proof(
    stability.area_between,
    "the work of the righting moment about her length, at the mean of the two trims, is the gain in energy",
)
def _(at: Subject, start: Matrix, end: Matrix) -> Residuals:
    work = [(at().area * FORWARD).dot(turned(FORWARD, PORT, trim)) for trim in (start[1], end[1])]
    yield start[0] + sum(work) / 2 - end[0]


@proof(stability.freeboard, "so far under the turned point is the water", restricted="rotation")
def _(at: Subject, heel: Expr, trim: Expr, level: Expr, origin: Matrix, height: Expr) -> Residuals:
    turn, (X, Y) = attitude(heel, trim), vector("world", 2)
    yield at(rotation=turn, point=origin + turn.T * Matrix([X, Y, level + height])).height - height


@proof(stability.sunk_attitude, "the water is so much higher at each mark")
def _(at: Subject, draft: Expr, draft_x: Expr, trim: Expr, bow: Matrix, stern: Matrix) -> Residuals:
    found = at()
    for x, sinkage in (bow, stern):
        old = turned(FORWARD, PORT, -trim)
        mark = Matrix([x - draft_x, 0, draft + (x - draft_x) * old[2] / old[0] + sinkage - found.sunk_draft])
        yield turned(mark, PORT, found.sunk_trim).dot(UP)
    yield not_negative(cos(found.sunk_trim))


@proof(stability.trimming_couple, "a shift of mass along the ship cancels the moment that lifts the bow")
def _(at: Subject, solid: Matrix, mass: Expr, trim: Expr, trimming: Expr) -> Residuals:
    total, along, *others = at().solid - solid
    yield from (total, *others, unbalanced((turned(along * FORWARD, PORT, trim), -UP))[4] - mass * trimming)


@proof(stability.tilted_load, "it is the same moment in the ship, turned to her own heel, and its derivatives")
def _(at: Subject, tilt: Expr, trim: Expr, loading: Matrix, dh: Expr, dt: Expr) -> Residuals:
    moves, moment = [dh, dt], loading[:3, :]
    # A liquid's surface stays level, so to first order its height changes as a solid's does.
    plan = moment[:2, :] + loading[3:, :].reshape(2, 2) * Matrix(moves)
    moved = Matrix([*plan, (further(trim, dh, dt) * moment).dot(UP)])
    back = turned(moved, turned(FORWARD, PORT, trim + dt), -tilt)
    yield at().loading - rate(Matrix([*back, *back[:2, :].jacobian(moves)]), moves)


@proof(stability.tilt_lever, "it is the moment of the wedges under the tilted surface, over her mass")
def _(at: Subject, tilt: Expr, second_moment: Expr, mass: Expr) -> Residuals:
    normal = turned(UP, FORWARD, tilt)
    wedges = over_plane([0, 0, -normal[1] / normal[2]], [0, 0, 1], Matrix([0, 0, 0, 0, 0, second_moment]))
    yield mass * at(gg0=second_moment / mass).lever - wedges
