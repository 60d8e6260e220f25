"""`sheerleg hull`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import sheerleg
from sheerleg._errors import InputError


def hull(
    file: Annotated[Path, Argument(metavar="FILE", help="STL, OBJ, PLY, STEP, IGES, .gdf, .mar, .gf, or offsets.")],
    draft: Annotated[str | None, Option(metavar="M", help="Also give the hydrostatics at this draft.")] = None,
    heel: Annotated[str | None, Option(metavar="DEG", help="Heel, with --draft.")] = None,
    trim: Annotated[str | None, Option(metavar="DEG", help="Trim, with --draft.")] = None,
    axes: Annotated[str, Option(metavar="F,P,U", help="The file's axes that point forward, to port and up.")] = "x,y,z",
    scale: Annotated[str, Option(metavar="S", help="Metres in one of the file's units.")] = "1",
    offset: Annotated[str, Option(metavar="X,Y,Z", help="Move it, after scaling.")] = "0,0,0",
    mirror: Annotated[bool, Option("--mirror", help="Complete a half hull.")] = False,
    seam: Annotated[str | None, Option(metavar="M", help="The widest gap between patches to stitch.")] = None,
    holds: Annotated[str, Option(metavar="dry|flooded", help="What is in a hold that is open from above.")] = "dry",
    station_spacing: Annotated[str | None, Option(metavar="M", help="For offsets with numbered stations.")] = None,
    waterline_spacing: Annotated[str | None, Option(metavar="M", help="For offsets with numbered waterlines.")] = None,
    json: Annotated[bool, Option("--json", help="Print JSON instead of a table.")] = False,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw it, with its waterline or its faults.")] = None,
) -> None:
    """Look at a hull file: its size, faults and repairs."""
    from sheerleg._geometry.build import build
    from sheerleg._geometry.mesh import MeshError
    from sheerleg._geometry.summary import summary
    from sheerleg._output import files, terminal
    from sheerleg._sweep.results import announce
    from sheerleg._sweep.writing import check_writable, protect

    protect(file)
    if plot:
        check_writable(plot, files.FIGURES)
    if draft is None and (heel or trim):
        raise InputError("--heel and --trim need a --draft")
    keys: dict[str, Any] = {"file": file, "axes": axes, "scale": scale, "offset": offset.split(","), "mirror": mirror}
    keys |= {"seam": seam, "holds": holds, "station_spacing": station_spacing, "waterline_spacing": waterline_spacing}
    shape = sheerleg.Hull(**keys)
    try:
        mesh = build(shape)
    except MeshError as error:
        if plot and error.triangles is not None:
            _draw(plot, f"{file.name}: refused", error.triangles, error.edges)
        raise
    result = summary(mesh).assign_attrs(title=file.name)
    if draft is None:
        announce(result)
        if plot:
            _draw(plot, file.name, mesh.triangles)
    else:
        keys = {"title": file.name, "hull": shape, "draft": draft, "heel": heel, "trim": trim}
        afloat = sheerleg.Hydrostatics(**keys).run()
        result = result.assign(afloat.data_vars).assign_attrs(afloat.attrs)
        if plot:
            files.save(afloat, plot)
    if json:
        print(files.to_json(result))
    else:
        terminal.show(result)


def _draw(path: Path, title: str, triangles: Any, faults: Any = None) -> None:
    from sheerleg._output.files import save_figure
    from sheerleg._output.plots.lines_plan import lines_plan
    from sheerleg._output.plots.style import style

    with style(title):
        save_figure(lines_plan(title, triangles, faults=faults), path)
