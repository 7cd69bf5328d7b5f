"""Reads and writes many plain rows at the database's own speed, which is several times that of the ORM."""

import json
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from django.db import connection

from satcom.times import to_datetime

Rows = Sequence[Sequence[Any]]

_COPY_FROM_ROWS = 20
_ROWS_A_PIECE = 1000


def is_postgresql() -> bool:
    return connection.vendor == "postgresql"


def least_and_greatest() -> tuple[str, str]:
    return ("LEAST", "GREATEST") if is_postgresql() else ("MIN", "MAX")


def stamp(time_s: float) -> str:
    """A time as the value of a `DateTimeField`."""
    return str(connection.ops.adapt_datetimefield_value(to_datetime(time_s)))


def select(sql: str, parameters: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return list(cursor.fetchall())


def insert(table: str, columns: Sequence[str], rows: Sequence[tuple[Any, ...]], text: Sequence[str]) -> None:
    """Values are numbers, booleans or None, except in the columns that `text` names."""
    if not (is_postgresql() and len(rows) >= _COPY_FROM_ROWS):
        upsert(table, columns, rows, "")
        return
    for at in map(columns.index, text):
        rows = [row if row[at] is None else (*row[:at], _escaped(row[at]), *row[at + 1 :]) for row in rows]
    line = ("\t".join(["%s"] * len(columns)) + "\n").__mod__
    # A piece at a time, so that the server stores one while the next is written.
    pieces = ("".join(map(line, rows[at : at + _ROWS_A_PIECE])) for at in range(0, len(rows), _ROWS_A_PIECE))
    lines = SimpleNamespace(read=lambda _: next(pieces, ""), readline=None)
    with connection.cursor() as cursor:
        cursor.copy_expert(f"COPY {table} ({_quoted(columns)}) FROM STDIN (NULL 'None')", lines)


def _escaped(text: str) -> str:
    if text == "None":
        return "\\116one"
    return text.replace("\\", "\\\\").replace("\t", "\\t").replace("\n", "\\n").replace("\r", "\\r")


def upsert(table: str, columns: Sequence[str], rows: Rows, on_conflict: str) -> None:
    if not rows:
        return
    start, names = f"INSERT INTO {table} ({_quoted(columns)})", _quoted(columns)
    with connection.cursor() as cursor:
        if is_postgresql():
            # One parameter for all rows, typed by the table itself.
            records = json.dumps([dict(zip(columns, row, strict=True)) for row in rows])
            cursor.execute(
                f"{start} SELECT {names} FROM json_populate_recordset(NULL::{table}, %s) {on_conflict}",
                [records],
            )
        else:
            cursor.executemany(f"{start} VALUES ({', '.join(['%s'] * len(columns))}) {on_conflict}", rows)


def put(table: str, key: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> None:
    """Add each row, or change the one that has its `key`."""
    if rows:
        changes = ", ".join(f'"{name}" = excluded."{name}"' for name in rows[0] if name not in key)
        on_conflict = f"ON CONFLICT ({_quoted(key)}) DO UPDATE SET {changes}"
        upsert(table, list(rows[0]), [list(row.values()) for row in rows], on_conflict)


def existing_samples(table: str, times_us: Mapping[int, Sequence[int]]) -> set[tuple[int, int]]:
    """Which of these times, by series, already have a sample."""
    if not times_us:
        return set()
    if is_postgresql():
        # LATERAL keeps it to one probe of the key for each series, whatever the planner believes of the table.
        sql = f"""SELECT found.* FROM json_each_text(%s) AS wanted, LATERAL (
            SELECT series_id, time_us FROM {table} WHERE series_id = wanted.key::bigint
            AND time_us = ANY(translate(wanted.value, '[]', '{{}}')::bigint[]) OFFSET 0) AS found"""
    else:
        sql = f"""SELECT series_id, time_us FROM json_each(%s) AS wanted CROSS JOIN json_each(wanted.value) AS times
            CROSS JOIN {table} WHERE series_id = CAST(wanted.key AS INTEGER) AND time_us = times.value"""
    return set(select(sql, [json.dumps(times_us)]))


def next_ids(table: str, count: int) -> Sequence[int]:
    """Ids for new rows, rising. Call inside the transaction that inserts them."""
    if is_postgresql():
        sql = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)"
        return sorted(number for (number,) in select(sql, [table, count]))
    ((last,),) = select("SELECT COALESCE(MAX(seq), 0) FROM sqlite_sequence WHERE name = %s", [table])
    return range(last + 1, last + 1 + count)


def _quoted(columns: Sequence[str]) -> str:
    return ", ".join(map(connection.ops.quote_name, columns))
