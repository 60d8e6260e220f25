"""The printed forms, from the machine-read copies that we hold. A slip in one may be the copy's."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from sympy import Expr, Piecewise, atan, cos, sin, symbols, tan

from sheerleg_derive import Comparison, compare
from sheerleg_derive.papers import safe_lifting, turning_capsize
from sheerleg_derive.papers._lifting import TANKER

_ANGLES = {"psi": 0.1, "theta": 0.2, "phi": 0.05}
_LIFT = {**TANKER, **_ANGLES, "T3": 300, "T4": 250, "D": 6, "d": 6}
_TURN = {"W": 778.5, "V": 3.08, "R": 35, "g": 9.8, "OG": -0.88, "h": 1.55, "gamma": 1.25, "length": 25.9, "b": 4}
_CONFUSED = "Some of its phi should be psi."


@dataclass(frozen=True)
class Printed:
    """One equation as a paper prints it, beside the derived form.

    Both are in the kernel's units, with angles in radians.

    Args:
        paper: Such as "safe-lifting".
        number: The equation's number in that paper.
        name: The symbol that it gives.
        printed: Its right-hand side, or None where our copy cannot be read.
        derived: The same quantity, from our derivation.
        kernel: The kernel of that derivation, as `module.kernel`.
        corrected: The printed form with its slips mended, if it has any.
        note: What the slip is, or what the comparison assumes.

    Example:
        >>> from sympy import symbols
        >>> from sheerleg_derive.printed import Printed
        >>> W = symbols("W")
        >>> Printed("a paper", 1, "T", printed=0.5 * W, derived=W / 2, kernel="slings.bridle").comparison
        proved equal
    """

    paper: str
    number: int
    name: str
    printed: Expr | None
    derived: Expr
    kernel: str
    corrected: Expr | None = None
    note: str = ""

    @cached_property
    def comparison(self) -> Comparison | None:
        """With angles in radians."""
        example = (
            _TURN if self.paper == "turning-capsize" else _LIFT | {"x3": 42.1} if self.number in (12, 13) else _LIFT
        )
        return None if self.printed is None else compare(self.printed, self.derived, **example)


def equations() -> list[Printed]:
    """The closed forms that the papers print.

    Returns:
        A `Printed` for each of safe-lifting (10)-(19), rope-elongation (6)-(8) and turning-capsize (1)-(8).

    Example:
        >>> from sheerleg_derive import printed
        >>> [(one.number, one.note) for one in printed.equations() if one.number == 13]
        [(13, 'The signs of x3 and xc are wrong.')]
    """
    return [*_in_a_plane(), *_in_space(), *_in_a_turn()]


def _in_a_plane() -> Iterator[Printed]:
    phi, T3, W, x1, x2, x3, y1, y2, y3, xc, yc, D = symbols("phi T3 W x1 x2 x3 y1 y2 y3 xc yc D", real=True)
    general, level = safe_lifting.tensions_2d(), safe_lifting.tensions_2d_level()
    held = (T3 * x3 - W * xc) * cos(phi) - (T3 * y3 - W * yc) * sin(phi)
    span, tilt = (x1 - x2) * cos(phi) - (y1 - y2) * sin(phi), W * (D - yc) * tan(phi)
    first = -(held - (T3 - W) * (x2 * cos(phi) - y2 * sin(phi))) / span
    second = (held - (T3 - W) * (x1 * cos(phi) - y1 * sin(phi))) / span
    paper, kernel = "safe-lifting", "safe_lifting.tensions_2d"
    yield Printed(paper, 10, "T1", first, general.T1, kernel)
    yield Printed(paper, 11, "T2", second, general.T2, kernel)
    yield Printed(paper, 12, "T1", (T3 * (x2 - x3) + W * (-x2 + xc) + tilt) / (x1 - x2), level.T1, f"{kernel}_level")
    printed, corrected = ((T3 * (-x1 + sign * x3) + W * (x1 - sign * xc) - tilt) / (x1 - x2) for sign in (-1, 1))
    yield Printed(paper, 13, "T2", printed, level.T2, f"{kernel}_level", corrected, "The signs of x3 and xc are wrong.")


def _rectangle(roll: Expr, below: Expr, closing: Expr) -> list[Expr]:
    """The three tensions, with the angle that is printed where the roll belongs: above the line, and below it.

    `closing` is the last factor of T1's numerator.
    """
    theta, phi, T4, W, x1, x2, z1, z3, d, xc, yc, zc = symbols("theta phi T4 W x1 x2 z1 z3 d xc yc zc", real=True)
    level, high = T4 * (-x1 + x2) + W * (-x2 + xc), W * (d - yc)
    both = T4 * (x1 - x2) * (z1 - z3) + W * (-xc * z1 - x1 * z3 + xc * z3 + x2 * (z1 - zc) + x1 * zc)
    upright = cos(phi) * cos(below) - sin(theta) * sin(phi) * sin(below)
    T1 = cos(roll) * (level * cos(phi) + high * sin(phi)) + sin(theta) * (high * cos(phi) - level * sin(phi)) * closing
    T2 = cos(roll) * (both * cos(phi) - high * (z1 - z3) * sin(phi)) + (
        -high * ((x1 - x2) * cos(theta) + (z1 - z3) * cos(phi) * sin(theta)) - both * sin(theta) * sin(phi)
    ) * sin(roll)
    T3 = T4 * (-z1 + z3) + W * (z1 - zc) + (-high * cos(theta) * sin(roll)) / -upright
    return [T1 / ((x1 - x2) * upright), T2 / ((x1 - x2) * (z1 - z3) * upright), T3 / (z1 - z3)]


def _in_space() -> Iterator[Printed]:
    psi, phi = symbols("psi phi", real=True)
    general, rectangle = safe_lifting.tensions_3d(), safe_lifting.tensions_3d_rectangle()
    unreadable = "Our copy has displaced lines and unbalanced brackets, and confuses phi with psi."
    for number, name, derived in zip((14, 15, 16), general._fields, general, strict=True):
        yield Printed("safe-lifting", number, name, None, derived, "safe_lifting.tensions_3d", note=unreadable)
    corrected, kernel = _rectangle(psi, psi, sin(psi)), "safe_lifting.tensions_3d_rectangle"
    unsaid = " It also needs the lugs on a rectangle, which the text does not say."
    for paper, start, printed in (
        ("safe-lifting", 17, _rectangle(phi, psi, sin(phi))),
        ("rope-elongation", 6, _rectangle(phi, phi, 1)),
    ):
        for index, (name, derived) in enumerate(zip(rectangle._fields, rectangle, strict=True)):
            note = _CONFUSED + " Its last factor, sin psi, is missing." * (start + index == 6) + unsaid
            yield Printed(paper, start + index, name, printed[index], derived, kernel, corrected[index], note)


def _between_walls(loss: Expr) -> Expr:
    """The first of `exact_shift`'s regimes."""
    return loss.replace(Piecewise, lambda *regimes: regimes[0][0])


