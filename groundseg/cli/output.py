"""Results go to standard output as a table, JSON or CSV; warnings go to standard error."""

import csv
import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from itertools import islice
from typing import Annotated

import typer

from satcom.spreadsheet import csv_cell

Row = Mapping[str, object]
_BATCH_ROWS = 500


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


FormatOption = Annotated[Format, typer.Option("--format", help="How to write the results.")]


def write_rows(rows: Iterable[Row], columns: Sequence[str], form: Format) -> None:
    """Write `rows` as they come. JSON takes every key; a table and CSV take `columns`."""
    if form is Format.JSON:
        _write_json(rows)
    elif form is Format.CSV:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow([csv_cell(column) for column in columns])
        writer.writerows([csv_cell(row.get(column)) for column in columns] for row in rows)
    else:
        _write_table(rows, columns)


def warn(message: str) -> None:
    print(f"groundseg: warning: {printable(message)}", file=sys.stderr)


def printable(text: str) -> str:
    """Escape control characters, which would otherwise drive the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _write_json(rows: Iterable[Row]) -> None:
    remaining = iter(rows)
    sys.stdout.write("[")
    separator = ""
    while batch := list(islice(remaining, _BATCH_ROWS)):
        sys.stdout.write(separator + json.dumps(batch, allow_nan=False)[1:-1])
        separator = ",\n"
    sys.stdout.write("]\n")


def _write_table(rows: Iterable[Row], columns: Sequence[str]) -> None:
    # Widths come from the first batch, so that a long result is not held in memory.
    lines = ([_table_cell(row.get(column)) for column in columns] for row in rows)
    batch = [list(columns), *islice(lines, _BATCH_ROWS)]
    widths = [max(map(len, cells)) for cells in zip(*batch, strict=True)]
    while batch:
        for cells in batch:
            print("  ".join(map(str.ljust, cells, widths)).rstrip())
        batch = list(islice(lines, _BATCH_ROWS))


def _table_cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return printable(f"{value:.10g}" if isinstance(value, float) else str(value))
