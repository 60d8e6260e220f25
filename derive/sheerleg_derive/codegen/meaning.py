"""Read two versions of a kernel back into SymPy, to prove that they mean the same and to find their branches."""

import ast
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import sympy
from sympy import Abs, And, Basic, Dummy, Eq, Expr, Max, Min, Mod, Ne, Not, Or, Piecewise, S, Symbol, floor, pi
from sympy.codegen import cfunctions

from sheerleg_derive._graph import parts
from sheerleg_derive._precise import meant
from sheerleg_derive._proof import is_zero
from sheerleg_derive.codegen.printer import SPECIAL
from sheerleg_derive.codegen.written import Kernel

_LARGEST = 200_000
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: lambda a, b: floor(a / b),
    ast.Mod: Mod,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.Not: Not,
    ast.And: And,
    ast.Or: Or,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: Eq,
    ast.NotEq: Ne,
}
_FUNCTIONS: dict[str, Any] = {
    "abs": abs,
    **dict.fromkeys(["pow", "_pow"], operator.pow),
    **dict.fromkeys(["min", "_min"], Min),
    **dict.fromkeys(["max", "_max"], Max),
    "_sin": sympy.sin,
    "_cos": sympy.cos,
    "sind": lambda x: sympy.sin(pi * x / 180),
    "cosd": lambda x: sympy.cos(pi * x / 180),
    **{name: getattr(cfunctions, name) for name in ("expm1", "log1p", "log2", "log10")},
    **{name: getattr(sympy, name[1:], None) for name in SPECIAL},
    "_lambertw": sympy.LambertW,
    "_elliptic_e_incomplete": sympy.elliptic_e,
    "_hypot": cfunctions.hypot,
    "_sinc": sympy.sinc,
    "_sincd": lambda x: sympy.sinc(pi * x / 180),
    "_step": lambda x, below, at_zero: Piecewise((1, x > 0), (below, x < 0), (at_zero, True)),
}


class Meaning(NamedTuple):
    """Each condition is 1 where it holds, and 0 elsewhere."""

    outputs: dict[str, Expr]
    conditions: list[Expr]


class Reader:
    """Equal statements of any of its kernels become one step. `read` raises ValueError at what no generator writes."""

    def __init__(self) -> None:
        self._steps: dict[Basic, Symbol] = {}
        # A symbol, because a proof leaves out a branch that has no value, and here that is a change.
        self.nan = Symbol("not a number", real=True)

    @property
    def steps(self) -> dict[Symbol, Basic]:
        return {symbol: value for value, symbol in self._steps.items()}

    def read(self, kernel: Kernel) -> Meaning:
        scope: dict[str, Basic] = {one.arg: Symbol(one.arg, real=True) for one in kernel.function.args.args}
        *statements, last = kernel.function.body[bool(ast.get_docstring(kernel.function)) :]
        refused = S.false
        for statement in statements:
            match statement:
                case ast.Assign([ast.Name(name)], value):
                    scope[name] = self._named(self._expression(value, scope))
                case ast.If(test, [ast.Return(value)], []) if set(map(ast.unparse, _listed(value))) == {"math.nan"}:
                    refused |= self._expression(test, scope)
                case _:
                    raise ValueError(ast.unparse(statement))
        if not isinstance(last, ast.Return):
            raise ValueError(ast.unparse(last))
        values = [self._expression(one, scope) for one in _listed(last.value)]
        listed = [one[1] for role in ("refuses", "flags") for one in kernel.spec.get(role, ())]
        conditions = [refused, *(self._expression(ast.parse(one, mode="eval").body, scope) for one in listed)]
        outputs = dict(zip(kernel.spec["outputs"], values, strict=True))
        return Meaning(outputs, [Piecewise((1, where), (0, True)) for where in conditions])

    def equal(self, first: Meaning, second: Meaning) -> bool:
        """True only if it is proved."""
        sides = [[*one.outputs.values(), *one.conditions] for one in (first, second)]
        pairs = zip(*sides, strict=False)
        old, new = map(self._divisors, sides)
        return (
            len(sides[0]) == len(sides[1])
            and all(is_zero(one - other, self.steps, _LARGEST) for one, other in pairs)
            # Algebra cancels a factor that is 0/0 in a kernel.
            and all(self._among(one, others) for own, others in ((old, new), (new, old)) for one in own)
        )

    def _divisors(self, results: list[Expr]) -> list[Expr]:
        """The factors that it divides by, but for those that cannot be zero."""
        steps, found = self.steps, dict[Expr, None]()
        waiting = [one.base for one in parts(results, steps) if one.is_Pow and one.exp.is_negative]
        while waiting:
            if (one := waiting.pop()) in steps:
                waiting.append(steps[one])
            elif one.is_Mul or isinstance(one, Abs):
                waiting += one.args
            elif one.is_Pow:
                waiting += [] if one.exp.is_negative else [one.base]
            elif one.is_zero is not False:
                found[one.as_content_primitive()[1]] = None
        return list(found)

    def _among(self, divisor: Expr, others: list[Expr]) -> bool:
        return divisor in others or any(
            is_zero(divisor + way * other, self.steps, _LARGEST) for other in others for way in (1, -1)
        )

    def _named(self, value: Basic) -> Basic:
        return (
            value if value.is_Atom or not isinstance(value, Expr) else self._steps.setdefault(value, Dummy(real=True))
        )

    def _expression(self, node: ast.expr, scope: dict[str, Basic]) -> Any:
        def each(*nodes: ast.expr) -> list[Any]:
            return [self._expression(one, scope) for one in nodes]

        match node:
            case ast.Name(name) if name in scope:
                return scope[name]
            case ast.Constant(bool(truth)):
                return sympy.sympify(truth)
            case ast.Constant(int(number) | float(number)):
                return meant(float(number))
            case ast.Attribute(ast.Name("math"), "nan" | "inf" as name):
                return self.nan if name == "nan" else S.Infinity
            case ast.BinOp(left, kind, right) if type(kind) in _OPERATORS:
                return _OPERATORS[type(kind)](*each(left, right))
            case ast.Compare(left, [relation], [right]) if type(relation) in _OPERATORS:
                return _OPERATORS[type(relation)](*each(left, right))
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](*each(operand))
            case ast.BoolOp(joint, values):
                return _OPERATORS[type(joint)](*each(*values))
            case ast.IfExp(test, yes, no):
                where, one, other = each(test, yes, no)
                return self._named(Piecewise((one, where), (other, True)))
            case ast.Call(ast.Name(name) | ast.Attribute(ast.Name("math"), name), arguments, []):
                if function := _FUNCTIONS.get(name) or getattr(sympy.functions, name, None):
                    return self._named(function(*each(*arguments)))
        raise ValueError(ast.unparse(node))


def _listed(node: ast.expr | None) -> list[ast.expr]:
    return node.elts if isinstance(node, ast.Tuple) else [node] if node else []
