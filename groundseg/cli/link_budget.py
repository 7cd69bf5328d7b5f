"""`groundseg link-budget`: each link's terms and margin, in its three cases."""

from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.output import Format, FormatOption, printable, write_rows
from satcom.orbit.link import budget_rows, read_links


def command(
    file: Annotated[
        Path, typer.Argument(help="A YAML file of links, like examples/link-budget-cubesat.yaml.")
    ],
    form: FormatOption = Format.TABLE,
) -> None:
    """Work out each link's margin in the nominal, adverse and favourable cases."""
    budgets = {name: budget_rows({name: cases}, str(file)) for name, cases in read_links(file).items()}
    if form is not Format.TABLE:
        rows = [row for cases in budgets.values() for row in cases]
        write_rows(rows, list(rows[0]), form)
        return
    # A budget is read downward, so a table has a line for each term and a column for each case.
    for index, (name, cases) in enumerate(budgets.items()):
        print("\n" * (index > 0) + f"{printable(name)} ({cases[0]['direction']})")
        lines = [
            {"term": term, **{str(row["case"]): row[term] for row in cases}}
            for term in cases[0]
            if any(isinstance(row[term], float) for row in cases)
        ]
        write_rows(lines, list(lines[0]), form)
