"""The event log."""

from datetime import datetime

from django.db.models import Q, QuerySet

from missions.live import publish
from missions.models import Event, EventKind, Role, Satellite, Severity

_PUBLIC_KINDS = (EventKind.LINK, EventKind.ERROR)


def record_event(
    satellite: Satellite | None,
    time: datetime,
    kind: EventKind,
    text: str,
    *,
    severity: str = Severity.INFO,
    station: str = "",
) -> Event:
    event = Event.objects.create(
        satellite=satellite,
        time=time,
        kind=kind,
        severity=severity,
        text=text,
        station=station,
        public=kind in _PUBLIC_KINDS,
    )
    fields = {name: getattr(event, name) for name in ("id", "time", "kind", "severity", "text", "station")}
    publish(satellite, "event", fields, public=event.public)
    return event


def events_for(satellite: Satellite, role: Role | None) -> QuerySet[Event]:
    events = Event.objects.filter(Q(satellite=satellite) | Q(satellite=None))
    return events if role else events.filter(public=True)
