"""Copies every row from one database to another, of either kind."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from django.apps import apps
from django.contrib.auth.models import User
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DatabaseError, connections, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.models import JSONField, Model
from psycopg2.extras import execute_values

from missions.models import AuditEntry, Satellite
from satcom.errors import InputError
from stations.models import ServiceLease, Station

_ROWS = 2000
_OTHER = "other"


def sqlite_at(path: Path) -> dict[str, Any]:
    return {"ENGINE": "django.db.backends.sqlite3", "NAME": path}


@contextmanager
def other_database(settings: Mapping[str, Any]) -> Iterator[str]:
    """Gives its alias, once it has this release's tables."""
    connections.settings[_OTHER] = connections.configure_settings({"default": dict(settings)})["default"]
    try:
        try:
            loader = MigrationLoader(connections[_OTHER])
        except DatabaseError as error:
            raise InputError(f"the database cannot be opened: {error}") from error
        if loader.applied_migrations.keys() - loader.disk_migrations.keys():
            raise InputError("the database was written by a later release of groundseg; upgrade first")
        call_command("migrate", database=_OTHER, verbosity=0, skip_checks=True)
        yield _OTHER
    finally:
        connections[_OTHER].close()
        del connections[_OTHER], connections.settings[_OTHER]


def require_empty(alias: str) -> None:
    if any(model._default_manager.using(alias).exists() for model in (User, Satellite, Station, AuditEntry)):
        raise InputError("the database to be filled already holds an installation, and is left as it is")


def copy_database(source: str, target: str) -> int:
    """One consistent view of `source`, written whole or not at all. Returns the number of rows."""
    require_empty(target)
    models = [one for one in apps.get_models(include_auto_created=True) if one is not ServiceLease]
    into = connections[target]
    with transaction.atomic(using=source), transaction.atomic(using=target), into.cursor() as cursor:
        if connections[source].vendor == "postgresql":
            connections[source].cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        for model in models:
            # Migrating has made permissions and content types of its own.
            cursor.execute(f"DELETE FROM {into.ops.quote_name(model._meta.db_table)}")
        rows = sum(_copy_table(model, source, cursor) for model in models)
        for statement in into.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)
    return rows


def _copy_table(model: type[Model], source: str, cursor: Any) -> int:
    into, fields, count = cursor.db, model._meta.concrete_fields, 0
    columns = ", ".join(into.ops.quote_name(field.column) for field in fields)
    insert = f"INSERT INTO {into.ops.quote_name(model._meta.db_table)} ({columns}) VALUES"
    # In a column that cannot be empty, None is JSON's own null.
    prepare = [
        field.get_db_prep_value if isinstance(field, JSONField) and not field.null else field.get_db_prep_save
        for field in fields
    ]
    rows = (
        model._base_manager.using(source)
        .order_by()
        .values_list(*(one.attname for one in fields))
        .iterator(_ROWS)
    )
    while batch := [
        [convert(value, into) for convert, value in zip(prepare, row, strict=True)]
        for row in islice(rows, _ROWS)
    ]:
        count += len(batch)
        if into.vendor == "postgresql":
            execute_values(cursor.cursor, f"{insert} %s", batch, page_size=_ROWS)
        else:
            cursor.executemany(f"{insert} ({', '.join(['%s'] * len(fields))})", batch)
    return count
