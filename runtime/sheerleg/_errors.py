"""What Sheerleg raises and warns with."""

import difflib
from collections.abc import Iterable


class SheerlegError(Exception):
    """The base of every error that Sheerleg raises. Its one argument is the message.

    Example:
        >>> import sheerleg
        >>> try:
        ...     sheerleg.load("missing.toml")
        ... except sheerleg.SheerlegError as error:
        ...     print(error)
        missing.toml: No such file or directory
    """


class InputError(SheerlegError, ValueError):
    """A case, file or argument is wrong. The message has a line for each problem. The command line exits with 2.

    Example:
        >>> import sheerleg
        >>> try:
        ...     sheerleg.Weight(name="cargo", mass=-5, cog=(40, 0, 3))
        ... except sheerleg.InputError as error:
        ...     print(error)
        mass: expected at least 0 (found -5)
    """


class NoEquilibriumError(SheerlegError):
    """No equilibrium exists, or none was found. The message says why. The command line exits with 3.

    Only a single run raises it. In a sweep, such a point is NaN and has a `status`.

    Example:
        >>> import sheerleg
        >>> cargo = sheerleg.Weight(name="cargo", mass=500, cog=(5, 0, 1))  # the hull can displace only 205 t
        >>> try:
        ...     sheerleg.Hydrostatics(hull={"box": (10, 10, 2)}, weight=[cargo]).run()
        ... except sheerleg.NoEquilibriumError:
        ...     print("she sinks")
        she sinks
    """


class SheerlegWarning(UserWarning):
    """A result needs care. The same text is kept in the result's `warnings` attribute.

    Example:
        >>> import warnings, sheerleg
        >>> box = sheerleg.Hydrostatics(hull={"box": (100, 20, 10)}, draft=12)  # deeper than her deck
        >>> with warnings.catch_warnings(record=True, action="always", category=sheerleg.SheerlegWarning) as caught:
        ...     result = box.run()
        >>> str(caught[0].message) in result.attrs["warnings"]
        True
    """


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else some of them."""
    names = {name.lower(): name for name in known}
    if nearest := difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.6):
        return f"did you mean {names[nearest[0]]!r}?"
    return f"expected one of {', '.join(list(names.values())[:40])}{', ...' if len(names) > 40 else ''}"


def prefixed(prefix: object, error: object) -> str:
    """An error's text, with a place such as a file's name before each of its lines."""
    return "\n".join(f"{prefix}: {line}" for line in str(error).split("\n"))
