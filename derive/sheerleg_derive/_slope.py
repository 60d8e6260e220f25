"""The derivative of one expression, as a kernel needs it."""

from sympy import (
    Abs,
    Basic,
    Derivative,
    DiracDelta,
    Expr,
    Function,
    Mod,
    S,
    Subs,
    Symbol,
    ceiling,
    floor,
    jn,
    sign,
    sinc,
)

from sheerleg_derive._functions import is_special
from sheerleg_derive._graph import parts, rewriter


class _Sinc(Function):  # type: ignore[misc]
    """SymPy's slope of `sinc` cancels near zero, and has no value there."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return -jn(1, self.args[0])


class _RealAbs(Function):  # type: ignore[misc]
    """SymPy does not know that most special functions are real, and would split one into two parts."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return sign(self.args[0])


def _with_real_slopes(part: Basic) -> Basic:
    if isinstance(part, Abs) and not part.args[0].is_real and any(map(is_special, parts(part.args, {}))):
        return _RealAbs(*part.args)
    return _Sinc(*part.args) if isinstance(part, sinc) else part


def _with_own_names(part: Basic) -> Basic:
    return sinc(*part.args) if isinstance(part, _Sinc) else Abs(*part.args) if isinstance(part, _RealAbs) else part


def slope(value: Expr, symbol: Symbol) -> Expr:
    total = rewriter(_with_real_slopes)(value.replace(Mod, lambda a, b: a - b * floor(a / b))).diff(symbol)
    # A step has no slope on either side of it.
    jumps = total.atoms(DiracDelta) | {one for one in total.atoms(Subs, Derivative) if one.has(floor, ceiling)}
    return rewriter(_with_own_names)(total.xreplace(dict.fromkeys(jumps, S.Zero)))
