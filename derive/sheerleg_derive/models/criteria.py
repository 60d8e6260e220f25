"""Formulas of the IMO 2008 Intact Stability Code, part A. They are empirical rules, so they are entered, not derived.

The manual's page on stability says where each constant was checked.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, NamedTuple

from sympy import Dummy, Expr, Matrix, Max, Piecewise, Rational, integrate, pi, sqrt

from sheerleg_derive import Quantity, derivation, empirical, let

__all__ = ["roll_to_windward", "surplus_area", "turning_lever", "wind_levers"]

_X1 = {2.4: 1, 2.5: 0.98, 2.6: 0.96, 2.7: 0.95, 2.8: 0.93, 2.9: 0.91, 3: 0.9, 3.1: 0.88, 3.2: 0.86, 3.4: 0.82, 3.5: 0.8}
_X2 = {0.45: 0.75, 0.5: 0.82, 0.55: 0.89, 0.6: 0.95, 0.65: 0.97, 0.7: 1}
_K = {0: 1, 1: 0.98, 1.5: 0.95, 2: 0.88, 2.5: 0.79, 3: 0.74, 3.5: 0.72, 4: 0.7}
_S: dict[float, float] = {6: 0.1, 7: 0.098, 8: 0.093, 12: 0.065, 14: 0.053, 16: 0.044, 18: 0.038, 20: 0.035}
_GRAVITY = Rational("9.81")

_Length = Annotated[Expr, Quantity("m", "length of the waterline")]
_Draft = Annotated[Expr, Quantity("m", "mean draft")]
_OG = Annotated[Expr, Quantity("m", "height of G above the water")]
_SHIP = {"length": 80, "breadth": 13, "draft": 5, "block": 0.62, "OG": -0.4, "gm": 0.9, "keels": 18, "sharp": 0}


class Surplus(NamedTuple):
    surplus: Annotated[Expr, Quantity("m rad", "area of GZ above the lever")]


class Wind(NamedTuple):
    steady: Annotated[Expr, Quantity("m", "lever of the steady wind, lw1")]
    gust: Annotated[Expr, Quantity("m", "lever of the gust, lw2")]


class Roll(NamedTuple):
    roll: Annotated[Expr, Quantity("deg", "angle of roll to windward")]
    period: Annotated[Expr, Quantity("s", "period of roll")]


class Turning(NamedTuple):
    lever: Annotated[Expr, Quantity("m", "heeling lever")]


# The Code's numbers hide their units.
@derivation("IS Code 2008, A 2.3.2", check_units=False)
def wind_levers(
    pressure: Annotated[Expr, Quantity("Pa", "wind pressure")],
    area: Annotated[Expr, Quantity("m^2", "lateral area above the water")],
    height: Annotated[Expr, Quantity("m", "height of its centre above the water")],
    draft: _Draft,
    mass: Annotated[Expr, Quantity("t", "displacement")],
) -> Wind:
    """The wind's heeling levers, with the water's reaction at half the draft."""
    empirical("IS Code 2008, A 2.3.2")
    steady = let("steady", pressure * area * (height + draft / 2) / (1000 * _GRAVITY * mass))
    return Wind(steady, Rational(3, 2) * steady)


# The Code's numbers hide their units.
@derivation("IS Code 2008, A 2.3.4", [_SHIP, {**_SHIP, "sharp": 1, "gm": 0.3}], check_units=False)
def roll_to_windward(
    length: _Length,
    breadth: Annotated[Expr, Quantity("m", "breadth")],
    draft: _Draft,
    block: Annotated[Expr, Quantity("1", "block coefficient")],
    OG: _OG,
    gm: Annotated[Expr, Quantity("m", "metacentric height, with free surface")],
    keels: Annotated[Expr, Quantity("m^2", "area of the bilge keels and bar keel")],
    sharp: Annotated[Expr, Quantity("1", "1 for sharp bilges, and 0 for round ones")],
) -> Roll:
    """How far the waves roll her. With no positive GM the period is endless."""
    empirical("IS Code 2008, A 2.3.4")
    ratio, keel_share = let("ratio", breadth / draft), let("keel_share", 100 * keels / (length * breadth))
    C = let("C", Rational("0.373") + Rational("0.023") * ratio - Rational("0.043") * length / 100)
    period = let("period", 2 * C * breadth / sqrt(Max(gm, Rational(1, 10**12))))
    k = let("k", Piecewise((Rational("0.7"), sharp > 0), (_between(_K, keel_share), True)))
    r = let("r", Rational("0.73") + Rational("0.6") * OG / draft)
    X1, X2, s = let("X1", _between(_X1, ratio)), let("X2", _between(_X2, block)), let("s", _between(_S, period))
    return Roll(109 * k * X1 * X2 * sqrt(r * s) * pi / 180, period)


@derivation("IS Code A 2.3.1.4: the work of a steady heeling lever")
def surplus_area(
    lever: Annotated[Expr, Quantity("m", "the heeling lever")],
    angles: Annotated[Matrix, Quantity("deg", "where the area starts and stops", "start stop")],
    areas: Annotated[Matrix, Quantity("m rad", "area under GZ from upright to each", "area_start area_stop")],
) -> Surplus:
    """Area b of the weather criterion. Area a is its negative, from the roll to windward."""
    return Surplus(areas[1] - areas[0] - integrate(lever, (Dummy(), *angles)))


# The Code's numbers hide their units.
@derivation("IS Code 2008, A 3.1.2", check_units=False)
def turning_lever(
    speed: Annotated[Expr, Quantity("m/s", "service speed")], length: _Length, draft: _Draft, OG: _OG
) -> Turning:
    """The heeling moment of a passenger ship in a turn, over her weight."""
    empirical("IS Code 2008, A 3.1.2")
    return Turning(Rational("0.2") * speed**2 / length * (OG + draft / 2) / _GRAVITY)


def _between(table: Mapping[float, float], x: Expr) -> Expr:
    """Linear between the rows of a table, and constant beyond them."""
    rows = [(Rational(str(key)), Rational(str(value))) for key, value in table.items()]
    pieces = [(y0 + (y1 - y0) * (x - x0) / (x1 - x0), x <= x1) for (x0, y0), (x1, y1) in pairwise(rows)]
    return Piecewise((rows[0][1], x <= rows[0][0]), *pieces, (rows[-1][1], True))
