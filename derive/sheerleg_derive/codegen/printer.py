"""Print expressions as Python. They go through a syntax tree, so that precedence is right by construction."""

import ast
import math
from functools import reduce

import mpmath
from sympy import ITE, Add, And, Basic, Dummy, Expr, Float, Mul, Not, Or, Piecewise, Pow, S, preorder_traversal, sign
from sympy.core.relational import Relational
from sympy.functions.elementary.piecewise import ExprCondPair

from sheerleg_derive._errors import DerivationError
from sheerleg_derive._functions import POWERS, elementary, is_special
from sheerleg_derive._graph import parts
from sheerleg_derive._precise import DIGITS, Tape
from sheerleg_derive.codegen.guards import Choice, Unless

_MATH = "sin cos tan asin acos atan atan2 sinh cosh tanh acosh atanh erf erfc gamma expm1 log1p log2 log10"
# These are in each generated package. They let a loop vectorise, and NaN pass. An underscore keeps a name free.
HELPERS = ("_hypot", "_max", "_min", "_pow", "_sinc", "_sincd", "_step", "asinh", "cosd", "exp", "log", "sind")
# These are in `_special`, which imports SciPy. It is written only for a package that calls one.
_SPECIAL = "besseli besselj besselk bessely elliptic_e elliptic_f elliptic_k jn LambertW loggamma polygamma yn"
SPECIAL = tuple(sorted(["_elliptic_e_incomplete", *(f"_{name.lower()}" for name in _SPECIAL.split())]))
_FUNCTIONS = {
    **{name: f"math.{name}" for name in _MATH.split()},
    "Abs": "abs",
    "Min": "_min",
    "Max": "_max",
    **{name: name for name in (*HELPERS, "_cos", "_sin")},
    **{name: f"_{name.lower()}" for name in f"hypot sinc sincd {_SPECIAL}".split()},
}
_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin", "coth": "tanh", "sech": "cosh", "csch": "sinh"}
# Python cannot read a sum or a product that nests much deeper.
_LONGEST, _HIGHEST_POLYGAMMA = 100, 20
_COMPARISONS = {"<": ast.Lt, "<=": ast.LtE, ">": ast.Gt, ">=": ast.GtE, "==": ast.Eq, "!=": ast.NotEq}


def require_printable(expression: Basic) -> None:
    """Refuse by name, while the expression still has the derivation's own symbols."""
    for part in preorder_traversal(expression):
        if not part.is_Atom and not isinstance(
            part, ExprCondPair | Piecewise | Add | Mul | Pow | Relational | And | Or | Not | ITE
        ):
            _tree(part.xreplace({one: Dummy("branches", real=True) for one in part.atoms(Piecewise)}))


def python(expression: Basic) -> str:
    return ast.unparse(_tree(expression))


def operations(expression: Basic) -> int:
    """Arithmetic, comparisons, choices and calls in the printed form, each counted as one."""
    count = 0
    for node in ast.walk(_tree(expression)):
        if isinstance(node, ast.BoolOp):
            count += len(node.values) - 1
        elif isinstance(node, ast.UnaryOp):
            # A negated comparison is one instruction.
            count += not isinstance(node.operand, ast.Constant | ast.Compare)
        else:
            count += isinstance(node, ast.BinOp | ast.Compare | ast.IfExp | ast.Call)
    return count


def _tree(expression: Basic) -> ast.expr:
    if expression.is_Symbol:
        return ast.Name(expression.name)
    if expression in (S.true, S.false):
        return ast.Constant(bool(expression))
    if hasattr(expression, "printed"):
        own: ast.expr = expression.printed(_tree)
        return own
    if isinstance(expression, Choice):
        yes, condition, no = map(_tree, expression.args)
        return ast.IfExp(condition, yes, no)
    if isinstance(expression, Expr) and expression.is_number:
        return _number(expression)
    if expression.is_Add:
        return _sum(expression)
    if expression.is_Mul or (expression.is_Pow and expression.exp.is_negative):
        return _product(expression)
    if expression.is_Pow:
        if expression.exp == S.Half:
            return _call("math.sqrt", expression.base)
        if not expression.exp.is_Integer:
            return _call("math.pow" if expression.exp.is_number else "_pow", *expression.args)
        return ast.BinOp(_tree(expression.base), ast.Pow(), ast.Constant(int(expression.exp)))
    if isinstance(expression, Relational):
        return ast.Compare(_tree(expression.lhs), [_COMPARISONS[expression.rel_op]()], [_tree(expression.rhs)])
    if isinstance(expression, And | Or):
        return ast.BoolOp(ast.And() if isinstance(expression, And) else ast.Or(), list(map(_tree, expression.args)))
    if isinstance(expression, Not | Unless):
        return ast.UnaryOp(ast.Not(), _tree(expression.args[0]))
    return _function(expression)


