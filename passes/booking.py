"""Bookings made by hand. The scheduler works around them."""

from datetime import datetime

from django.db import connection, transaction

from missions.audit import audit
from missions.definitions import lock
from missions.live import publish
from missions.refusals import Conflict, FieldError
from missions.revision import touch
from passes.models import Hand, Pass
from stations.models import Station


def book(
    chosen: Pass, by: str, now: datetime, start: datetime | None = None, end: datetime | None = None
) -> None:
    """Book the pass, or the part of it from `start` to `end`."""
    with transaction.atomic():
        _hold(chosen, now)
        start, end = max(start or chosen.aos, chosen.aos), min(end or chosen.los, chosen.los)
        if start >= end:
            raise FieldError(
                "start", f"nothing of the pass, {chosen.aos:%H:%M:%S} to {chosen.los:%H:%M:%S}, is left"
            )
        # Another satellite's operator may be booking this station too.
        _lock_bookings_at(chosen.station)
        if closed := chosen.station.maintenance.filter(start__lt=end, end__gt=start).first():
            raise Conflict(f"{chosen.station} is under maintenance until {closed.end:%Y-%m-%d %H:%M}")
        others = chosen.station.passes.filter(by_hand=Hand.BOOKED, aos__lt=end, los__gt=start)
        for taken_from, taken_to in (
            span for other in others.exclude(pk=chosen.pk) for span in other.contacts
        ):
            if taken_from < end and start < taken_to:
                raise Conflict(
                    f"{chosen.station} is booked by hand from {taken_from:%H:%M:%S} to {taken_to:%H:%M:%S}"
                )
        chosen.set_contacts([(start, end)])
        _decide(chosen, Hand.BOOKED, "book pass", by, now)


@transaction.atomic
def skip(chosen: Pass, by: str, now: datetime) -> None:
    _hold(chosen, now)
    _decide(chosen, Hand.SKIPPED, "skip pass", by, now)


@transaction.atomic
def leave_to_scheduler(chosen: Pass, by: str, now: datetime) -> None:
    _hold(chosen, now)
    _decide(chosen, "", "release pass", by, now)


def _lock_bookings_at(station: Station) -> None:
    # Not its row, which the contact service may hold while it waits for the satellite.
    if connection.vendor == "postgresql":
        connection.cursor().execute("SELECT pg_advisory_xact_lock(hashtext('bookings'), %s)", [station.pk])


def _hold(chosen: Pass, now: datetime) -> None:
    lock(chosen.satellite)
    try:
        chosen.refresh_from_db()
    except Pass.DoesNotExist:
        raise Conflict("the pass is no longer predicted") from None
    if chosen.los <= now:
        raise Conflict("the pass has ended")


def _decide(chosen: Pass, hand: str, action: str, by: str, now: datetime) -> None:
    chosen.by_hand, chosen.booked, chosen.reason, chosen.blocked_by = hand, hand != Hand.SKIPPED, "", []
    chosen.bytes_per_s = None
    chosen.save()
    audit(by, chosen.satellite, action, chosen, now)
    touch()
    publish(chosen.satellite, "passes", {})
