"""What reading files leaves for every result that comes from them: doubts, and the files' digests."""

import hashlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from sheerleg._errors import SheerlegWarning


@dataclass(frozen=True)
class Sources:
    """The digest of each file, by its path. Cases are equal whichever files they came from."""

    digests: dict[str, str] = field(default_factory=dict, compare=False)


_NOTES: ContextVar[list[str]] = ContextVar("notes")
_SOURCES: ContextVar[dict[str, str]] = ContextVar("sources")


def note(text: str) -> None:
    if (notes := _NOTES.get(None)) is None:
        warnings.warn(text, SheerlegWarning, stacklevel=2)
    else:
        notes.append(text)


@contextmanager
def gathered() -> Iterator[list[str]]:
    token = _NOTES.set(notes := list[str]())
    try:
        yield notes
    finally:
        _NOTES.reset(token)


def source(path: object, data: bytes) -> bytes:
    """Keep the digest of what was read, and hand it on."""
    _SOURCES.get({})[str(path)] = hashlib.sha256(data).hexdigest()
    return data


@contextmanager
def sources() -> Iterator[dict[str, str]]:
    token = _SOURCES.set(read := dict[str, str]())
    try:
        yield read
    finally:
        _SOURCES.reset(token)
