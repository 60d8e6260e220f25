"""Exact rewrites of the common forms that cancel or overflow in doubles."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import count

from sympy import (
    Abs,
    Add,
    Basic,
    Expr,
    Max,
    Min,
    Mul,
    Piecewise,
    S,
    Symbol,
    cos,
    cosh,
    erf,
    erfc,
    exp,
    log,
    sign,
    sin,
    sinh,
)
from sympy.codegen.cfunctions import expm1, log1p
from sympy.core.relational import Relational

from sheerleg_derive._graph import parts
from sheerleg_derive._sheet import Sheet

# Expanding a longer argument could take any time.
_SHORT = 30


def rewritten(sheet: Sheet, outputs: Collection[str]) -> Sheet:
    """The sheet, with those forms rewritten in these outputs and in their steps. It is itself if there are none."""
    rewriter = _Rewriter(sheet)
    needed = set(parts([sheet.outputs[name] for name in outputs], sheet.steps))
    for symbol, value in sheet.steps.items():
        rewriter.steps[symbol] = rewriter(value) if symbol in needed else value
    results = {name: rewriter(value) if name in outputs else value for name, value in sheet.outputs.items()}
    same = rewriter.steps == sheet.steps and results == sheet.outputs
    return sheet if same else replace(sheet, steps=rewriter.steps, outputs=results)


class _Rewriter:
    """It looks through the names of `steps`, which are those that it has rewritten so far."""

    def __init__(self, sheet: Sheet) -> None:
        self.steps: dict[Symbol, Expr] = {}
        self._taken = {*sheet.outputs, *(symbol.name for symbol in [*sheet.inputs, *sheet.steps])}
        self._done: dict[Basic, Basic] = {}
        self._named: dict[Expr, Symbol] = {}
        self._growing: dict[Expr, bool] = {}

    def __call__(self, part: Basic) -> Basic:
        # A threshold stays as it is written, so that it is met at the same round number.
        if not part.args or isinstance(part, Relational):
            return part
        if part not in self._done:
            inner = tuple(map(self, part.args))
            new = part if inner == part.args else part.func(*inner)
            rule = self._sum if new.is_Add else self._ratio if new.is_Mul else self._log
            self._done[part] = rule(new)
        return self._done[part]

    def _value(self, part: Expr) -> Expr:
        return self.steps.get(part, part)

    def _real(self, argument: Expr) -> Expr:
        """Named, unless SymPy knows that it is real. It would take `Abs` of any other as that of a complex number."""
        return argument if argument.is_real else self._named_as(argument)

    def _named_as(self, argument: Expr) -> Expr:
        if argument not in self._named:
            names = (f"argument_{number}" for number in count(1))
            self._taken.add(name := next(one for one in names if one not in self._taken))
            self._named[argument] = Symbol(name, real=True)
            self.steps[self._named[argument]] = argument
        return self._named[argument]

    def _sum(self, total: Expr) -> Expr:
        """Join each pair of terms c f(u) - c f(0)."""
        terms, joined = dict.fromkeys(total.args), []
        for term in total.args:
            for factor in Mul.make_args(term):
                for start, rest in self._starts(self._value(factor)):
                    scale = Mul(*(one for one in Mul.make_args(term) if one != factor))
                    wanted = -scale * start
                    # A float is not equal to a whole number, though their difference is zero.
                    other = next((one for one in (wanted, 1.0 * wanted) if one in terms), None)
                    if term in terms and other is not None and other != term:
                        del terms[term], terms[other]
                        joined.append(scale * rest)
        return Add(*terms, *joined) if joined else total

    def _starts(self, function: Expr) -> Iterator[tuple[Expr, Expr]]:
        """Each value that the function may start from, and the function less that value."""
        if isinstance(function, cos):
            yield S.One, -2 * sin(function.args[0] / 2) ** 2
            yield -S.One, 2 * cos(function.args[0] / 2) ** 2
        elif isinstance(function, erf):
            # SymPy would turn erfc(-u) back into 2 - erfc(u).
            yield from ((S(way), -way * erfc(self._named_as(way * function.args[0]))) for way in (1, -1))
        elif isinstance(function, cosh):
            yield S.One, 2 * sinh(function.args[0] / 2) ** 2
        elif isinstance(function, exp):
            yield S.One, expm1(function.args[0])
        elif function.is_Pow and function.exp == S.Half and (base := self._value(function.base)).is_Add:
            for square in base.args:
                if square.is_nonnegative and (size := square**S.Half).is_real:
                    yield (
                        size,
                        (base - square) / (function + size) if size.is_positive else _excess(function, base, size),
                    )
                    if (signed := size.replace(Abs, lambda one: one)) != size:
                        yield signed, _excess(function, base, signed)

    def _log(self, part: Basic) -> Basic:
        if not isinstance(part, log | log1p):
            return part
        start, rest = self._value(part.args[0]).as_coeff_Add() if isinstance(part, log) else (S.One, part.args[0])
        if not (start - 1).is_zero:
            return part
        if isinstance(power := self._value(rest), exp):
            u = self._real(power.args[0])
            return Max(u, 0) + log1p(exp(-Abs(u)))
        return log1p(rest)

    def _grows(self, factor: Expr) -> bool:
        if factor not in self._growing:
            value = self._value(factor)
            inner = value.args if value.is_Mul else [value.base] if value.is_Pow and value.exp.is_Integer else []
            self._growing[factor] = any(map(self._grows, inner)) or self._exponent(value) is not None
        return self._growing[factor]

    def _factors(self, part: Expr, power: int) -> Iterator[tuple[Expr, int]]:
        """Each with its power, and from inside any step that has an exponential among them."""
        value = self._value(part) if self._grows(part) else part
        if value.is_Mul:
            for one in value.args:
                yield from self._factors(one, power)
        elif value.is_Pow and value.exp.is_Integer:
            yield from self._factors(value.base, power * int(value.exp))
        else:
            yield value, power

    def _exponent(self, factor: Expr) -> Expr | None:
        """The u of a factor that grows as exp(u) or exp(|u|)."""
        if factor.is_Add and isinstance(power := self._value(factor.as_coeff_Add()[1]), exp):
            return power.args[0]
        grows = isinstance(factor, exp | expm1 | cosh | sinh) and not factor.is_number
        return factor.args[0] if grows else None

    def _ratio(self, product: Expr) -> Expr:
        """The growth of each factor goes into one exponential, and what is left of each is bounded."""
        factors = [(one, power, self._exponent(one)) for one, power in self._factors(product, 1)]
        growing = [(one, power) for one, power, u in factors if u is not None]
        # A plain exponential may be either the large factor or the small one.
        ways = {power > 0 for _, power in growing}
        if len(growing) < 2 or (len(ways) < 2 and not any(isinstance(one, exp) for one, _ in growing)):
            return product
        exponents, sizes, bounded = [], [], []
        for factor, power, argument in factors:
            if argument is None:
                bounded.append(factor**power)
            elif isinstance(factor, exp):
                exponents.append(power * argument)
            elif isinstance(factor, cosh | sinh):
                u = self._real(argument)
                sizes.append((power, u))
                rest = 1 + exp(-2 * Abs(u)) if isinstance(factor, cosh) else -sign(u) * expm1(-2 * Abs(u))
                bounded += [rest**power, S.Half**power]
            else:
                u, start = self._real(argument), factor.as_coeff_Add()[0]
                exponents.append(power * Max(u, 0))
                rest = start * exp(-Max(u, 0)) + exp(Min(u, 0)) if start else -sign(u) * expm1(-Abs(u))
                bounded.append(rest**power)
        return Mul(*bounded) * exp(Add(*exponents) + self._sum_of_sizes(sizes))

    def _sum_of_sizes(self, sizes: list[tuple[int, Expr]]) -> Expr:
        """|k (z + h)| - |k h| is k z, with no large terms to cancel, where the two have one sign."""
        plain = Add(*(power * Abs(u) for power, u in sizes))
        if len(sizes) != 2 or len(parts([u for _, u in sizes], self.steps)) > 10 * _SHORT:
            return plain
        terms = [power * self._polynomial(u, 3) for power, u in sizes]
        if len(parts(terms, {})) > _SHORT:
            return plain
        terms = [one.expand(deep=False, multinomial=False) for one in terms]
        if len(Add.make_args(joined := Add(*terms))) >= sum(len(Add.make_args(one)) for one in terms) - 1:
            return plain
        (_, first), (_, second) = sizes
        return Piecewise((sign(second) * joined, first * second > 0), (plain, True))

    def _polynomial(self, part: Expr, depth: int) -> Expr:
        """With steps that are sums or products written out, to this depth."""
        if part in self.steps and depth and (self.steps[part].is_Add or self.steps[part].is_Mul):
            return self._polynomial(self.steps[part], depth - 1)
        return part.func(*(self._polynomial(one, depth) for one in part.args)) if part.is_Add or part.is_Mul else part


def _excess(root: Expr, base: Expr, start: Expr) -> Expr:
    """sqrt(start^2 + rest) - start, which cancels only where the start is positive."""
    return Piecewise(((base - start**2) / (root + start), start > 0), (root - start, True))
