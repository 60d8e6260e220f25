"""The tables of a stability booklet, for a ship upright on an even keel."""

from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, Rational, factor_terms, integrate, sqrt

from sheerleg_derive import Quantity, constant, derivation, let
from sheerleg_derive.mechanics.integrals import over_waterplane
from sheerleg_derive.models._ship import Density, Solid, Volume, Waterplane
from sheerleg_derive.models.afloat import Masses, liquid_mass

__all__ = ["add_free_surface", "hydrostatic_row", "surface_breadth"]


class Row(NamedTuple):
    displacement: Annotated[Expr, Quantity("t", "displacement")]
    lcb: Annotated[Expr, Quantity("m", "x of the centre of buoyancy")]
    kb: Annotated[Expr, Quantity("m", "its z")]
    lcf: Annotated[Expr, Quantity("m", "x of the centre of flotation")]
    tpc: Annotated[Expr, Quantity("t/cm", "tonnes per centimetre of immersion")]
    mct: Annotated[Expr, Quantity("t m/cm", "moment to change trim one centimetre")]
    km: Annotated[Expr, Quantity("m", "z of the transverse metacentre")]
    kml: Annotated[Expr, Quantity("m", "z of the longitudinal metacentre")]


class Breadth(NamedTuple):
    breadth: Annotated[Expr, Quantity("m", "breadth of the rectangle")]


@derivation("centroids and second moments of the volume and the waterplane")
def hydrostatic_row(
    density: Density,
    length: Annotated[Expr, Quantity("m", "length between perpendiculars")],
    volume: Volume,
    moment: Annotated[Matrix, Quantity("m^4", "moments of that volume", "moment_x moment_z")],
    waterplane: Waterplane,
) -> Row:
    """One row of a hydrostatic table. It has no branch, so that whole arrays of trial hulls can pass through it."""
    area, per_cm = waterplane[0], constant("m_per_cm", Rational(1, 100), "m/cm")
    lcb, kb = let("B", moment / volume, "xz")
    centre = let("F", waterplane[1:3, :] / area, "XY")

    def radius(name: str, axis: int) -> Expr:
        return let(name, factor_terms(over_waterplane(lambda *at: (at[axis] - centre[axis]) ** 2, waterplane)) / volume)

    bm, bml, displacement = radius("bm", 1), radius("bml", 0), let("displacement", liquid_mass().mass)
    tpc, mct = liquid_mass(volume=area * per_cm).mass, displacement * bml * per_cm / length
    return Row(displacement, lcb, kb, centre[0], tpc, mct, kb + bm, kb + bml)


@derivation("the second moment of a rectangle")
def surface_breadth(
    area: Annotated[Expr, Quantity("m^2", "area of a liquid's surface")],
    inertia: Annotated[Expr, Quantity("m^4", "its second moment about its own fore-and-aft axis")],
) -> Breadth:
    """The rectangle that has the same area and the same free surface."""
    share = Dummy()
    return Breadth(sqrt(inertia / (area * integrate(share**2, (share, -Rational(1, 2), Rational(1, 2))))))


@derivation("the energy of a liquid that shifts, to second order in the heel")
def add_free_surface(solid: Solid, fsm: Annotated[Expr, Quantity("t m", "free-surface moment")]) -> Masses:
    """The virtual rise of G, which loses as much energy in a small heel as the liquid does."""
    heel = Dummy(real=True)
    # The liquid's heeling moment is `fsm` for each radian, and a height's cosine falls by half the square of the heel.
    work = integrate(fsm * heel, heel)
    return Masses(solid + Matrix([0, 0, 0, work / (heel**2 / 2)]))
