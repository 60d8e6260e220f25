"""What only a grounding's survey and its plan need."""

from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, diag, integrate, ones, simplify, solve, zeros

from sheerleg_derive import Quantity, derivation, let
from sheerleg_derive.mechanics.balance import solve_linear
from sheerleg_derive.mechanics.rotation import ship_to_world
from sheerleg_derive.models._ship import Density, Heel, Level, Moment, Origin, Rotation, Solid, Volume
from sheerleg_derive.models.afloat import Masses, liquid_mass

__all__ = ["as_masses", "deflection", "equivalent_masses", "neutral_point", "on_plane", "slope_of_heel", "unlisted"]

_Arms = Annotated[Matrix, Quantity("m", "distance to the place on each axis", "arm_x arm_y arm_z")]
_X = Annotated[Expr, Quantity("m", "x in the ship frame")]


class Shares(NamedTuple):
    shares: Annotated[Matrix, Quantity("1", "share of the mass at each place", "at_origin along_x along_y along_z")]


class Placed(NamedTuple):
    masses: Annotated[Matrix, Quantity("t", "mass at each place", "at_origin along_x along_y along_z")]


class Rise(NamedTuple):
    rise: Annotated[Expr, Quantity("m", "height of the bent hull above the straight one")]


class Slope(NamedTuple):
    slope_y: Annotated[Expr, Quantity("1", "gain in draft per metre to port")]


class Crossing(NamedTuple):
    Z: Annotated[Expr, Quantity("m", "where the line meets the plane")]


class Neutral(NamedTuple):
    x: _X


def _shared(solid: Matrix, arms: Matrix) -> Matrix:
    places = zeros(3, 1).row_join(diag(*arms))
    return places.col_join(ones(1, 4)).LUsolve(solid[1:, :].col_join(solid[:1, :]))


@derivation("equal mass and equal moments")
def equivalent_masses(
    point: Annotated[Matrix, Quantity("m", "where the mass is", "x y z")],
    origin: Origin,
    arms: _Arms,
) -> Shares:
    """Share a mass among the origin and one place on each axis from it, so that its centre stays where it is."""
    return Shares(_shared(Matrix([1, *(point - origin)]), arms))


@derivation("equal mass and equal moments")
def as_masses(solid: Solid, arms: _Arms) -> Placed:
    """The same for a sum of masses, which may be a couple with no centre."""
    return Placed(_shared(solid, arms))


@derivation("a beam of uniform curvature")
def deflection(
    hog: Annotated[Expr, Quantity("m", "height of her middle above the line between her ends")],
    x: _X,
    middle: Annotated[Expr, Quantity("m", "x of her middle")],
    half_length: Annotated[Expr, Quantity("m", "half her length")],
) -> Rise:
    """The shape of a hogged hull. Its mean is zero, so that her weights as a whole keep their height."""
    s, curvature, constant = Dummy(), Dummy(), Dummy()
    shape = integrate(curvature, s, s) + constant
    found = solve([shape.subs(s, 0) - shape.subs(s, 1) - hog, integrate(shape, (s, -1, 1))], [curvature, constant])
    return Rise(shape.subs(found).factor().subs(s, let("s", (x - middle) / half_length)))


@derivation("the normal of a plane")
def slope_of_heel(heel: Heel) -> Slope:
    """How the drafts of a heeled ship change across her, at any trim."""
    up = ship_to_world(heel, Dummy(real=True))[2, :]
    return Slope(simplify(-up[1] / up[2]))


@derivation("a line and a plane")
def on_plane(
    rotation: Rotation,
    line: Annotated[Matrix, Quantity("m", "a vertical line", "X Y")],
    z: Annotated[Expr, Quantity("m", "z of the plane, in the ship frame")],
    z0: Annotated[Expr, Quantity("m", "z of the mesh's origin")],
) -> Crossing:
    """Where a vertical line meets a plane that is level in the ship, such as her baseline."""
    Z = Dummy()
    return Crossing(solve((rotation.reshape(3, 3).T * Matrix([*line, Z]))[2] + z0 - z, Z)[0])


# A tonne stands for its weight here.
@derivation("superposition of small loads", check_units=False)
def neutral_point(
    rotation: Rotation,
    level: Level,
    x0: Annotated[Expr, Quantity("m", "x of the mesh's origin")],
    rates: Annotated[
        Matrix,
        Quantity(
            "1, 1/m, 1/m", "gain in reaction for an upward force, and for moments about X and Y", "by_Z by_A by_B"
        ),
    ],
) -> Neutral:
    """The point of her centreline, at the height of the water, at which a small weight leaves the reaction alone."""
    x, z, weight = Dummy(), Dummy(), Matrix([0, 0, -1])
    arm = rotation.reshape(3, 3) * Matrix([x, 0, z])
    change = rates.dot(Matrix([weight[2], *arm.cross(weight)[:2]]))
    return Neutral(x0 + solve_linear([change, arm[2] - level], [x, z], "determinant")[0][0])


@derivation("Archimedes' principle, and balance of moments")
def unlisted(
    density: Density,
    kg: Annotated[Expr, Quantity("m", "height of her G above the mesh's origin")],
    rotation: Rotation,
    volume: Volume,
    moment: Moment,
    listed: Annotated[
        Matrix,
        Quantity("t, t m, t m, t m", "the known mass, its world moments, and its moment of height", "mass N_X N_Y N_z"),
    ],
) -> Masses:
    """What a floating ship must have aboard besides the known masses, to lie as she does."""
    displacement, M_x, M_y = let("displacement", liquid_mass().mass), Dummy(), Dummy()
    M_z = let("height", displacement * kg - listed[3])
    balance = (rotation.reshape(3, 3) * Matrix([M_x, M_y, M_z]) - density * moment)[:2, :] + listed[1:3, :]
    return Masses(Matrix([displacement - listed[0], *solve_linear([*balance], [M_x, M_y], "determinant")[0], M_z]))
