"""What only the solvers for a floating ship need: the IS Code's thresholds, a turn's margin, and small steps between.

The manual's page on stability says where each threshold was checked.
"""

from typing import Annotated, NamedTuple

from sympy import Expr, Matrix, Max, Min, Rational, rad

from sheerleg_derive import Quantity, constant, definition, derivation, empirical, flag_if
from sheerleg_derive.mechanics.rotation import Z_UP
from sheerleg_derive.models._ship import Density, Rotation, Solid, Volume
from sheerleg_derive.models.afloat import Masses, liquid_mass

__all__ = [
    "heeling_lever",
    "margins",
    "midship_heights",
    "midship_section",
    "overturned",
    "raised",
    "required",
    "rule_angles",
    "suction",
    "turn_margin",
    "virtual_rise",
    "weather_range",
]

_UNITS = "m rad, m rad, m rad, m, deg, m, deg, m rad, deg"
_CRITERIA = "area_30 area_40 area_30_40 gz_30 gz_max_angle gm wind_heel weather_area turning_heel"

_Mass = Annotated[Expr, Quantity("t", "her own mass")]
_Draft = Annotated[Expr, Quantity("m", "depth of the keel amidships")]
_OG = Annotated[Expr, Quantity("m", "height of G above the water")]
_Steady = Annotated[Expr, Quantity("m", "sum of the levers that do not change with heel")]


def _each(prefix: str) -> str:
    return " ".join(f"{prefix}_{name}" for name in _CRITERIA.split())


class Required(NamedTuple):
    """The runtime takes each criterion's name, unit and clause from here."""

    area_30: Annotated[Expr, Quantity("m rad", "A 2.2.1: least area under GZ up to the first angle")]
    area_40: Annotated[Expr, Quantity("m rad", "A 2.2.1: least area up to the second angle")]
    area_30_40: Annotated[Expr, Quantity("m rad", "A 2.2.1: least area between the two")]
    gz_30: Annotated[Expr, Quantity("m", "A 2.2.2: least GZ that she reaches at a large heel")]
    gz_max_angle: Annotated[Expr, Quantity("deg", "A 2.2.3: least angle of the greatest GZ")]
    gm: Annotated[Expr, Quantity("m", "A 2.2.4: least GM")]
    wind_heel: Annotated[Expr, Quantity("deg", "A 2.3.1.2: greatest heel in a steady wind")]
    weather_area: Annotated[Expr, Quantity("m rad", "A 2.3.1.4: least area b")]
    turning_heel: Annotated[Expr, Quantity("deg", "A 3.1.2: greatest heel in a turn")]


class Margins(NamedTuple):
    margin: Annotated[Matrix, Quantity(_UNITS, "negative if the criterion is not met", _each("margin"))]


class Angles(NamedTuple):
    first: Annotated[Expr, Quantity("deg", "A 2.2.1: where the first area ends")]
    second: Annotated[Expr, Quantity("deg", "A 2.2.1: where the second area ends")]
    large_heel: Annotated[Expr, Quantity("deg", "A 2.2.2: from where GZ counts")]
    gust: Annotated[Expr, Quantity("deg", "A 2.3.1.4: where area b ends at the latest")]


class Excess(NamedTuple):
    excess: Annotated[Expr, Quantity("1", "positive if she is past the limit")]


class Heights(NamedTuple):
    draft: _Draft
    OG: _OG
    resistance_depth: Annotated[Expr, Quantity("m", "default depth of the centre of lateral resistance")]


class Section(NamedTuple):
    area: Annotated[Expr, Quantity("m^2", "wet area, in the section's own plane")]
    depth: Annotated[Expr, Quantity("m", "depth of its lowest point, in that plane")]


class Suction(NamedTuple):
    suction: Annotated[Expr, Quantity("t", "mass whose weight is the downward force")]


class Rise(NamedTuple):
    gg0: Annotated[Expr, Quantity("m", "virtual rise of G")]


class Margin(NamedTuple):
    margin: Annotated[Expr, Quantity("m", "righting lever that is left")]


class Lever(NamedTuple):
    lever: Annotated[Expr, Quantity("m", "whole heeling lever")]


@derivation("IS Code 2008, A 2.2, 2.3.1 and 3.1.2")
def required(
    deck_edge: Annotated[Expr, Quantity("deg", "angle at which the deck edge goes under; infinite if it does not")],
    area_a: Annotated[Expr, Quantity("m rad", "area a of the weather criterion")],
) -> Required:
    """What each criterion asks for."""
    empirical("IS Code 2008, A 2.2, 2.3.1 and 3.1.2")
    return Required(
        area_30=constant("least_area_30", Rational("0.055"), "m rad"),
        area_40=constant("least_area_40", Rational("0.09"), "m rad"),
        area_30_40=constant("least_area_30_40", Rational("0.03"), "m rad"),
        gz_30=constant("least_gz", Rational("0.2"), "m"),
        gz_max_angle=rad(25),
        gm=constant("least_gm", Rational("0.15"), "m"),
        wind_heel=Min(Rational("0.8") * deck_edge, rad(16)),
        weather_area=area_a,
        turning_heel=rad(10),
    )


