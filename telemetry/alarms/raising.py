"""Records an alarm's changes and tells of them: in the log, on open pages, and by email or webhook."""

import json
from datetime import datetime, timedelta

from missions.definitions import Versions
from missions.display import decimals_of, value_text
from missions.events import record_event
from missions.live import publish
from missions.models import EventKind, Satellite, Severity
from missions.notifications import notify
from satcom.definition import Value, Variable
from telemetry.alarms.persistence import GRAVITY
from telemetry.models import Alarm, AlarmKind

# Past this many unacknowledged alarms on one variable, its next excursions are counted into the last.
MAX_UNSEEN = 20
_QUIET = timedelta(hours=1)
_NEWS = timedelta(days=7)


def raise_alarm(
    satellite: Satellite,
    variable: Variable,
    kind: AlarmKind,
    level: str,
    value: Value,
    span: tuple[datetime, datetime],
    now: datetime,
    *,
    past: bool = False,
) -> Alarm:
    unseen = satellite.alarms.filter(variable=variable.full_name, kind=kind, acknowledged_at=None, past=past)
    recent = list(unseen.order_by("-pk")[:MAX_UNSEEN])
    if len(recent) == MAX_UNSEEN:
        alarm = recent[0]
        alarm.start, alarm.end = min(alarm.start, span[0]), max(alarm.end, span[1])
        alarm.active, alarm.excursions = not past, alarm.excursions + 1
        alarm.save()
        announce(alarm, variable, now)
        worsen(alarm, variable, level, value, now)
        return alarm
    about = {"variable": variable.full_name, "kind": kind, "severity": level, "value": json.dumps(value)}
    alarm = satellite.alarms.create(
        **about, start=span[0], end=span[1], active=not past, past=past, created_at=now
    )
    told = any(one.created_at > now - _QUIET and GRAVITY[one.severity] >= GRAVITY[level] for one in recent)
    tell(alarm, variable, now, quietly=told)
    return alarm


def worsen(alarm: Alarm, variable: Variable, level: str, value: Value, now: datetime) -> None:
    """A graver level than was acknowledged has to be acknowledged again."""
    if GRAVITY[level] > GRAVITY[alarm.severity]:
        alarm.severity, alarm.value = level, json.dumps(value)
        alarm.acknowledged_at, alarm.acknowledged_by = None, ""
        alarm.save()
        tell(alarm, variable, now)


def end_alarm(alarm: Alarm, variable: Variable | None, now: datetime) -> None:
    alarm.active = False
    alarm.save(update_fields=["active", "end"])
    outcome = "is heard again" if alarm.kind == AlarmKind.STALE else "is back within its limits"
    if alarm.excursions == 1:
        text = (
            f"{alarm.variable} {outcome}."
            if variable
            else f"{alarm} is over: the definition no longer asks for it."
        )
        record_event(alarm.satellite, now, EventKind.ALARM, text)
    announce(alarm, variable, now)


def describe(alarm: Alarm, variable: Variable) -> str:
    if alarm.kind == AlarmKind.STALE:
        return f"{alarm.variable} is stale: its last sample is from {alarm.start:%Y-%m-%d %H:%M:%S} UTC."
    value = f"{value_text(json.loads(alarm.value), decimals_of(variable))} {variable.unit}".strip()
    state = "critical" if alarm.severity == Severity.CRITICAL else "at warning"
    if alarm.active:
        return f"{alarm.variable} is {state}: {value}."
    return f"{alarm.variable} was {state} in the past, from {alarm.start:%Y-%m-%d %H:%M:%S} UTC: {value}."


def tell(alarm: Alarm, variable: Variable, now: datetime, *, quietly: bool = False) -> None:
    satellite, text = alarm.satellite, describe(alarm, variable)
    shelved = satellite.vigils.filter(variable=alarm.variable, shelved_until__gt=now).exists()
    record_event(satellite, now, EventKind.ALARM, text, severity=Severity.INFO if shelved else alarm.severity)
    if not (quietly or shelved) and (alarm.active or alarm.end > now - _NEWS):
        notify(satellite, "alarms", f"{satellite.name}: {text}", text, now)
    announce(alarm, variable, now)


def announce(alarm: Alarm, variable: Variable | None, now: datetime) -> None:
    present = Versions(alarm.satellite).at(now.timestamp()).variables.get(alarm.variable, variable)
    fields = {name: getattr(alarm, name) for name in ("id", "variable", "kind", "severity", "active", "past")}
    publish(alarm.satellite, "alarm", fields, public=present is not None and not present.private)