def _function(expression: Basic) -> ast.expr:
    name = type(expression).__name__
    if name in ("Min", "Max"):
        return reduce(lambda a, b: ast.Call(ast.Name(_FUNCTIONS[name]), [a, b], []), map(_tree, expression.args))
    if name == "quotient":
        return ast.BinOp(_tree(expression.args[0]), ast.Div(), _tree(expression.args[1]))
    if name == "atan2":
        # Adding zero turns -0.0 into 0.0, which SymPy does not tell apart, and so keeps half a turn positive.
        rise = ast.BinOp(_tree(expression.args[0]), ast.Add(), ast.Constant(0.0))
        return ast.Call(ast.parse(_FUNCTIONS[name], mode="eval").body, [rise, _tree(expression.args[1])], [])
    if name in POWERS:
        return _tree(elementary(expression))
    if name == "LambertW":
        x, branch = expression.args[0], expression.args[1] if len(expression.args) > 1 else S.Zero
        if branch not in (0, -1):
            raise DerivationError(f"cannot compile {expression}, which is real only on the branches 0 and -1")
        return _call(_FUNCTIONS[name], x, branch)
    if name == "polygamma" and expression.args[0] not in range(_HIGHEST_POLYGAMMA + 1):
        raise DerivationError(f"cannot compile {expression}, whose order must be from 0 to {_HIGHEST_POLYGAMMA}")
    if name == "elliptic_e" and len(expression.args) == 2:
        return _call("_elliptic_e_incomplete", *expression.args)
    if name in _FUNCTIONS:
        return _call(_FUNCTIONS[name], *expression.args)
    if name == "Mod":
        return ast.BinOp(_tree(expression.args[0]), ast.Mod(), _tree(expression.args[1]))
    if name == "sign":
        return _call("_step", expression.args[0], S.NegativeOne, S.Zero)
    if name == "Heaviside":
        return _call("_step", expression.args[0], S.Zero, expression.args[1])
    if name == "floor":
        return ast.BinOp(_tree(expression.args[0]), ast.FloorDiv(), ast.Constant(1.0))
    if name == "ceiling":
        return ast.UnaryOp(ast.USub(), ast.BinOp(_tree(-expression.args[0]), ast.FloorDiv(), ast.Constant(1.0)))
    if name in _RECIPROCALS:
        return ast.BinOp(ast.Constant(1.0), ast.Div(), _call(_FUNCTIONS[_RECIPROCALS[name]], *expression.args))
    if name == "ITE":
        return _tree(expression.to_nnf())
    raise DerivationError(f"cannot compile {name}, in {expression}")


def _number(number: Expr) -> ast.expr:
    if number.args and any(map(is_special, parts([number], {}))):
        # SymPy cannot tell whether most of these are real, and cannot work some of them out.
        with mpmath.workdps(DIGITS):
            (found,) = Tape([], {}, [number])([])
        number = Float(found, DIGITS) if found == found else number
    if number is not S.NaN and not number.is_extended_real:
        raise DerivationError(f"cannot compile {number}, which is not a real number")
    value = float(number.evalf(40))
    # `repr` of a float has as many digits as it takes to read the same float back.
    size = ast.Constant(abs(value)) if math.isfinite(value) else ast.Attribute(ast.Name("math"), repr(abs(value)))
    return ast.UnaryOp(ast.USub(), size) if value < 0 else size


def _is_negated(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def _sum(expression: Expr) -> ast.expr:
    # SymPy multiplies a number into a sum. Taking it out again saves a product a term.
    common, *others = {abs(term.as_coeff_Mul()[0]) for term in expression.args}
    if common != 1 and not others:
        common *= -1 if all(map(_is_negated, expression.args)) else 1
        # Dividing by a float would leave each term with a factor of 1.0.
        terms = [sign(size * common) * rest for size, rest in (term.as_coeff_Mul() for term in expression.args)]
        return ast.BinOp(_number(common), ast.Mult(), _sum(Add(*terms)))
    if len(expression.args) > _LONGEST:
        return _in_halves(expression, ast.Add())
    # A positive term goes first, which saves a negation.
    first, *rest = sorted(expression.as_ordered_terms(), key=_is_negated)
    tree = _tree(first)
    for term in rest:
        minus = _is_negated(term)
        tree = ast.BinOp(tree, ast.Sub() if minus else ast.Add(), _tree(-term if minus else term))
    return tree


def _in_halves(expression: Expr, joint: ast.operator) -> ast.expr:
    half = len(expression.args) // 2
    first, second = (_tree(expression.func(*some)) for some in (expression.args[:half], expression.args[half:]))
    return ast.BinOp(first, joint, second)


def _product(expression: Expr) -> ast.expr:
    if len(expression.args) > _LONGEST:
        return _in_halves(expression, ast.Mult())
    factors = expression.as_ordered_factors()
    constant = math.prod((factor for factor in factors if factor.is_number), start=S.One)
    top, bottom = [], []
    for factor in factors:
        if factor.is_Pow and factor.exp.is_negative and not factor.is_number:
            bottom.append(_tree(factor.base**-factor.exp))
        elif not factor.is_number:
            top.append(_tree(factor))
    if constant == -1 and top:
        top[0] = ast.UnaryOp(ast.USub(), top[0])
    elif constant != 1 or not top:
        top.insert(0, _number(constant))
    above, *below = (reduce(lambda a, b: ast.BinOp(a, ast.Mult(), b), part) for part in (top, bottom) if part)
    return ast.BinOp(above, ast.Div(), below[0]) if below else above


def _call(function: str, *arguments: Basic) -> ast.expr:
    return ast.Call(ast.parse(function, mode="eval").body, list(map(_tree, arguments)), [])
