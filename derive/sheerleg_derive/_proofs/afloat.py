"""Proofs of `models.afloat`."""

from sympy import Expr, Matrix

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._geometry import (
    FORWARD,
    PORT,
    UP,
    attitude,
    further,
    rate,
    turned,
    unbalanced,
    vector,
    wall_sided,
)
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import afloat


@proof(afloat.add_mass, "the sum has the moments of its parts about any point")
def _(at: Subject, solid: Matrix, mass: Expr, cog: Matrix, origin: Matrix) -> Residuals:
    found = at().solid
    for point in (origin, vector("point")):
        before, after = (one[1:, :] + one[0] * (origin - point) for one in (solid, found))
        yield after - before - mass * (cog - point)


@proof(afloat.liquid_mass, "the mass of each cubic metre is the density")
def _(at: Subject, density: Expr, volume: Expr) -> Residuals:
    yield at().mass / volume - density


@proof(afloat.liquid_volume, "that volume of the liquid has this mass")
def _(at: Subject, mass: Expr) -> Residuals:
    yield at.other(afloat.liquid_mass, volume=at().volume).mass - mass


@proof(afloat.ship_point, "the volume has no moment about this point", restricted="rotation")
def _(at: Subject, heel: Expr, trim: Expr, volume: Expr, moment: Matrix, origin: Matrix) -> Residuals:
    turn = attitude(heel, trim)
    yield moment - volume * turn * (at(rotation=turn).point - origin)


@proof(afloat.solid_load, "these are the turned moments, and their derivatives", restricted="rotation")
def _(at: Subject, heel: Expr, trim: Expr, solid: Matrix) -> Residuals:
    turn = attitude(heel, trim)
    moment = turn * solid[1:, :]
    yield at(rotation=turn).loading - Matrix([*moment, *moment[:2, :].jacobian([heel, trim])])


@proof(
    afloat.liquid_load, "at this level the liquid has its volume and this load, as she heels and trims", positive="A"
)
def _(
    at: Subject,
    density: Expr,
    wanted: Expr,
    trim: Expr,
    level: Expr,
    volume: Expr,
    moment: Matrix,
    waterplane: Matrix,
    dl: Expr,
    dt: Expr,
    dh: Expr,
) -> Residuals:
    moves, found = [dl, dt, dh], at()
    Z, Z_heel, Z_trim = found.surface
    wet = wall_sided(further(trim, dh, dt), dl, level, volume, moment, waterplane)
    held = Matrix([wet.volume, *wet.moment])
    by_level, by_trim, by_heel = (rate(held, moves, one) for one in moves)
    now, heeling, trimming = (
        rate(held, moves) + by_level * (Z - level),
        by_heel + by_level * Z_heel,
        by_trim + by_level * Z_trim,
    )
    yield from (now[0] - wanted, heeling[0], trimming[0])
    yield found.loading - density * Matrix([*now[1:], heeling[1], trimming[1], heeling[2], trimming[2]])


@proof(afloat.liquid_load, "with no free surface it moves as a solid")
def _(at: Subject, density: Expr, trim: Expr, level: Expr, moment: Matrix, dt: Expr, dh: Expr) -> Residuals:
    found, carried = at(waterplane=[0] * 6), density * further(trim, dh, dt) * moment
    yield found.loading - rate(Matrix([*carried, *carried[:2, :].jacobian([dh, dt])]), [dh, dt])
    yield found.surface - Matrix([level, 0, 0])


def _levers(at: Subject, mass: Expr, trim: Expr, loading: Matrix, N_X_trim: Expr) -> tuple[Matrix, Matrix]:
    """Residuals of the levers, as the moments of the weight at G, and the trimming moment that is left."""
    dh, dt = vector("move", 2)
    found = at(N_X_trim=N_X_trim)
    N_X, N_Y, N_Z, N_X_heel, _, N_Y_heel, N_Y_trim = loading
    from_B = Matrix([N_X + N_X_heel * dh + N_X_trim * dt, N_Y + N_Y_heel * dh + N_Y_trim * dt, N_Z]) / mass
    heeling, bow_down, _ = unbalanced((from_B, -UP))[3:]
    follows = {dt: found.trim_step + found.trim_rate * dh}
    righting, left = (one.subs(follows) for one in (-heeling, mass * bow_down))
    about_X = turned(FORWARD, PORT, trim).dot(FORWARD)
    residuals = [
        found.gz - rate(righting, [dh]),
        found.gz_slope - rate(righting, [dh], dh),
        found.gm * about_X + heeling.diff(dh),
        found.gml + bow_down.diff(dt),
        found.trimming + rate(bow_down, [dh, dt]),
        found.energy - from_B.dot(UP),
    ]
    return Matrix(residuals), Matrix([rate(left, [dh]), rate(left, [dh], dh)])


@proof(
    afloat.levers,
    "they are the couple of weight and buoyancy and its rates, with the trim in balance if it is free",
    positive="k",
)
def _(at: Subject, mass: Expr, trim: Expr, free: Expr, loading: Matrix, k: Expr) -> Residuals:
    residuals, left = _levers(at, mass, trim, loading, -k)
    yield from (residuals, left - (1 - free) * Matrix([loading[0], loading[3]]))


@proof(afloat.levers, "she is not trimmed towards a balance that is unstable", positive="k")
def _(at: Subject, mass: Expr, trim: Expr, loading: Matrix, k: Expr) -> Residuals:
    found = at(N_X_trim=k)
    yield from (_levers(at, mass, trim, loading, k)[0], found.trim_step, found.trim_rate)
