"""What Sheerleg raises and warns with."""

import difflib
from collections.abc import Iterable


class SheerlegError(Exception):
    """The base of every error that Sheerleg raises."""


class InputError(SheerlegError, ValueError):
    """A case, file or argument is wrong. The command line exits with 2."""


class NoEquilibriumError(SheerlegError):
    """No equilibrium exists, or none was found. The command line exits with 3."""


class SheerlegWarning(UserWarning):
    """A result needs care. The same text is kept in the result's `warnings` attribute."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else some of them."""
    names = {name.lower(): name for name in known}
    if nearest := difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.6):
        return f"did you mean {names[nearest[0]]!r}?"
    return f"expected one of {', '.join(list(names.values())[:40])}{', ...' if len(names) > 40 else ''}"


def prefixed(prefix: object, error: object) -> str:
    """An error's text, with a place such as a file's name before each of its lines."""
    return "\n".join(f"{prefix}: {line}" for line in str(error).split("\n"))
