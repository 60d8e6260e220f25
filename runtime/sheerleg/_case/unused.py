"""Warn of keys that a case gives, and that have no effect in it."""

from collections.abc import Container, Iterator
from itertools import chain

from sheerleg._case.model import Case
from sheerleg._input.keys import Table

_MOST_NAMED = 6


def unused_notes(case: Case, read: Case, varied: Container[str]) -> list[str]:
    """A warning for each reason. `read` is the case as the user gave it, before anything was varied."""
    given = set(_given(read, "", bool(read._sources.digests)))
    by_reason: dict[str, list[str]] = {}
    for path, reason in chain(case._unused_keys(varied), _unused_uncertainty(case)):
        if path in given and path not in varied:
            by_reason.setdefault(reason, []).append(path)
    notes = []
    for reason, paths in by_reason.items():
        more = f" and {len(paths) - _MOST_NAMED:,} more" if len(paths) > _MOST_NAMED else ""
        notes.append(f"{', '.join(paths[:_MOST_NAMED])}{more} {'have' if paths[1:] else 'has'} no effect: {reason}")
    return notes


def _unused_uncertainty(case: Case) -> Iterator[tuple[str, str]]:
    if case.uncertainty and case.uncertainty.samples:
        yield "uncertainty.levels", "samples are drawn"
    else:
        yield "uncertainty.seed", "with no uncertainty.samples, nothing is drawn"


def _given(table: Table, prefix: str, from_file: bool) -> Iterator[str]:
    """A case built from another's `model_dump` has every key, so in code a key at its default does not count."""
    for key, value in table:
        default = type(table).model_fields[key].default
        if value is not None and (value != default or (from_file and key in table.model_fields_set)):
            yield prefix + key
        if isinstance(value, Table):
            yield from _given(value, f"{prefix}{key}.", from_file)
        elif isinstance(value, tuple) and value and isinstance(value[0], Table):
            for number, entry in enumerate(value, 1):
                yield from _given(entry, f"{prefix}{key}.{getattr(entry, 'name', None) or number}.", from_file)
