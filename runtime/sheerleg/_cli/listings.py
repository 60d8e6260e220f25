"""The commands that print what Sheerleg holds: `sheerleg example`, `equations` and `schema`."""

import json
import tomllib
from typing import Annotated

from typer import Argument

from sheerleg._case.examples import example_path, example_paths


def example(name: Annotated[str | None, Argument(help="The example to print.")] = None) -> None:
    """List the bundled cases, or print one to start from."""
    if name is not None:
        print(example_path(name).read_text("utf-8"), end="")
        return
    for one, path in (paths := example_paths()).items():
        print(f"{one:<{max(map(len, paths))}}  {tomllib.loads(path.read_text('utf-8'))['title']}")


def equations(
    kernel: Annotated[str | None, Argument(metavar="[KERNEL]", help="Such as safe_lifting.tensions_3d.")] = None,
) -> None:
    """List the kernels with their sources, or print one's equations in LaTeX."""
    from sheerleg._output.equations import equations_of, kernel_names

    if kernel:
        print(equations_of(kernel).page.strip())
        return
    for name in kernel_names():
        print(f"{name:<38}{equations_of(name).source}")


def schema() -> None:
    """Print the JSON Schema of cases, with which an editor can complete and check them."""
    from pydantic.json_schema import models_json_schema

    from sheerleg._case.load import ANALYSES, kind_of

    references, tables = models_json_schema([(kind_of(name), "validation") for name in ANALYSES], title="Sheerleg case")
    choices = [
        {"if": {"properties": {"analysis": {"const": name}}, "required": ["analysis"]}, "then": reference}
        for name, reference in zip(ANALYSES, references.values(), strict=True)
    ]
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "type": "object", "required": ["analysis"]}
    analysis = {"enum": list(ANALYSES), "description": "The kind of case, which decides what other keys it has."}
    print(json.dumps(head | {"properties": {"analysis": analysis}, "allOf": choices} | tables, indent=1))
