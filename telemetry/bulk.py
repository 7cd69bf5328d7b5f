"""Inserts many plain rows at the database's own speed, which is several times that of `bulk_create`."""

import io
from collections.abc import Sequence

from django.db import connection

_COPY_FROM_ROWS = 50
_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})


def insert_new(table: str, columns: Sequence[str], rows: Sequence[Sequence[float | str | None]]) -> None:
    """Insert the rows whose key is not there yet. Call inside a transaction."""
    names = ", ".join(map(connection.ops.quote_name, columns))
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql" and len(rows) >= _COPY_FROM_ROWS:
            # COPY cannot skip a conflict, so it fills a scratch table first.
            cursor.execute(f"CREATE TEMPORARY TABLE IF NOT EXISTS new_{table} (LIKE {table})")
            lines = "".join("\t".join(map(_copy_text, row)) + "\n" for row in rows)
            cursor.copy_expert(f"COPY new_{table} ({names}) FROM STDIN", io.StringIO(lines))
            cursor.execute(f"INSERT INTO {table} SELECT * FROM new_{table} ON CONFLICT DO NOTHING")
            cursor.execute(f"TRUNCATE new_{table}")
        elif rows:
            marks = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {table} ({names}) VALUES ({marks}) ON CONFLICT DO NOTHING", rows)


def _copy_text(value: float | str | None) -> str:
    if value is None:
        return "\\N"
    return value.translate(_ESCAPES) if isinstance(value, str) else repr(value)
