"""Proofs of `models._grounding`."""

from sympy import Expr, Matrix

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._geometry import FORWARD, PORT, UP, attitude, unbalanced
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import _grounding


@proof(_grounding.equivalent_masses, "the shares add up to one, and have no moment about the point")
def _(at: Subject, point: Matrix, origin: Matrix, arms: Matrix) -> Residuals:
    shares = at().shares
    places = [origin, *(origin + arm * axis for arm, axis in zip(arms, (FORWARD, PORT, UP), strict=True))]
    yield sum(shares) - 1
    yield Matrix.hstack(*(place - point for place in places)) * shares


@proof(_grounding.as_masses, "the masses have the same sum and the same moments")
def _(at: Subject, solid: Matrix, arms: Matrix) -> Residuals:
    masses = at().masses
    yield sum(masses) - solid[0]
    yield masses[1:, :].multiply_elementwise(arms) - solid[1:, :]


@proof(_grounding.deflection, "it is a parabola of zero mean, with level ends and this hog")
def _(at: Subject, hog: Expr, x: Expr, middle: Expr, half_length: Expr) -> Residuals:
    rise, aft, fore = at().rise, middle - half_length, middle + half_length
    yield from (rise.diff(x, 3), rise.expand().integrate((x, aft, fore)))
    yield from (at(x=middle).rise - at(x=end).rise - hog for end in (aft, fore))


@proof(_grounding.slope_of_heel, "a line across her with this slope is level")
def _(at: Subject, heel: Expr, trim: Expr) -> Residuals:
    yield (attitude(heel, trim) * (PORT + at().slope_y * UP)).dot(UP)


@proof(_grounding.on_plane, "that point of the line has this z in the ship")
def _(at: Subject, rotation: Matrix, line: Matrix, z: Expr, z0: Expr) -> Residuals:
    yield Matrix([*line, at().Z]).dot(rotation.reshape(3, 3) * UP) - (z - z0)


@proof(_grounding.neutral_point, "a weight on the water's surface there does not change the reaction")
def _(at: Subject, rotation: Matrix, level: Expr, x0: Expr, rates: Matrix) -> Residuals:
    along, up = rotation.reshape(3, 3) * FORWARD * (at().x - x0), rotation.reshape(3, 3) * UP
    yield rates.dot(unbalanced((along + up * (level - along.dot(UP)) / up.dot(UP), -UP))[2:5, :])


@proof(_grounding.unlisted, "with it, weight balances buoyancy, and G has this height")
def _(
    at: Subject, density: Expr, kg: Expr, rotation: Matrix, volume: Expr, moment: Matrix, listed: Matrix
) -> Residuals:
    mass, *moments = at().solid
    weight = rotation.reshape(3, 3) * Matrix(moments) + Matrix([listed[1], listed[2], 0])
    yield mass + listed[0] - density * volume
    yield unbalanced((weight, -UP), (density * moment, UP))[3:5, :]
    yield moments[2] + listed[3] - kg * (mass + listed[0])
