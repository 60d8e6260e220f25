"""Python names for symbols."""

import keyword
import unicodedata
from collections.abc import Iterable

from sympy import Expr, Symbol
from sympy.core.relational import Relational

from sheerleg_derive._errors import DerivationError
from sheerleg_derive.codegen.printer import HELPERS, SPECIAL

# Names that a kernel's body or a sweep needs for itself.
_RESERVED = {"math", "numba", *HELPERS, "abs", "min", "max", "status", "threads", "out", "reduce", "client", "chunk"}
_RESERVED |= {f"{stage}_{kind}" for stage in ("start", "step") for kind in ("root", "bracket", "minimum")}
_RESERVED |= {*SPECIAL, "_cos", "_sin"}
_LONGEST = 32
_SIGNS = {">": "positive", "<": "negative", ">=": "not_negative", "<=": "not_positive", "==": "zero", "!=": "not_zero"}


class Names:
    """Hands out identifiers, never the same one twice, so that `lambda` and `lambda_` stay apart."""

    def __init__(self, wanted: Iterable[str]) -> None:
        self._taken = set(_RESERVED)
        self._given: dict[str, str] = {}
        # Names that are legal as they stand are served first, and so are kept.
        for name in sorted(dict.fromkeys(wanted), key=lambda name: _legal(name) != name):
            self._given[name] = self._claim(name)

    def __getitem__(self, name: str) -> str:
        return self._given[name]

    def fresh(self, name: str) -> Symbol:
        """A symbol for a value that the optimiser adds."""
        base, count = _legal(name), 1
        name = base
        while name in self._taken:
            count += 1
            name = f"{base}_{count}"
        return Symbol(self._claim(name), real=True)

    def _claim(self, name: str) -> str:
        name = _legal(name)
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name


def _legal(name: str) -> str:
    # Python folds identifiers by NFKC, so two spellings of one letter would be one variable.
    name = "".join(c if f"_{c}".isidentifier() else "_" for c in unicodedata.normalize("NFKC", name))
    name = name if name.isidentifier() else f"_{name}"
    return f"{name}_" if keyword.iskeyword(name) or name in _RESERVED else name


def require_free(name: str) -> None:
    """A kernel keeps its derivation's name, which must not be one that its module needs."""
    needed = ("Spec", "describe", "by_name", "float", "tuple", "dict", "str", "globals", "_SPECS")
    if _legal(name) != name or name in needed:
        raise DerivationError(f"a kernel cannot be named {name}; rename that derivation")


def describe(expression: Expr) -> str:
    """A name that says what a common subexpression is, where a short one exists."""
    words = _words(expression)
    return words if words and len(words) <= _LONGEST else "term"


def _words(expression: Expr) -> str | None:
    if expression.is_Symbol:
        return str(expression.name)
    if isinstance(expression, Relational) and expression.rhs == 0 and (side := _words(expression.lhs)):
        return f"{side}_{_SIGNS[expression.rel_op]}"
    if not isinstance(expression, Expr):
        return "condition"
    if expression.is_Pow and (base := _words(expression.base)):
        return {-1: f"inv_{base}", 2: f"{base}_squared", 3: f"{base}_cubed"}.get(expression.exp)
    if expression.is_Add:
        terms = sorted(expression.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
        if all(term.is_Symbol or (-term).is_Symbol for term in terms):
            signed = "".join(f"_plus_{term}" if term.is_Symbol else f"_minus_{-term}" for term in terms)
            return signed.removeprefix("_plus").removeprefix("_")
    elif expression.is_Mul or expression.is_Function:
        parts = [_words(argument) for argument in expression.args]
        prefix = [] if expression.is_Mul else [type(expression).__name__.lower().lstrip("_")]
        if all(parts):
            return "_".join([*prefix, *filter(None, parts)])
    return None
