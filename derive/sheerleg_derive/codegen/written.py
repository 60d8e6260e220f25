"""A kernel as it is written in a generated module: read it, and run it without compiling it."""

import ast
import math
import operator
import random
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from types import SimpleNamespace
from typing import Any, NamedTuple

import mpmath

from sheerleg_derive import _newton
from sheerleg_derive._functions import functions as special
from sheerleg_derive._precise import in_range, real, rounded_down, total, unbounded
from sheerleg_derive.codegen.printer import HELPERS

# How far apart two numbers may be through the rounding of constants to 16 digits alone.
ROUNDED = 1e-15
EXACT = 1e-44


class Answer(NamedTuple):
    """`refusals` and `flags` say which of a sweep's conditions hold."""

    outputs: dict[str, Any]
    refusals: list[bool]
    flags: list[bool]


def _sine(degrees: Any, precise: bool) -> Any:
    """In doubles it is rounded correctly, as the kernels' own is at round angles."""
    exact = mpmath.sinpi(mpmath.mpf(degrees) / 180) if abs(degrees) <= 1e14 else math.nan
    return exact if precise else float(exact)


def _overflowing(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """Infinity where Python raises, as in compiled code: 1 / cosh(1000) is zero."""

    def call(*arguments: float) -> Any:
        try:
            return function(*arguments)
        except OverflowError:
            odd = name == "sinh" or (name.lower() == "pow" and arguments[1] % 2 == 1)
            return math.copysign(math.inf, arguments[0] if odd else 1)

    return real(call)


def _of_numbers(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: function(*values) if all(one == one for one in values) else math.nan


@cache
def _namespace(noise: float | None) -> dict[str, Any]:
    """Doubles for None. Otherwise 50 digits, in which numbers within `noise` of each other are equal."""
    precise = noise is not None
    library = {"pow": mpmath.power, **vars(mpmath)} if precise else vars(math)
    safe, others = unbounded if precise else _overflowing, special(precise)
    library = {**library, "log2": others["log2"]}
    others |= {"hypot": library["hypot"], "elliptic_e_incomplete": others["elliptic_e"]}
    functions = {
        name: safe(name, library[name]) for name, one in vars(math).items() if callable(one) and name in library
    }
    operators: dict[str, Callable[..., Any]] = {
        "Add": operator.add,
        "Sub": operator.sub,
        "Div": operator.truediv,
        "FloorDiv": operator.floordiv,
        "Mod": operator.mod,
        "Pow": operator.pow,
        "Against": lambda a, b: a if a != a else b if b != b else int(a > b) - int(a < b),
        "Number": float,
    }
    if noise is not None:
        operators |= {
            "Add": lambda a, b: total(a, b, noise=noise),
            "Sub": lambda a, b: total(a, -b, noise=noise),
            "FloorDiv": lambda a, b: rounded_down(a / b, noise),
            "Mod": lambda a, b: total(a, -b * rounded_down(a / b, noise), noise=noise),
            "Against": lambda a, b: 0 if a == b else total(a, -b, noise=noise),
            "Number": lambda number: mpmath.mpf(repr(float(number))),
        }
    return {
        "math": SimpleNamespace(**functions, nan=math.nan, inf=math.inf),
        **{name: functions[name] for name in HELPERS if name in functions},
        **{f"__{name}": safe(name, function) for name, function in operators.items()},
        **{f"_{name.lower()}": safe(name, _of_numbers(function)) for name, function in others.items()},
        "_sincd": lambda x: _sine(x, precise) / (x * (mpmath.pi if precise else math.pi) / 180) if x else x + 1,
        "sind": lambda x: _sine(x, precise),
        "cosd": lambda x: _sine(mpmath.mpf(x) + 90, precise),
        "_sin": functions["sin"],
        "_cos": functions["cos"],
        **{name: one for name, one in vars(_newton).items() if name.startswith(("start_", "step_"))},
        "_min": lambda a, b: a if a <= b or a != a else b,
        "_max": lambda a, b: a if a >= b or a != a else b,
        "_pow": lambda a, b: functions["pow"](a, b) if a == a and b == b else math.nan,
        "_step": lambda x, below, at_zero: 1.0 if x > 0 else below if x < 0 else at_zero if x == 0 else x,
    }


def _shaking(step: Callable[..., Any]) -> Callable[..., Any]:
    """A search ends within rounding of its solution, and even of one that is zero."""

    def shaken(search: Any, found: Any) -> Any:
        *numbers, count = step(search, found)
        return [one + (count == 0) * 10 * ROUNDED * (abs(one) + 0.01) for one in numbers] + [count]

    return shaken


class _Arithmetic(ast.NodeTransformer):
    """Route arithmetic through the namespace, which raises no exception, as compiled code does not."""

    def __init__(self, scope: dict[str, Any], shaken: bool) -> None:
        self._scope, self._shaken = scope, shaken

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if not isinstance(node.value, float):
            return node
        value = self._scope["__Number"](node.value)
        shake = (
            ROUNDED * random.Random(node.value).uniform(0.1, 1) if self._shaken and len(repr(node.value)) > 15 else 0
        )
        self._scope[name := f"__{len(self._scope)}"] = value + value * shake
        return ast.Name(name, ast.Load())

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        return node if isinstance(node.op, ast.Mult) else self._call(type(node.op).__name__, node.left, node.right)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        if len(node.ops) > 1:
            return node
        return ast.Compare(self._call("Against", node.left, *node.comparators), node.ops, [ast.Constant(0)])

    def _call(self, name: str, *arguments: ast.expr) -> ast.expr:
        return ast.Call(ast.Name(f"__{name}", ast.Load()), list(arguments), [])


@dataclass(frozen=True)
class Kernel:
    """One kernel of a generated module, with the `equations` that it solves."""

    text: str
    spec: dict[str, Any]
    function: ast.FunctionDef
    equations: dict[str, "Kernel"] = field(default_factory=dict)

    @property
    def inputs(self) -> dict[str, str]:
        return {name: unit for name, (unit, _) in self.spec["inputs"].items()}

    def runner(self, noise: float | None, shaken: bool = False) -> Callable[[Mapping[str, float]], Answer]:
        """Make it and call it under `mpmath.workdps(DIGITS)`. `noise` is as for `_namespace`.

        If it is `shaken`, each constant that was rounded is changed in its last digit.
        """
        scope = dict(_namespace(noise))
        scope |= {name: one._in_doubles() for name, one in self.equations.items()}
        scope |= {name: _shaking(one) for name, one in scope.items() if shaken and name.startswith("step_")}
        function: Any = ast.parse(ast.unparse(self.function)).body[0]
        conditions = [", ".join(f"bool({one[1]})" for one in self.spec.get(role, ())) for role in ("refuses", "flags")]
        for node in ast.walk(function):
            if isinstance(node, ast.Return) and node.value:
                node.value = ast.parse(f"({ast.unparse(node.value)}), [{'], ['.join(conditions)}]", mode="eval").body
        function.decorator_list, function.returns = [], None
        module = ast.fix_missing_locations(ast.Module([_Arithmetic(scope, shaken).visit(function)], []))
        exec(compile(module, "<kernel>", "exec"), scope)

        def run(point: Mapping[str, float]) -> Answer:
            found, *faults = scope[function.name](*(scope["__Number"](point[name]) for name in self.inputs))
            values = map(in_range, found if isinstance(found, tuple) else [found])
            return Answer(dict(zip(self.spec["outputs"], values, strict=True)), *faults)

        return run

    def _in_doubles(self) -> Callable[..., list[float]]:
        """As a search calls it. The search has no more digits than that, whatever the rest of its kernel has."""
        run, names = self.runner(None), list(self.inputs)
        return lambda *values: list(map(float, run(dict(zip(names, values, strict=True))).outputs.values()))


def kernels_in(text: str) -> dict[str, Kernel]:
    body, found = ast.parse(text).body, {}
    specs = {
        ast.literal_eval(node.targets[0].slice): {one.arg: ast.literal_eval(one.value) for one in node.value.keywords}
        for node in body
        if isinstance(node, ast.Assign)
        and isinstance(node.targets[0], ast.Subscript)
        and isinstance(node.value, ast.Call)
    }
    blocks = re.split(r"\n\n\n(?=# From |describe\()", text)
    for node in body:
        if isinstance(node, ast.FunctionDef) and node.name in specs:
            block = next((one for one in blocks if f"\ndef {node.name}(" in one), ast.unparse(node))
            found[node.name] = Kernel(block.strip(), {str(k): v for k, v in specs[node.name].items()}, node)
    for kernel in found.values():
        called = (node.id for node in ast.walk(kernel.function) if isinstance(node, ast.Name))
        kernel.equations.update({name: found[name] for name in called if name in found and name.startswith("_")})
    return found
