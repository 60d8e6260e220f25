"""The equations of marine salvage, derived with SymPy, and the generator that turns them into kernels."""

from sheerleg_derive._compare import Comparison, compare
from sheerleg_derive._declare import Derivation, Quantity, derivation
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._implicit import minimum, root
from sheerleg_derive._jacobian import jacobian
from sheerleg_derive._kernel import kernel
from sheerleg_derive._sheet import constant, definition, empirical, flag_if, let, prove_zero, refuse_if

__all__ = [
    "Comparison",
    "Derivation",
    "DerivationError",
    "Quantity",
    "compare",
    "constant",
    "definition",
    "derivation",
    "empirical",
    "flag_if",
    "jacobian",
    "kernel",
    "let",
    "minimum",
    "prove_zero",
    "refuse_if",
    "root",
]
