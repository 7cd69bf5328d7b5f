"""Updates many passes at once. It is done under a satellite's lock, for which the link is waiting."""

import json
from collections.abc import Collection, Sequence

from django.db import connection

from passes.models import Pass


def update_passes(passes: Collection[Pass], names: Sequence[str]) -> None:
    """As `bulk_update`, without its slow CASE for each row and field."""
    table = Pass._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            changes = ", ".join(f"{name} = given.{name}" for name in names)
            records = [{name: getattr(one, name) for name in ("id", *names)} for one in passes]
            given = f"json_populate_recordset(NULL::{table}, %s) AS given"
            cursor.execute(
                f"UPDATE {table} SET {changes} FROM {given} WHERE {table}.id = given.id",
                [json.dumps(records, default=str)],
            )
        else:
            fields = {field.name: field for field in Pass._meta.concrete_fields}
            cursor.executemany(
                f"UPDATE {table} SET {', '.join(f'{name} = %s' for name in names)} WHERE id = %s",
                [
                    [fields[name].get_db_prep_save(getattr(one, name), cursor.db) for name in (*names, "id")]
                    for one in passes
                ],
            )
