"""`sheerleg example`."""

from typing import Annotated

from typer import Argument

from sheerleg._case.examples import example_path, example_titles


def example(name: Annotated[str | None, Argument(help="The example to print.")] = None) -> None:
    """List the bundled cases, or print one to start from."""
    if name is not None:
        print(example_path(name).read_text("utf-8"), end="")
        return
    titles = example_titles()
    for one, title in titles.items():
        print(f"{one:<{max(map(len, titles))}}  {title}")
