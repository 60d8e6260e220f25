"""The one error that deriving raises."""


class DerivationError(Exception):
    """A derivation cannot be proved or compiled. Its one argument is the message, which says why.

    Example:
        >>> from sympy import symbols
        >>> from sheerleg_derive import DerivationError, root
        >>> x = symbols("x")
        >>> try:
        ...     root(x**2 - 2, x)
        ... except DerivationError as error:
        ...     print(error)
        root needs guess=..., or with one unknown bracket=(low, high)
    """
