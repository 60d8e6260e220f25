"""Lower an expression in named steps to a polynomial, with an unknown for each step, reciprocal, root and function."""

from collections.abc import Sequence

from sympy import (
    Abs,
    Add,
    Basic,
    Dummy,
    Expr,
    LambertW,
    Max,
    Min,
    Mul,
    Piecewise,
    Rational,
    S,
    Symbol,
    cos,
    exp,
    expand_trig,
    signsimp,
    sin,
    tan,
)
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from sheerleg_derive._functions import elementary
from sheerleg_derive._graph import Steps, parts
from sheerleg_derive._precise import meant


def exact(part: Basic) -> Basic:
    """A float as the fraction that it stands for. One that is too small for a double is still not zero."""
    return (meant(float(part)) or Rational(part)) if part.is_Float else part


class System:
    """An expression as a polynomial in unknowns, some of which have an equation: unknown^power = top / bottom."""

    def __init__(self, steps: Steps) -> None:
        self._steps = steps
        self._lowered: dict[Basic, Basic] = {}
        self.named: dict[object, Dummy] = {}
        self.equations: list[tuple[Dummy, int, Expr, Expr]] = []
        # Unknowns that are 1 where a condition holds, and -1 elsewhere.
        self.switches: set[Dummy] = set()

    @property
    def unknowns(self) -> list[Dummy]:
        return list(self.named.values())

    @property
    def is_complete(self) -> bool:
        """Whether its equations say all that there is to say of its unknowns."""

        def known(key: object) -> bool:
            if isinstance(key, sin | cos):
                return isinstance(key.args[0], Symbol) and key.args[0] not in self._steps
            return isinstance(key, Symbol) or (isinstance(key, tuple) and key[0] == "reciprocal")

        return all(map(known, self.named))

    def lower_all(self, expressions: Sequence[Expr]) -> list[Expr]:
        """Steps go first and in order, which keeps the recursion shallow."""
        needed = set(parts(expressions, self._steps))
        for symbol in (one for one in self._steps if one in needed):
            self.lower(symbol)
        return [self.lower(one) for one in expressions]

    def lower(self, part: Basic) -> Expr:
        if part not in self._lowered:
            self._lowered[part] = self._lower(part)
        return self._lowered[part]

    def _name(self, key: object, power: int = 0, top: Expr = S.One, bottom: Expr = S.One) -> Dummy:
        if key not in self.named:
            self.named[key] = Dummy()
            self.equations += [(self.named[key], power, top, bottom)] * bool(power)
        return self.named[key]

    def _power(self, base: Expr, power: int) -> Expr:
        if power >= 0 or (base.is_Rational and base):
            return base**power
        return self._name(("reciprocal", base), 1, S.One, base) ** -power

    def _lower(self, part: Basic) -> Expr:
        if part in self._steps:
            return self._name(part, 1, self.lower(self._steps[part]))
        if part.is_Rational or part.is_Float:
            return exact(part)
        if part.is_Add or part.is_Mul:
            return part.func(*map(self.lower, part.args))
        if part.is_Pow and part.exp.is_Rational:
            base, order = self.lower(part.base), part.exp.q
            root = base if order == 1 else self._name(("root", signsimp(base), order), order, base)
            return self._power(root, part.exp.p)
        if isinstance(part, Piecewise) and len(values := {one for one, _ in part.args} - {S.NaN}) == 1:
            return self.lower(values.pop())
        if isinstance(part, Abs) and part.args[0].is_Pow and part.args[0].exp.is_integer is False:
            # A root that has a value is not negative.
            return self.lower(part.args[0])
        if (plain := elementary(part)) is not part:
            return self.lower(plain)
        if isinstance(part, HyperbolicFunction):
            return self.lower(part.rewrite(exp))
        if isinstance(part, exp) and isinstance(w := part.args[0], LambertW):
            return self.lower(w.args[0] / w)
        if isinstance(part, exp):
            terms = [term.as_coeff_Mul(rational=True) for term in Add.make_args(part.args[0].expand())]
            return Mul(*(self._power(self._name(("exp", rest / size.q)), size.p) for size, rest in terms))
        if isinstance(part, tan):
            return self.lower(sin(part.args[0])) * self._power(self.lower(cos(part.args[0])), -1)
        if isinstance(part, sin | cos) and (opened := expand_trig(part.func(part.args[0].expand()))) != part:
            return self.lower(opened)
        if isinstance(part, sin):
            return self._name(part, 2, 1 - self.lower(cos(part.args[0])) ** 2)
        return self._name(part)


class BranchedSystem(System):
    """With each branch as a sign of a square root, so that what holds for both signs holds on every branch."""

    def _lower(self, part: Basic) -> Expr:
        if isinstance(part, Abs):
            return self._size(self.lower(part.args[0]))
        if isinstance(part, Min | Max):
            found, *others = map(self.lower, part.args)
            for one in others:
                found = self._step((found + one + self._size(found - one) * (1 if isinstance(part, Max) else -1)) / 2)
            return found
        if isinstance(part, Piecewise) and (pieces := [one for one in part.args if one[0] is not S.NaN]):
            found = self.lower(pieces[-1][0])
            for value, where in reversed(pieces[:-1]):
                self.switches.add(switch := self._name(("switch", where), 2))
                found = self._step(((1 + switch) * self.lower(value) + (1 - switch) * found) / 2)
            return found
        return super()._lower(part)

    def _size(self, value: Expr) -> Expr:
        return self._name(("size", value), 2, value**2)

    def _step(self, value: Expr) -> Expr:
        return self._name(("step", value), 1, value)
