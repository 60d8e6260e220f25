"""Differentiate a system's equations through their named steps, so that the work grows as their graph."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from sympy import Abs, Add, And, Basic, Expr, Max, Piecewise, S, Symbol, sinc
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from sheerleg_derive._graph import parts, unknowns
from sheerleg_derive._slope import slope

Rates = Mapping[Symbol, Expr]


class Linearised(NamedTuple):
    """`outputs` are what a step of the search takes, in its order; each has a name and a description in `labels`.

    For a minimum, the residuals are the gradient and the Jacobian is the Hessian.
    """

    steps: dict[Symbol, Expr]
    residuals: list[Expr]
    jacobian: list[list[Expr]]
    outputs: list[Expr]
    labels: list[tuple[str, str]]


class Working:
    """The symbols and named steps of one system. Every inner sum and every `Piecewise` must be a step of its own."""

    def __init__(self, unknowns: Sequence[Symbol], parameters: Sequence[Symbol]) -> None:
        self.unknowns, self.parameters = list(unknowns), list(parameters)
        self.steps: dict[Symbol, Expr] = {}
        self._taken = {one.name for one in [*unknowns, *parameters]}
        self._named: dict[Expr, Symbol] = {}
        self._slopes: dict[tuple[Expr, Symbol], Expr] = {}
        self._symbols: dict[Expr, list[Symbol]] = {}
        self._rates: dict[Symbol, dict[Symbol, Expr]] = {}

    def fresh(self, name: str) -> Symbol:
        base, count = name, 1
        while name in self._taken:
            count += 1
            name = f"{base}_{count}"
        self._taken.add(name)
        return Symbol(name, real=True)

    def let(self, name: str, value: Expr) -> Expr:
        if value.is_Atom or value.is_number or (-value).is_Symbol:
            return value
        if value not in self._named:
            self._named[value] = self.fresh(name)
            self.steps[self._named[value]] = value
        return self._named[value]

    def rates(self, values: Sequence[Expr], by: Symbol) -> list[Expr]:
        """Their derivatives, in the forward mode."""
        rates, needed = self._rates.setdefault(by, {by: S.One}), self._needed(values)
        for symbol, value in list(self.steps.items()):
            if symbol not in rates and symbol in needed:
                rates[symbol] = self.let(f"{symbol}_by_{by}", self._chain(value, rates, lambda one: one))
        return [self._chain(value, rates, lambda one: one) for value in values]

    def linearised(self, equations: Sequence[Expr], energy: bool, signs: Sequence[int]) -> Linearised:
        n, names = len(self.unknowns), [one.name for one in self.unknowns]
        if energy:
            residuals = self._gradient(equations[0])
            labels = [(f"gradient_{name}", "the energy's gradient") for name in names]
        else:
            residuals = list(equations)
            labels = [("residual" + f"_{row + 1}" * (n > 1), "zero at the solution") for row in range(n)]
        columns = [self.rates(residuals, one) for one in self.unknowns]
        jacobian = [[columns[min(i, j)][max(i, j)] if energy else columns[j][i] for j in range(n)] for i in range(n)]
        entries = [(i, j) for i in range(n) for j in range(i + 1 if energy else n)]
        leading = [*equations, *self._sizes(equations)] if energy else []
        turns = list(map(self._turn, [equations] * n, self.unknowns)) if energy else []
        outputs = [*leading, *residuals, *self._sizes(residuals), *turns, *(jacobian[i][j] for i, j in entries)]
        rounding = "the size of the terms, to which rounding is in proportion"
        labels = [
            *[("energy", "least at the solution"), ("energy_size", rounding)] * energy,
            *labels,
            *((f"{name}_size", rounding) for name, _ in labels),
            *((f"turn_{name}", "how fast it turns the sines and cosines") for name in names if energy),
            *(
                (f"hessian_{names[i]}_{names[j]}", "the Hessian's lower triangle, by rows")
                if energy
                else (f"{labels[i][0]}_by_{names[j]}", "the Jacobian, by rows")
                for i, j in entries
            ),
        ]
        # A search never accepts a point with no value, and so keeps each unknown to its sign.
        allowed = And(*(sign * one >= 0 for sign, one in zip(signs, self.unknowns, strict=True) if sign))
        if any(signs):
            outputs[0] = Piecewise((self.let(f"any_{labels[0][0]}", outputs[0]), allowed), (S.NaN, True))
        return Linearised(self.steps, residuals, jacobian, outputs, labels)

    def _turn(self, equations: Sequence[Expr], unknown: Symbol) -> Expr:
        waves = (one for one in parts(equations, self.steps) if isinstance(one, TrigonometricFunction | sinc))
        rates = self.rates([one.args[0] for one in waves], unknown)
        return Max(0, *map(Abs, dict.fromkeys(rates)))

    def _needed(self, values: Sequence[Expr]) -> set[Symbol]:
        found = {symbol for value in values for symbol in self._symbols_in(value)}
        for symbol, value in reversed(self.steps.items()):
            if symbol in found:
                found.update(self._symbols_in(value))
        return found

    def _symbols_in(self, value: Expr) -> list[Symbol]:
        if value not in self._symbols:
            self._symbols[value] = unknowns([value], {})
        return self._symbols[value]

    def _slope(self, value: Expr, symbol: Symbol) -> Expr:
        if (value, symbol) not in self._slopes:
            found = slope(value, symbol)
            # With several unknowns it is used again for each of them.
            if len(self.unknowns) > 1 and not found.is_Add and value in self._named and not value.has(Piecewise):
                found = self.let(f"{self._named[value]}_per_{symbol}", found)
            self._slopes[value, symbol] = found
        return self._slopes[value, symbol]

    def _chain(self, value: Expr, rates: Rates, size: Callable[[Expr], Expr]) -> Expr:
        """Branch by branch, or a branch with no value would spoil the one that is taken."""
        if isinstance(value, Piecewise):
            return Piecewise(*((self._chain(one, rates, size), where) for one, where in value.args))
        moving = [one for one in self._symbols_in(value) if rates.get(one, 0) != 0]
        return Add(*(size(self._slope(value, one)) * rates[one] for one in moving))

    def _gradient(self, energy: Expr) -> list[Expr]:
        """In the reverse mode, which gives every entry in one pass, but which cannot keep to a branch."""
        if any(value.has(Piecewise) for value in [energy, *self.steps.values()]):
            return [self.rates([energy], one)[0] for one in self.unknowns]
        moving, sums = {*self.unknowns, *self.steps}, dict[Basic, list[Expr]]()
        for symbol, value in [(None, energy), *reversed(self.steps.items())]:
            weight = S.One if symbol is None else self.let(f"energy_per_{symbol}", Add(*sums.get(symbol, [])))
            for one in self._symbols_in(value):
                if one in moving:
                    sums.setdefault(one, []).append(weight * self._slope(value, one))
        return [Add(*sums.get(one, [])) for one in self.unknowns]

    def _sizes(self, values: Sequence[Expr]) -> list[Expr]:
        """The sum of the sizes of each one's terms, and of those in its inner sums by their effect on it."""

        def size(one: Expr) -> Expr:
            number, rest = one.as_coeff_Mul()
            return abs(number) * (rest if rest.is_number or rest.is_nonnegative else Abs(rest, evaluate=False))

        sizes, needed = dict[Symbol, Expr](), self._needed(values)

        def within(value: Expr, whole: bool) -> Expr:
            own = Add(*map(size, Add.make_args(value))) if whole or value.is_Add else S.Zero
            return own + self._chain(value, sizes, size)

        moving = set(self.unknowns)
        for symbol, value in list(self.steps.items()):
            if symbol in needed and not moving.isdisjoint(self._symbols_in(value)):
                moving.add(symbol)
                sizes[symbol] = self.let(f"{symbol}_size", within(value, False))
        return [within(value, True) for value in values]
