"""What operators do with alarms, and which alarms want their attention."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Case, OuterRef, QuerySet, Subquery, Value, When

from missions.audit import audit
from missions.definitions import Versions, lock
from missions.events import record_event
from missions.models import EventKind, Role, Satellite
from missions.refusals import Conflict, FieldError
from telemetry.alarms.raising import announce
from telemetry.models import Alarm, Vigil
from telemetry.privacy import hidden_names

STATES = ("active", "acknowledged", "cleared", "past", "shelved", "closed")
OPEN = STATES[:4]
MAX_SHELF = timedelta(days=366)


def alarms_of(satellite: Satellite, now: datetime) -> QuerySet[Alarm]:
    """With each one's `state`, and the `shelved_until` and `shelf_comment` of its variable."""
    shelves = satellite.vigils.filter(variable=OuterRef("variable"), shelved_until__gt=now)
    state = Case(
        When(active=False, acknowledged_at__isnull=False, then=Value("closed")),
        When(shelved_until__isnull=False, then=Value("shelved")),
        When(acknowledged_at__isnull=False, then=Value("acknowledged")),
        When(active=True, then=Value("active")),
        When(past=True, then=Value("past")),
        default=Value("cleared"),
    )
    shelf = {
        "shelved_until": Subquery(shelves.values("shelved_until")),
        "shelf_comment": Subquery(shelves.values("comment")),
    }
    return satellite.alarms.annotate(**shelf).annotate(state=state)


def visible_alarms(satellite: Satellite, role: Role | None, now: datetime) -> QuerySet[Alarm]:
    return alarms_of(satellite, now).exclude(
        variable__in=hidden_names(Versions(satellite), role, now.timestamp())
    )


@transaction.atomic
def acknowledge(alarm: Alarm, comment: str, by: str, now: datetime) -> None:
    lock(alarm.satellite)
    alarm.refresh_from_db()
    if alarm.acknowledged_at:
        raise Conflict(f"{alarm} has been acknowledged by {alarm.acknowledged_by}")
    alarm.acknowledged_at, alarm.acknowledged_by, alarm.comment = now, by, comment
    alarm.save()
    _record(alarm, "acknowledge", f"{by} acknowledged the alarm on {alarm.variable}.", comment, by, now)


@transaction.atomic
def shelve(alarm: Alarm, until: datetime | None, comment: str, by: str, now: datetime) -> None:
    """Keep the variable's alarms out of sight and unannounced for a time. With no time, take it off the shelf."""
    if until and not now < until <= now + MAX_SHELF:
        raise FieldError("until", "it must be in the future, and within a year")
    lock(alarm.satellite)
    # Taking it off is left to the next round, which also tells of what is still active.
    shelf = {"shelved_until": until or now, "shelved_by": by, "comment": comment}
    Vigil.objects.update_or_create(satellite=alarm.satellite, variable=alarm.variable, defaults=shelf)
    done = (
        f"shelved the alarms on {alarm.variable} until {until:%Y-%m-%d %H:%M}"
        if until
        else f"unshelved {alarm.variable}"
    )
    _record(alarm, "shelve" if until else "unshelve", f"{by} {done}.", comment, by, now)


def _record(alarm: Alarm, action: str, text: str, comment: str, by: str, now: datetime) -> None:
    record_event(alarm.satellite, now, EventKind.ALARM, f"{text} {comment}".strip())
    audit(by, alarm.satellite, action, alarm, now, comment=comment)
    announce(alarm, None, now)
