"""`sheerleg papers`."""

import json as jsonlib
import sys
from collections import Counter
from typing import Annotated

from typer import Argument, Exit, Option


def papers(
    paper: Annotated[
        str | None, Argument(metavar="[ID]", help="One paper, such as refloating. The default is all five.")
    ] = None,
    json: Annotated[bool, Option("--json", help="Print JSON instead of tables.")] = False,
) -> None:
    """List the papers' printed figures beside ours. Exit with 1 on a difference that has no reason."""
    from sheerleg._cli.papers import figures
    from sheerleg._output import terminal
    from sheerleg._output.tables import Cells

    found = {name: list(figures.rows(name)) for name in ([paper] if paper else figures.PAPERS)}
    every = [row for rows in found.values() for row in rows]
    if json:
        print(jsonlib.dumps({"rows": [row._asdict() for row in every]}))
    for name, rows in {} if json else found.items():
        notes = list(dict.fromkeys(row.note for row in rows if row.note))
        heads = ["where", "what", "printed", "ours", "unit", "verdict"]
        table = Cells.of_rows(heads, [row.cells(notes) for row in rows], {2, 3})
        listed = [f"[{number}] {note}" for number, note in enumerate(notes, 1)]
        terminal.show_parts(f"{name}: {figures.read(name).title}", [table, *listed, ""])
    counts = Counter(row.standing for row in every)
    for standing in dict.fromkeys([*figures.BASES.values(), *sorted(counts, reverse=True)]):
        print(f"{counts[standing]:4}  {standing}", file=sys.stderr)
    if counts[figures.UNEXPLAINED]:
        raise Exit(1)
