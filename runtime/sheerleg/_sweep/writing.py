"""Write a file whole or not at all, and say why not."""

import contextlib
import os
import secrets
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from sheerleg._errors import InputError

if TYPE_CHECKING:
    import xarray as xr

_OWN_NAME = "original_name"
# The real path of every file that this process has taken as input.
_INPUTS: set[str] = set()


def protect(path: str | os.PathLike[str]) -> None:
    """Mark a file as input, so that no result is written over it."""
    _INPUTS.add(os.path.realpath(path))


def refuse_input(path: Path) -> NoReturn:
    raise InputError(f"cannot write {path}: that file is read as input; choose another name")


def _is_input(path: Path) -> bool:
    if not os.path.exists(path):
        _INPUTS.discard(os.path.realpath(path))
        return False
    for known in list(_INPUTS):
        with contextlib.suppress(OSError):
            if os.path.samefile(path, known):
                return True
    return False


def check_writable(path: Path, suffixes: Collection[str]) -> str:
    """Find a bad output path before the work starts. Returns its suffix."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: its name must end in one of {', '.join(suffixes)}")
    if _is_input(path):
        refuse_input(path)
    if os.path.isdir(path) and path.suffix.lower() != ".zarr":
        raise InputError(f"cannot write {path}: it is a folder")
    if not os.path.isdir(path.parent):
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path.parent, os.W_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        raise InputError(f"cannot write {path}: permission denied")
    return path.suffix.lower()


def storable(name: str) -> str:
    """NetCDF and Zarr read a slash in a name as a path."""
    return name.replace("/", "_").replace("\\", "_")


def storable_attributes(name: str, attributes: Mapping[Any, Any]) -> dict[Any, Any]:
    """A variable that is stored under another name keeps its own as an attribute."""
    return {**attributes} | ({} if storable(name) == name else {_OWN_NAME: name})


def with_own_names(result: "xr.Dataset") -> "xr.Dataset":
    """A result from a file, with its names as they were before it was stored."""
    names = {name: one.attrs[_OWN_NAME] for name, one in result.variables.items() if _OWN_NAME in one.attrs}
    if not names:
        return result
    result = result.rename(names).copy()
    for name in names.values():
        del result.variables[name].attrs[_OWN_NAME]
    return result


@contextlib.contextmanager
def reported(name: object) -> Iterator[None]:
    """Turn the system's refusal to write into an error that names the file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {name}: {error.strerror or error}") from None


@contextlib.contextmanager
def replacing(path: Path, folder: Path | None = None) -> Iterator[Path]:
    """Gives a temporary file, beside `path` or in `folder`, which takes the place of `path` if all goes well."""
    target = Path(os.path.realpath(path))
    part = (folder or target.parent) / f".sheerleg-{secrets.token_hex(6)}.part"
    try:
        yield part
        part.replace(target)
    finally:
        part.unlink(missing_ok=True)
