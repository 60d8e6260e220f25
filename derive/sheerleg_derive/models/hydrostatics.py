"""The entries of a hydrostatic table.

Ship frame: x forward, y to port, z up; world axes X, Y, Z, from the origin of the mesh.
"""

from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, Piecewise, Rational, factor_terms, solve

from sheerleg_derive import Quantity, constant, definition, derivation, let
from sheerleg_derive.mechanics.integrals import over_waterplane
from sheerleg_derive.models._ship import Density, Level, Moment, Origin, Rotation, Volume, Waterplane
from sheerleg_derive.models.afloat import liquid_mass, ship_point

__all__ = ["coefficients", "draft_at", "level_at", "particulars"]

_Draft = Annotated[Expr, Quantity("m", "z at which the water crosses the centreline")]
_DraftX = Annotated[Expr, Quantity("m", "x at which the draft is read")]
_Length = Annotated[Expr, Quantity("m", "length of the waterline")]


class Surface(NamedTuple):
    level: Level


class Reading(NamedTuple):
    draft: _Draft


class Particulars(NamedTuple):
    displacement: Annotated[Expr, Quantity("t", "displacement")]
    buoyancy: Annotated[Matrix, Quantity("m", "centre of buoyancy", "lcb tcb vcb")]
    flotation: Annotated[Matrix, Quantity("m", "centre of flotation", "lcf tcf")]
    bm: Annotated[Expr, Quantity("m", "transverse metacentric radius")]
    bml: Annotated[Expr, Quantity("m", "longitudinal metacentric radius")]
    km: Annotated[Expr, Quantity("m", "VCB + BM")]
    kml: Annotated[Expr, Quantity("m", "VCB + BML")]
    tpc: Annotated[Expr, Quantity("t/cm", "tonnes per centimetre of immersion")]
    mct: Annotated[Expr, Quantity("t m/cm", "moment to change trim one centimetre")]


class Coefficients(NamedTuple):
    cb: Annotated[Expr, Quantity("1", "block coefficient")]
    cp: Annotated[Expr, Quantity("1", "prismatic coefficient")]
    cm: Annotated[Expr, Quantity("1", "midship coefficient")]
    cw: Annotated[Expr, Quantity("1", "waterplane coefficient")]


@derivation("the plane through the draft mark")
def level_at(rotation: Rotation, draft: _Draft, draft_x: _DraftX, origin: Origin) -> Surface:
    """The level of the water at a given draft."""
    return Surface(rotation[6:, :].dot(Matrix([draft_x, 0, draft]) - origin))


@derivation("the plane through the draft mark")
def draft_at(rotation: Rotation, level: Level, draft_x: _DraftX, origin: Origin) -> Reading:
    """The draft at a given level. On her beam ends she has none."""
    draft = Dummy()
    found = solve(level_at(draft=draft).level - level, draft)[0]
    return Reading(Piecewise((found, abs(rotation[8]) > Rational(1, 10**6))))


@derivation("centroids and second moments of the volume and the waterplane")
def particulars(
    density: Density,
    length: _Length,
    rotation: Rotation,
    level: Level,
    volume: Volume,
    moment: Moment,
    waterplane: Waterplane,
    origin: Origin,
) -> Particulars:
    """Centres, metacentres, TPC and MCT. What a dry or sunk hull does not have is NaN."""
    area, turned_back = waterplane[0], rotation.reshape(3, 3).T
    buoyancy = let("B", ship_point().point)
    centre = let("F", waterplane[1:3, :] / area, "XY")

    def radius(name: str, axis: int) -> Expr:
        inertia = over_waterplane(lambda *point: (point[axis] - centre[axis]) ** 2, waterplane)
        return let(name, Piecewise((factor_terms(inertia), area > 0), (0, True)) / volume)

    bm, bml = radius("bm", 1), radius("bml", 0)
    displacement = let("displacement", liquid_mass().mass)
    flotation = (origin + turned_back * Matrix([*centre, level]))[:2, :]
    tpc = liquid_mass(volume=area * constant("m_per_cm", Rational(1, 100), "m/cm")).mass
    # The usual approximation: G is taken to be at B.
    mct = Piecewise((displacement * bml * constant("m_per_cm", Rational(1, 100), "m/cm") / length, area > 0), (0, True))
    return Particulars(displacement, buoyancy, flotation, bm, bml, buoyancy[2] + bm, buoyancy[2] + bml, tpc, mct)


@derivation("each shape over the box or prism around it")
def coefficients(
    volume: Volume,
    area: Annotated[Expr, Quantity("m^2", "area of the waterplane")],
    section: Annotated[Expr, Quantity("m^2", "wet area of the midship section")],
    length: _Length,
    breadth: Annotated[Expr, Quantity("m", "breadth of the waterline")],
    depth: Annotated[Expr, Quantity("m", "depth of the midship section's lowest point")],
) -> Coefficients:
    """The form coefficients."""
    definition("the form coefficients of naval architecture")
    ratios = [
        (volume, length * breadth * depth),
        (volume, length * section),
        (section, breadth * depth),
        (area, length * breadth),
    ]
    return Coefficients(*(Piecewise((part / whole, whole > 0)) for part, whole in ratios))
