"""`sheerleg equations`."""

from typing import Annotated

from typer import Argument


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
