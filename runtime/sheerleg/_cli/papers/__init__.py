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
        cells = {
            "where": [row.where for row in rows],
            "what": [row.what for row in rows],
            "printed": [row.printed for row in rows],
            "ours": [
                "" if row.ours is None else f"{row.ours:z.{len(row.printed.partition('.')[2]) + 2}f}" for row in rows
            ],
            "unit": [row.unit for row in rows],
            "verdict": [
                _verdict(row.verdict, row.basis) + (f" [{notes.index(row.note) + 1}]" if row.note else "")
                for row in rows
            ],
        }
        listed = [f"[{number}] {note}" for number, note in enumerate(notes, 1)]
        terminal.show_parts(f"{name}: {figures.read(name).title}", [Cells(list(cells.items()), {2, 3}), *listed, ""])
    counts = Counter(row.standing for row in every)
    for standing in dict.fromkeys([*figures.BASES.values(), *sorted(counts, reverse=True)]):
        print(f"{counts[standing]:4}  {standing}", file=sys.stderr)
    if counts[figures.UNEXPLAINED]:
        raise Exit(1)


def _verdict(verdict: str, basis: str | None) -> str:
    endings = {
        "borrowed": ", borrowed input",
        "assumed": ", assumed input",
        "fitted": ", fitted input",
        "arithmetic": ", arithmetic only",
    }
    return verdict.removesuffix(" with a recovered input") + endings.get(basis or "", "")
