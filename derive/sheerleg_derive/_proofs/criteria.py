"""Proofs of `models.criteria`."""

from sympy import Expr, Matrix, Rational, integrate, rad, sqrt

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import criteria

# The Code's tables 2.3.4-1 to -4, entered a second time so that a slip in either copy shows.
_TABLES = {
    "X1": ("2.4 2.5 2.6 2.7 2.8 2.9 3.0 3.1 3.2 3.4 3.5", "1.0 0.98 0.96 0.95 0.93 0.91 0.90 0.88 0.86 0.82 0.80"),
    "X2": ("0.45 0.50 0.55 0.60 0.65 0.70", "0.75 0.82 0.89 0.95 0.97 1.00"),
    "k": ("0 1.0 1.5 2.0 2.5 3.0 3.5 4.0", "1.0 0.98 0.95 0.88 0.79 0.74 0.72 0.70"),
    "s": ("6 7 8 12 14 16 18 20", "0.100 0.098 0.093 0.065 0.053 0.044 0.038 0.035"),
}
_AS_IN_THE_CODE = "it agrees with a second entry of the Code's formula"


def _between_rows(table: str, gap: int) -> tuple[Expr, Expr]:
    """A key a third of the way across a gap between rows, and its value. The end gaps are beyond the table."""
    keys, values = ([Rational(one) for one in column.split()] for column in _TABLES[table])
    keys, values = [keys[0] - Rational(1, 10), *keys, keys[-1] + 1], [values[0], *values, values[-1]]
    gap %= len(keys) - 1
    return (2 * keys[gap] + keys[gap + 1]) / 3, (2 * values[gap] + values[gap + 1]) / 3


@proof(criteria.wind_levers, _AS_IN_THE_CODE)
def _(at: Subject, pressure: Expr, area: Expr, Z: Expr, draft: Expr, mass: Expr) -> Residuals:
    found = at(height=Z - draft / 2)
    yield from (9810 * mass * found.steady - pressure * area * Z, 2 * found.gust - 3 * found.steady)


@proof(criteria.roll_to_windward, f"{_AS_IN_THE_CODE}, between each two rows of its tables")
def _(at: Subject) -> Residuals:
    length, draft, OG = 80, 5, Rational(1, 2)
    for gap in range(13):
        (ratio, X1), (block, X2), (share, k), (period, s) = (_between_rows(table, gap) for table in _TABLES)
        breadth, sharp = ratio * draft, int(gap == 12)
        C = (373 + 23 * ratio - Rational(43 * length, 100)) / 1000
        ship = {"length": length, "breadth": breadth, "draft": draft, "block": block, "OG": OG, "sharp": sharp}
        found = at(**ship, gm=(2 * C * breadth / period) ** 2, keels=share * length * breadth / 100)
        degrees = 109 * (Rational(7, 10) if sharp else k) * X1 * X2 * sqrt(s * (73 + 60 * OG / draft) / 100)
        yield from (found.period - period, found.roll - rad(degrees))


@proof(criteria.surplus_area, "it is the integral of GZ less the lever")
def _(at: Subject, lever: Expr, angles: Matrix, gz: Expr, slope: Expr, heel: Expr) -> Residuals:
    curve = gz + slope * heel
    found = at(areas=[integrate(curve, (heel, 0, end)) for end in angles])
    yield found.surplus - integrate(curve - lever, (heel, *angles))


@proof(criteria.turning_lever, _AS_IN_THE_CODE)
def _(at: Subject, speed: Expr, length: Expr, draft: Expr, KG: Expr) -> Residuals:
    yield Rational(981, 100) * at(OG=KG - draft).lever - speed**2 / (5 * length) * (KG - draft / 2)
