"""The bundled cases."""

from pathlib import Path

from sheerleg._errors import InputError, suggest


def example_paths() -> dict[str, Path]:
    return dict(sorted((path.stem, path) for path in Path(__file__).parent.glob("*.toml")))


def example_path(name: str) -> Path:
    paths = example_paths()
    if name not in paths:
        raise InputError(f"there is no example {name!r}; {suggest(name, paths)}")
    return paths[name]
