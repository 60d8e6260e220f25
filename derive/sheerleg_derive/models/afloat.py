"""The balance of a floating body, in parts that the runtime sums, and the Newton steps towards it.

World axes X, Y, Z, from the origin of the mesh. N is the moment of weight less buoyancy: N_X and N_Y vanish in
equilibrium, and N_Z is the potential energy. The sea is a liquid of negative density. Every liquid keeps its volume.
"""

from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, Piecewise, cos, solve

from sheerleg_derive import Quantity, definition, derivation, let, prove_zero
from sheerleg_derive.mechanics.integrals import immersion_jacobian, spins
from sheerleg_derive.models._ship import (
    Density,
    Level,
    Loading,
    Moment,
    Origin,
    Rotation,
    Solid,
    Trim,
    Volume,
    Waterplane,
)

__all__ = ["add_mass", "levers", "liquid_load", "liquid_mass", "liquid_volume", "ship_point", "solid_load"]

_Mass = Annotated[Expr, Quantity("t", "mass")]


class Masses(NamedTuple):
    solid: Solid


class Mass(NamedTuple):
    mass: _Mass


class Space(NamedTuple):
    volume: Volume


class Point(NamedTuple):
    point: Annotated[Matrix, Quantity("m", "the point in the ship frame", "x y z")]


class Load(NamedTuple):
    loading: Loading


class Liquid(NamedTuple):
    loading: Loading
    surface: Annotated[Matrix, Quantity("m", "the corrected level, and its rates per radian", "Z Z_heel Z_trim")]


class Levers(NamedTuple):
    gz: Annotated[Expr, Quantity("m", "righting lever, after the step in trim")]
    gz_slope: Annotated[Expr, Quantity("m", "its rate per radian of heel, as the trim follows")]
    gm: Annotated[Expr, Quantity("m", "transverse metacentric height")]
    gml: Annotated[Expr, Quantity("m", "longitudinal metacentric height")]
    trimming: Annotated[Expr, Quantity("m", "lever that lifts the bow")]
    trim_step: Annotated[Expr, Quantity("deg", "Newton's step to the balance of trim")]
    trim_rate: Annotated[Expr, Quantity("1", "change of that trim per unit of heel")]
    energy: Annotated[Expr, Quantity("m", "height of G above B")]


@derivation("moments of mass")
def add_mass(
    solid: Solid, mass: _Mass, cog: Annotated[Matrix, Quantity("m", "its centre", "x y z")], origin: Origin
) -> Masses:
    """Add a mass to a sum of masses."""
    return Masses(solid + mass * Matrix([1, *(cog - origin)]))


@derivation("density")
def liquid_mass(density: Density, volume: Volume) -> Mass:
    """The mass of a volume of liquid."""
    definition("density is mass over volume")
    return Mass(density * volume)


@derivation("Archimedes' principle")
def liquid_volume(density: Density, mass: _Mass) -> Space:
    """The volume of a mass of liquid, which is also what a floating mass displaces."""
    volume = Dummy()
    return Space(solve(liquid_mass(density=density, volume=volume).mass - mass, volume)[0])


@derivation("the centroid, turned back")
def ship_point(rotation: Rotation, volume: Volume, moment: Moment, origin: Origin) -> Point:
    """The centre of a volume, in the ship frame."""
    return Point(origin + rotation.reshape(3, 3).T * let("centre", moment / volume, "XYZ"))


@derivation("rigid rotation")
def solid_load(trim: Trim, rotation: Rotation, solid: Solid) -> Load:
    """The load of masses that stay where they are in the ship."""
    moment = let("N", rotation.reshape(3, 3) * solid[1:, :], "XYZ")
    return Load(_loading(moment, Matrix.hstack(*(spin * moment for spin in spins(trim)))))


@derivation("the transport theorem, at constant volume")
def liquid_load(
    density: Density,
    wanted: Annotated[Expr, Quantity("m^3", "the liquid's own volume")],
    trim: Trim,
    level: Level,
    volume: Volume,
    moment: Moment,
    waterplane: Waterplane,
) -> Liquid:
    """The load of a liquid with a free surface, from its immersion at a level that is nearly right."""
    jacobian = immersion_jacobian(trim, level, moment, waterplane)
    # With no free surface, as between two bodies, the level is free to be anywhere.
    per_area = let("per_area", Piecewise((1 / jacobian[0, 0], jacobian[0, 0] > 0), (0, True)))
    rise = let("rise", (wanted - volume) * per_area)
    follow = let("Z", -jacobian[0, 1:] * per_area, ["heel", "trim"])
    kept = (jacobian[0, 1:] + jacobian[0, 0] * follow).subs(zip(follow, -jacobian[0, 1:] / jacobian[0, 0], strict=True))
    prove_zero("the level follows heel and trim so as to keep the volume", kept)
    rates = jacobian[1:, 1:] + jacobian[1:, 0] * follow
    return Liquid(density * _loading(moment + jacobian[1:, 0] * rise, rates), Matrix([level + rise, *follow]))


@derivation("balance of moments, and Newton's method", [{"free": 1, "N_X_trim": -50}, {"free": 0}])
def levers(
    mass: _Mass,
    trim: Trim,
    free: Annotated[Expr, Quantity("1", "1 if she is free to trim, and 0 if not")],
    loading: Loading,
) -> Levers:
    """Righting levers and their slopes, from the summed loads."""
    N_X, N_Y, N_Z, N_X_heel, N_X_trim, N_Y_heel, N_Y_trim = loading
    compliance = let("compliance", Piecewise((-free / N_X_trim, N_X_trim < 0), (0, True)))
    step, rate = let("step", compliance * N_X), let("trim_rate", compliance * N_X_heel)
    balanced = Matrix([N_X + N_X_trim * step, N_X_heel + N_X_trim * rate])
    balanced = balanced.subs({step: compliance * N_X, rate: compliance * N_X_heel}).subs(compliance, -1 / N_X_trim)
    prove_zero("free to trim, the linearised trimming moment vanishes and stays so", balanced)
    gz, slope = (N_Y + N_Y_trim * step) / mass, (N_Y_heel + N_Y_trim * rate) / mass
    # A radian of heel turns the ship cos(trim) radians about the world's X.
    gm = N_Y_heel / (mass * cos(trim))
    return Levers(gz, slope, gm, -N_X_trim / mass, -N_X / mass, step, rate, N_Z / mass)


def _loading(moment: Matrix, rates: Matrix) -> Matrix:
    return Matrix([*moment, *rates[:2, :]])