@derivation("IS Code 2008, A 2.2, 2.3.1 and 3.1.2")
def margins(
    asked: Annotated[Matrix, Quantity(_UNITS, "what the criterion asks for", _each("required"))],
    actual: Annotated[Matrix, Quantity(_UNITS, "what she has", _each("actual"))],
) -> Margins:
    """How far she is on the safe side of each criterion."""
    definition("the two heels are upper limits, and the rest are lower limits")
    signs = [-1 if name.endswith("_heel") else 1 for name in _CRITERIA.split()]
    return Margins(Matrix(signs).multiply_elementwise(actual - asked))


@derivation("IS Code 2008, A 2.2 and 2.3.1.4")
def rule_angles(flooding: Annotated[Expr, Quantity("deg", "angle of downflooding; infinite if none")]) -> Angles:
    """The angles at which the criteria read the GZ curve. Each area stops at downflooding."""
    empirical("IS Code 2008, A 2.2 and 2.3.1.4")
    return Angles(Min(flooding, rad(30)), Min(flooding, rad(40)), rad(30), Min(flooding, rad(50)))


# The Code's numbers hide their units.
@derivation("IS Code 2008, A 2.3.5", [{"breadth": 13, "draft": 5, "OG": -0.4, "period": 11}], check_units=False)
def weather_range(
    breadth: Annotated[Expr, Quantity("m", "breadth")],
    draft: _Draft,
    OG: _OG,
    period: Annotated[Expr, Quantity("s", "period of roll")],
) -> Excess:
    """Whether she is unlike the ships on which the weather criterion's tables are based."""
    empirical("IS Code 2008, A 2.3.5")
    widest, lowest, highest, slowest = "3.5", "0.7", "1.5", "20"
    height = 1 + OG / draft
    excess = Max(
        breadth / draft - Rational(widest),
        Rational(lowest) - height,
        height - Rational(highest),
        period / Rational(slowest) - 1,
    )
    ships = f"B/d under {widest}, KG/d from {lowest} to {highest} and a roll period under {slowest} s"
    flag_if(excess > 0, "beyond_weather", f"the weather criterion's tables are meant for {ships}")
    return Excess(excess)


@derivation("an assumed limit, of about 78 degrees")
def overturned(rotation: Rotation) -> Excess:
    """Whether a ship at rest counts as capsized or on end."""
    definition("an assumed limit, of about 78 degrees from upright")
    return Excess(Rational(1, 5) - rotation[8])


@derivation("heights from the waterline amidships")
def midship_heights(
    water: Annotated[Expr, Quantity("m", "z of the water amidships")],
    keel: Annotated[Expr, Quantity("m", "z of the keel there")],
    kg: Annotated[Expr, Quantity("m", "z of G")],
) -> Heights:
    """What the heeling levers need. The water is taken to resist at half the draft."""
    definition("half the draft, as in the IS Code 2008, A 2.3.2", "resistance_depth")
    return Heights(water - keel, kg - water, (water - keel) / 2)


@derivation("projection on a vertical plane")
def midship_section(
    seen_area: Annotated[Expr, Quantity("m^2", "wet area of the section, projected on a vertical plane")],
    seen_depth: Annotated[Expr, Quantity("m", "vertical depth of its lowest point")],
    tilt: Annotated[Expr, Quantity("1", "cosine of the angle between the two planes")],
) -> Section:
    """The wet section of a trimmed ship."""
    return Section(seen_area / tilt, seen_depth / tilt)


@derivation("moments of mass")
def raised(solid: Solid, mass: _Mass, rise: Annotated[Expr, Quantity("m", "rise of G")]) -> Masses:
    """Move her centre of gravity straight up."""
    return Masses(solid + Matrix([0, *(mass * rise * Z_UP)]))


@derivation("balance of vertical forces")
def suction(density: Density, volume: Volume, mass: _Mass) -> Suction:
    """What holds a ship under way down at this displaced volume."""
    return Suction(liquid_mass(density=density, volume=volume).mass - mass)


@derivation("moments of mass")
def virtual_rise(
    mass: _Mass,
    carried: Annotated[Expr, Quantity("t", "her mass and any suction, which acts at G")],
    real_z: Annotated[Expr, Quantity("m", "z of G")],
    virtual_z: Annotated[Expr, Quantity("m", "z of G with each liquid at its own metacentre")],
) -> Rise:
    """The rise of G that stands for the free surfaces."""
    return Rise(mass * (virtual_z - real_z) / carried)


@derivation("balance of heeling moments")
def turn_margin(
    gz: Annotated[Expr, Quantity("m", "GZ with the liquids as they lie in the turn")], steady: _Steady
) -> Margin:
    """The further heeling lever that she could bear at one heel. At the first peak of GZ it is the turn's margin."""
    return Margin(gz - steady)


@derivation("balance of heeling moments")
def heeling_lever(
    at_rest: Annotated[Expr, Quantity("m", "GZ with the liquids level")],
    gz: Annotated[Expr, Quantity("m", "GZ at that heel with the liquids as they lie in the turn")],
    steady: _Steady,
) -> Lever:
    """The lever that leaves the turn's margin when it is drawn against her usual GZ curve."""
    return Lever(at_rest - turn_margin(gz=gz, steady=steady).margin)
