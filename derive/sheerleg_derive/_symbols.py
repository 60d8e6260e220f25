"""The names that a researcher's symbols go by in a kernel."""

import re

from sympy import Basic, Derivative


def plain_name(symbol: Basic) -> str:
    r"""`\theta_{1}` is theta_1. A function of time q(t) is q, and its rates are q_dot and q_ddot."""
    if isinstance(symbol, Derivative):
        return f"{plain_name(symbol.expr)}_{'d' * (symbol.derivative_count - 1)}dot"
    if symbol.is_Dummy and symbol.name.startswith("Dummy_"):
        return "x"
    name = str(symbol.name)
    name = re.sub(r"(?<=.)[-+']", lambda sign: {"-": "_minus_", "+": "_plus_"}.get(sign[0], "_prime"), name)
    return name if name.isidentifier() else re.sub(r"\W+", "_", re.sub(r"\\|(?<=_)\{", "", name)).strip("_") or "x"
