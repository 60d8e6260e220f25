"""Digests that tell whether two runs, or two machines, have the same code and files."""

import hashlib
import os
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path

import sheerleg_kernels

_KERNELS, _RUNTIME = Path(sheerleg_kernels.__file__).parent, Path(__file__).parents[1]


def of_code(files: Iterable[Path]) -> str:
    """It is the same wherever the files lie, and whatever their line ends."""
    digest = hashlib.sha256()
    for text in sorted(file.read_bytes().replace(b"\r\n", b"\n") for file in files):
        digest.update(hashlib.sha256(text).digest())
    return digest.hexdigest()[:16]


@cache
def kernels() -> str:
    return of_code(_KERNELS.glob("*.py"))


@cache
def runtime() -> str:
    return of_code(_RUNTIME.rglob("*.py"))


def installed() -> dict[str, str]:
    """A process whose files have changed under it may hold either version, and so matches neither."""
    found = {"kernels": kernels, "solvers": runtime}
    return {name: one() if one() == one.__wrapped__() else "changed since import" for name, one in found.items()}


def stamp(path: str) -> tuple[int, ...] | None:
    """Changes when the file does."""
    status = os.stat(path) if os.path.exists(path) else None
    return status and (status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino)


def of_file(path: str) -> str:
    """As `sha256sum` gives it."""
    return _of_file(path, stamp(path))


@lru_cache(maxsize=1024)
def _of_file(path: str, _: object) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
