"""Lets the contact service learn with one small query that satellites, stations or passes have changed."""

import secrets

from django.db import transaction
from django.db.models import QuerySet

from missions.models import Revision


def touch(**_signal: object) -> None:
    # After the commit, so that the one row is never locked for the length of a transaction.
    transaction.on_commit(_renew)


def changes_from_now() -> QuerySet[Revision]:
    """Rows that exist once anything has changed."""
    return Revision.objects.exclude(mark=Revision.objects.values_list("mark", flat=True).first() or "")


def _renew() -> None:
    row = Revision(pk=1, mark=secrets.token_hex(16))
    Revision.objects.bulk_create([row], update_conflicts=True, update_fields=["mark"], unique_fields=["id"])
