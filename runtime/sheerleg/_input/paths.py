"""Find a file that a case names."""

import contextlib
import os
import unicodedata
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, ValidationInfo


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _beside_the_case(file: Any, info: ValidationInfo) -> str:
    """A case from Windows has backslashes, and may not keep to the letter case of the name."""
    if not isinstance(file, str | os.PathLike) or not str(file).strip() or "\0" in str(file):
        raise ValueError("expected the path of a file")
    folder = info.context or Path.cwd()
    if os.path.exists(exact := folder / os.path.expanduser(file)):
        return str(exact)
    path = Path()
    for part in (folder / os.path.expanduser(str(file).strip().replace("\\", "/"))).parts:
        if not os.path.exists(path / part):
            with contextlib.suppress(OSError, ValueError):
                (part,) = (name for name in os.listdir(path) if _folded(name) == _folded(part))
        path /= part
    return str(path)


File = Annotated[str, BeforeValidator(_beside_the_case)]
