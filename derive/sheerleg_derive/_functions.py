"""Functions that mpmath and `math` lack under SymPy's names: what each means, in 50 digits and in doubles."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import mpmath
from sympy import Basic, Expr, Rational, exp, log, sin, sqrt

# Powers under another name. As in SymPy, the cube root of a negative number is not real.
POWERS: dict[str, Callable[..., Expr]] = {"Sqrt": sqrt, "Cbrt": lambda x: x ** Rational(1, 3), "exp2": lambda x: 2**x}
_ELEMENTARY: dict[str, Callable[..., Expr]] = {
    **POWERS,
    "expm1": lambda x: exp(x) - 1,
    "log1p": lambda x: log(1 + x),
    "log10": lambda x: log(x) / log(10),
    "log2": lambda x: log(x) / log(2),
    "hypot": lambda x, y: sqrt(x**2 + y**2),
    "sinc": lambda x: sin(x) / x,
}
# mpmath takes seconds for one Bessel function of a higher order, so SciPy's 16 digits stand in.
_HIGHEST_ORDER = 200


def elementary(part: Basic) -> Basic:
    """A function such as `expm1` in the terms that algebra knows. Anything else is returned as it is."""
    name = type(part).__name__
    return _ELEMENTARY[name](*part.args) if part.is_Function and name in _ELEMENTARY else part


def _scipy(name: str, *arguments: Any) -> float:
    from scipy import special

    found = complex(getattr(special, name)(*map(float, arguments)))
    return math.nan if found.imag else found.real


def _besselk(order: Any, x: Any) -> Any:
    """The integral of exp(-x cosh t) cosh(order t), by the trapezium rule, where mpmath's own is slow."""
    if x > 150 + order**2 or x < 2:
        return mpmath.besselk(order, x)
    step = 1 / (13 + 2.5 * mpmath.sqrt(mpmath.hypot(x, order)))
    with mpmath.extradps(5):
        total = term = mpmath.exp(-x) / 2
        count = 0
        while term > total * mpmath.eps:
            count += 1
            term = mpmath.exp(-x * mpmath.cosh(count * step)) * mpmath.cosh(order * count * step)
            total += term
    return total * step


@lru_cache(maxsize=4096)
def _remembered(function: Callable[..., Any], precision: int, *arguments: Any) -> Any:
    return function(*arguments)


def _bessel(kind: str, precise: bool, order: Any, x: Any) -> Any:
    if (x <= 0 and kind in "yk") or (x < 0 and order % 1):
        return math.nan
    if not precise:
        return _scipy(f"{kind}v", order, x)
    if abs(order) > _HIGHEST_ORDER or not mpmath.isfinite(x):
        return mpmath.mpf(_scipy(f"{kind}v", order, x))
    function = _besselk if kind == "k" else getattr(mpmath, f"bessel{kind}")
    # mpmath does not converge at a negative whole order and a small argument.
    if order < 0 and not order % 1:
        return _bessel(kind, precise, -order, x) * (-1 if kind in "jy" and order % 2 else 1)
    return _remembered(function, mpmath.mp.prec, order, x)


def _spherical(kind: str, precise: bool, order: Any, x: Any) -> Any:
    if x == 0 and kind == "j" and order >= 0:
        return x + (order == 0)
    if x == 0 or (x < 0 and order % 1):
        return math.nan
    size = mpmath.sqrt(mpmath.pi / 2 / abs(x)) if precise else math.sqrt(math.pi / 2 / abs(x))
    return (-1 if x < 0 and (order + (kind == "y")) % 2 else 1) * size * _bessel(kind, precise, order + 0.5, abs(x))


def _lambertw(x: Any, branch: Any = 0) -> Any:
    # Rounding can leave -1/e just outside the domain.
    if abs(x * mpmath.e + 1) < 1e-45:
        return -mpmath.mp.one
    return mpmath.lambertw(x, int(branch))


def _polygamma(order: Any, x: Any) -> Any:
    # mpmath steps up from a negative number one at a time.
    if order % 1 or order < 0 or (order and x < -1e4):
        return math.nan
    return mpmath.psi(int(order), x)


def functions(precise: bool) -> dict[str, Callable[..., Any]]:
    """By SymPy's names and with its arguments. Outside its domain each may raise, or give a complex number."""
    exact: dict[str, Callable[..., Any]] = {
        "log2": lambda x: mpmath.log(x, 2),
        "sinc": lambda x: mpmath.sinc(x) if abs(mpmath.sin(x)) > 1e-44 * abs(x) or not x else mpmath.mp.zero,
        "loggamma": lambda x: mpmath.loggamma(x) if x > 0 else math.nan,
        "polygamma": _polygamma,
        "LambertW": _lambertw,
        "elliptic_k": mpmath.ellipk,
        "elliptic_e": mpmath.ellipe,
        "elliptic_f": mpmath.ellipf,
    }
    doubles: dict[str, Callable[..., Any]] = {
        **{name: partial(lambda function, *values: float(function(*values)), one) for name, one in exact.items()},
        "log2": math.log2,
        "sinc": lambda x: math.sin(x) / x if x else 1.0,
        "loggamma": lambda x: math.lgamma(x) if x > 0 else math.nan,
    }
    return {
        **(exact if precise else doubles),
        **{f"bessel{kind}": partial(_bessel, kind, precise) for kind in "jyik"},
        **{f"{kind}n": partial(_spherical, kind, precise) for kind in "jy"},
    }


def is_special(part: Basic) -> bool:
    """Whether it is one of the functions of this module."""
    return bool(part.is_Function) and type(part).__name__ in _NAMES


_NAMES = {*_ELEMENTARY, *functions(True), "_Sinc"}