def _in_a_turn() -> Iterator[Printed]:
    phi, W, gamma, length, b, V, R, g, OG, h = symbols("phi W gamma length b V R g OG h", real=True)
    paper, module = "turning-capsize", "turning_capsize"
    rise, shift = turning_capsize.free_surface(), turning_capsize.exact_shift()
    outward, liquid = turning_capsize.turning_moment(), turning_capsize.tilted_liquid()
    inertia = length * b**3 / 12
    note = "For a box tank, whose surface has the second moment i = length b^3 / 12."
    yield Printed(paper, 1, "GG0", inertia * gamma / W, rise.GG0, f"{module}.free_surface", note=note)
    yield Printed(paper, 2, "loss", inertia * gamma / W * sin(phi), rise.loss, f"{module}.free_surface", note=note)
    note = (
        "The liquid weighs w = gamma length b h. The paper does not print gz, so this has the wall-sided formula for "
        "it, and is compared where the surface meets both walls. The kernel's page has the proof for the other regimes."
    )
    printed = gamma * length * b * h * (b**2 / (12 * h) * sin(phi) * (1 + tan(phi) ** 2 / 2)) / W
    yield Printed(paper, 3, "loss", printed, _between_walls(shift.loss), f"{module}.exact_shift", note=note)
    printed, corrected = (W * V**power / (g * R) * (OG + h) for power in (1, 2))
    note = "The speed must be squared, as it is in the paper's own 14.4 t m."
    yield Printed(paper, 4, "M", printed, outward.moment, f"{module}.turning_moment", corrected, note)
    yield Printed(
        paper, 5, "n", corrected / W, outward.lever, f"{module}.turning_moment", note="With eq. (4) corrected."
    )
    yield Printed(paper, 6, "Phi", atan(V**2 / R / g), turning_capsize.liquid_tilt().tilt, f"{module}.liquid_tilt")
    printed, note = b**3 * gamma * length / 6 * V**2 / (g * R), "For two tanks side by side, each of breadth b."
    yield Printed(paper, 7, "M", printed, liquid.moment, f"{module}.tilted_liquid", note=note)
    yield Printed(paper, 8, "n", printed / W, liquid.lever, f"{module}.tilted_liquid")
