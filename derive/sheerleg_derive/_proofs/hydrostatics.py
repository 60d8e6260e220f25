"""Proofs of `models.hydrostatics`."""

from sympy import Expr, Matrix, Rational

from sheerleg_derive._proofs import proof, statuses
from sheerleg_derive._proofs._geometry import FORWARD, UP, attitude, over_plane, vector
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import hydrostatics

_AT_THE_MARK = "the water passes through the draft mark"


def _mark(heel: Expr, trim: Expr, draft_x: Expr, draft: Expr) -> tuple[dict[str, Matrix], Expr]:
    """A ship that is placed with her mark at an arbitrary point of the world, and the height of that point."""
    turn, world = attitude(heel, trim), vector("world")
    return {"rotation": turn, "origin": draft_x * FORWARD + draft * UP - turn.T * world}, world[2]


@proof(hydrostatics.level_at, _AT_THE_MARK, restricted="rotation")
def _(at: Subject, heel: Expr, trim: Expr, draft_x: Expr, draft: Expr) -> Residuals:
    placed, height = _mark(heel, trim, draft_x, draft)
    yield at(**placed).level - height


@proof(hydrostatics.draft_at, _AT_THE_MARK, restricted="rotation")
def _(at: Subject, heel: Expr, trim: Expr, draft_x: Expr, draft: Expr) -> Residuals:
    placed, height = _mark(heel, trim, draft_x, draft)
    yield at(**placed, level=height).draft - draft


statuses(hydrostatics.draft_at, {}, ("ok", {"R_zz": -1.1e-6}), ("not_finite", {"R_zz": 0.9e-6}))


@proof(
    hydrostatics.particulars,
    "the volume and the waterplane have no moments about B and F",
    positive="A",
    restricted="rotation",
)
def _(
    at: Subject, heel: Expr, trim: Expr, level: Expr, volume: Expr, moment: Matrix, waterplane: Matrix, origin: Matrix
) -> Residuals:
    turn = attitude(heel, trim)
    found = at(rotation=turn)
    yield moment - volume * turn * (found.buoyancy - origin)
    centre = Matrix([waterplane[1] / waterplane[0], waterplane[2] / waterplane[0], level])
    yield from (found.flotation[axis] - origin[axis] - centre.dot(turn[:, axis]) for axis in (0, 1))


@proof(
    hydrostatics.particulars, "BM is how far B moves for a unit slope of the water, at constant volume", positive="A"
)
def _(at: Subject, volume: Expr, waterplane: Matrix) -> Residuals:
    found, (area, *moments) = at(), waterplane[:3]
    for radius, height, axis in ((found.bml, found.kml, 0), (found.bm, found.km, 1)):
        along = [0, 1 - axis, axis]
        yield volume * radius - over_plane([-moments[axis] / area, *along[1:]], along, waterplane)
        yield height - radius - found.buoyancy[2]


@proof(
    hydrostatics.particulars,
    "these are the mass of the water, of a layer of 1 cm, and the moment of a wedge of 1 cm",
    positive="A",
)
def _(at: Subject, density: Expr, length: Expr, volume: Expr, waterplane: Matrix) -> Residuals:
    found, centimetre, middle = at(), Rational(1, 100), waterplane[1] / waterplane[0]
    yield found.displacement / density - volume
    yield found.tpc / density - over_plane([centimetre, 0, 0], [1, 0, 0], waterplane)
    yield found.mct / density - over_plane(
        [-middle * centimetre / length, centimetre / length, 0], [0, 1, 0], waterplane
    )


@proof(hydrostatics.particulars, "with no waterplane, B does not move", positive="lack")
def _(at: Subject, lack: Expr) -> Residuals:
    found = at(A=-lack)
    yield from (found.bm, found.bml, found.mct, found.km - found.buoyancy[2], found.kml - found.buoyancy[2])


@proof(
    hydrostatics.coefficients,
    "a prism of triangles has 1/2, 1, 1/2 and 1, and a pyramid 1/3, 2/3, 1/2 and 1",
    positive="length breadth depth",
)
def _(at: Subject, length: Expr, breadth: Expr, depth: Expr) -> Residuals:
    section, half = breadth * depth / 2, Rational(1, 2)
    for cb, cp in ((half, 1), (Rational(1, 3), Rational(2, 3))):
        found = at(volume=cb * length * breadth * depth, area=length * breadth, section=section)
        yield Matrix(found) - Matrix([cb, cp, half, 1])
