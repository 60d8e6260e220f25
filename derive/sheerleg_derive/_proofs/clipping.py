"""Proofs of `models.clipping`."""

from sympy import Expr, Matrix, cos, zeros

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._geometry import (
    FORWARD,
    PORT,
    UP,
    attitude,
    further,
    not_negative,
    over_simplex,
    polygon,
    rate,
    vector,
    wall_sided,
    waterplane_terms,
)
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import clipping

_ORIGIN = zeros(3, 1)


def _cone(*corners: Matrix) -> Matrix:
    return over_simplex(lambda point: [1, *point], [_ORIGIN, *corners])


@proof(clipping.rotation, "it is a turn about her length, and then one about the world's Y")
def _(at: Subject, heel: Expr, trim: Expr) -> Residuals:
    yield at().rotation - attitude(heel, trim).reshape(9, 1)


@proof(clipping.cone, "these are the integrals over the tetrahedron")
def _(at: Subject, a: Matrix, b: Matrix, c: Matrix) -> Residuals:
    yield at().cone - _cone(a, b, c)


@proof(clipping.cone, "the area is that of Heron's formula")
def _(at: Subject, a: Matrix, b: Matrix, c: Matrix) -> Residuals:
    p, q, r = (side.dot(side) for side in (a - b, b - c, c - a))
    yield 16 * at().area ** 2 - (2 * (p * q + q * r + r * p) - p**2 - q**2 - r**2)
    yield not_negative(at().area)


@proof(
    clipping.cut_corner,
    "these are the integrals over the corner, whose ends are at zero height",
    restricted="whole_cone",
)
def _(
    at: Subject, rotation: Matrix, a: Matrix, b: Matrix, c: Matrix, h_a: Expr, s: Expr, t: Expr, whole_area: Expr
) -> Residuals:
    p, q = (1 - s) * a + s * b, (1 - t) * a + t * c
    found = at(h_b=h_a * (s - 1) / s, h_c=h_a * (t - 1) / t, whole_cone=_cone(a, b, c)[0])
    yield found.cone - _cone(a, p, q)
    yield found.area * (b - a).cross(c - a) - whole_area * (p - a).cross(q - a)
    yield found.edge - Matrix([(rotation.reshape(3, 3) * end).dot(axis) for end in (p, q) for axis in (FORWARD, PORT)])


@proof(clipping.waterplane_sector, "these are the integrals over the triangle")
def _(at: Subject, edge: Matrix) -> Residuals:
    yield at().waterplane - over_simplex(waterplane_terms, [zeros(2, 1), edge[:2, :], edge[2:, :]])


@proof(clipping.immersion, "it adds the integrals over the pyramid to a triangle of the waterplane")
def _(at: Subject, rotation: Matrix, level: Expr, cones: Matrix) -> Residuals:
    corners = [vector(name, 2) for name in "pqr"]
    found = at(waterplane=over_simplex(waterplane_terms, corners))
    lid = _cone(*(Matrix([*corner, level]) for corner in corners))
    yield from (found.volume - cones[0] - lid[0], found.moment - rotation.reshape(3, 3) * cones[1:, :] - lid[1:, :])


@proof(clipping.immersion_rates, "these are the derivatives of the integrals under the moved plane")
def _(
    at: Subject, trim: Expr, level: Expr, volume: Expr, moment: Matrix, waterplane: Matrix, dl: Expr, dh: Expr, dt: Expr
) -> Residuals:
    wet = wall_sided(further(trim, dh, dt), dl, level, volume, moment, waterplane)
    for found, move in zip(at(), (dl, dh, dt), strict=True):
        yield found - rate(Matrix([wet.volume, *wet.moment]), [dl, dh, dt], move)


@proof(clipping.section_edge, "these place the turned ends, and the tilt is the cosine of trim", restricted="rotation")
def _(at: Subject, heel: Expr, trim: Expr, level: Expr, ends: Matrix) -> Residuals:
    turn = attitude(heel, trim)
    found, (p, q) = at(rotation=turn), (turn * (y * PORT + z * UP) for y, z in (ends[:2], ends[2:]))
    yield (p + found.width * PORT - q).dot(PORT)
    yield from ((end + depth * UP).dot(UP) - level for end, depth in zip((p, q), found.depths, strict=True))
    yield from (found.tilt**2 - cos(trim) ** 2, not_negative(found.tilt))


@proof(clipping.section_strip, "it is the area of the trapezium or the triangle that is under water", positive="p q")
def _(at: Subject, width: Expr, p: Expr, q: Expr) -> Residuals:
    crossing = width * p / (p + q)
    yield at(depth_p=p, depth_q=q).area - polygon((0, 0), (0, -p), (width, -q), (width, 0))[0]
    yield at(depth_p=p, depth_q=-q).area - polygon((0, 0), (0, -p), (crossing, 0))[0]
    yield at(depth_p=-p, depth_q=q).area - polygon((crossing, 0), (width, -q), (width, 0))[0]
    yield at(depth_p=-p, depth_q=-q).area
