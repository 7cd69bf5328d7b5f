"""The audit trail."""

import json
from datetime import datetime

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connections

from missions.models import AuditEntry, Satellite

SEALED_TABLES = ("missions_auditentry", "commands_stage")
_REFUSAL = "the audit trail cannot be edited"


def audit(
    user: str, satellite: Satellite | None, action: str, target: object, now: datetime, /, **details: object
) -> None:
    AuditEntry.objects.create(
        time=now,
        user=user,
        satellite=satellite.slug if satellite else "",
        action=action,
        target=str(target)[:300],
        details=json.loads(json.dumps(details, cls=DjangoJSONEncoder)),
    )


def seal(using: str, **_signal: object) -> None:
    """Run after every migration, because SQLite drops a table's triggers when it alters the table."""
    connection = connections[using]
    tables = set(SEALED_TABLES) & set(connection.introspection.table_names())
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            body = f"BEGIN RAISE EXCEPTION ''{_REFUSAL}''; END"
            cursor.execute(
                f"CREATE OR REPLACE FUNCTION refuse_edit() RETURNS trigger LANGUAGE plpgsql AS '{body}'"
            )
        for table in tables:
            for change in ("UPDATE", "DELETE"):
                trigger = f"{table}_no_{change} BEFORE {change} ON {table} FOR EACH ROW"
                if connection.vendor == "postgresql":
                    cursor.execute(f"CREATE OR REPLACE TRIGGER {trigger} EXECUTE FUNCTION refuse_edit()")
                else:
                    cursor.execute(
                        f"CREATE TRIGGER IF NOT EXISTS {trigger} BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
                    )
