"""Holds and releases the queue, and ends a contact early."""

from datetime import datetime

from django.db import transaction

from commands.models import Queue
from missions.audit import audit
from missions.definitions import lock
from missions.events import record_event
from missions.live import publish
from missions.models import EventKind, Satellite
from missions.refusals import Conflict
from missions.revision import touch
from stations.models import Link


@transaction.atomic
def set_held(satellite: Satellite, held: bool, now: datetime, by: str) -> None:
    """A hold lets the exchange in progress finish and starts no other."""
    lock(satellite)
    if Queue.objects.filter(satellite=satellite, held=not held).update(held=held):
        record_event(
            satellite, now, EventKind.COMMAND, f"The queue was {'held' if held else 'released'} by {by}."
        )
        audit(by, satellite, "hold" if held else "release", "queue", now)
        publish(satellite, "queue", {"held": held}, public=False)


@transaction.atomic
def set_contact_ended(satellite: Satellite, ended: bool, now: datetime, by: str) -> None:
    """No station transmits for the rest of this contact. All go on listening."""
    lock(satellite)
    link = Link.objects.get(satellite=satellite)
    if ended and (link.contact_ends_at is None or link.contact_ends_at < now):
        raise Conflict(f"no contact with {satellite.slug} is under way")
    Queue.objects.filter(satellite=satellite).update(ended_contact=link.contact if ended else None)
    record_event(
        satellite, now, EventKind.COMMAND, f"The contact was {'ended' if ended else 'resumed'} by {by}."
    )
    audit(by, satellite, "end contact" if ended else "resume contact", f"contact {link.contact}", now)
    publish(satellite, "queue", {"contact_ended": ended}, public=False)
    touch()


def contact_ended(satellite: Satellite, now: datetime) -> bool:
    current = Link.objects.filter(satellite=satellite, contact_ends_at__gte=now).values("contact")
    return Queue.objects.filter(satellite=satellite, ended_contact__in=current).exists()
