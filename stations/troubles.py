"""Tells administrators, once, when a station fails and when it recovers."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from django.db import transaction

from missions.events import record_event
from missions.models import EventKind, Severity
from missions.notifications import notify
from stations.models import Station

# A restart, or a cable that is plugged in again, is over before anyone need hear of it.
GRACE = timedelta(seconds=45)
MAX_CLOCK_OFFSET_S = 5.0
LEAST_DISK_MB = 200
SILENT = "silent"


def reported_troubles(station: Station, now: datetime) -> dict[str, str]:
    """What its heartbeats show, or their absence."""
    if station.last_seen_at is None:
        return {}
    if station.online_until is None or station.online_until < now:
        return {SILENT: f"It has been silent since {station.last_seen_at:%Y-%m-%d %H:%M:%S} UTC."}
    status = station.status
    found = {
        f"device {name}": f"Its {name} fails: {fault}" for name, fault in status.get("faults", {}).items()
    }
    if abs(offset_s := status.get("clock_offset_s", 0)) > MAX_CLOCK_OFFSET_S:
        found["clock"] = f"Its clock is {offset_s:+.0f} s from the Core's."
    if (free_mb := status.get("disk_free_mb")) is not None and free_mb < LEAST_DISK_MB:
        found["disk"] = f"Its disk has {free_mb:.0f} MB free."
    return found


def settle(station: Station, found: Mapping[str, str], now: datetime) -> None:
    known = {one.key: one for one in station.troubles.all()}
    if not (found or known):
        return
    with transaction.atomic():
        for key, text in found.items():
            trouble = (
                known.get(key)
                or station.troubles.get_or_create(key=key, defaults={"text": text, "since": now})[0]
            )
            if now >= trouble.since + GRACE and station.troubles.filter(pk=trouble.pk, told=False).update(
                told=True, text=text
            ):
                _tell(station, f"{station} needs attention", text, Severity.WARNING, now)
        # Of a silent station, nothing else is known to have got better.
        for key in () if SILENT in found else known.keys() - found.keys():
            if station.troubles.filter(pk=known[key].pk).delete()[0] and known[key].told:
                _tell(
                    station,
                    f"{station} has recovered",
                    f"This is over: {known[key].text}",
                    Severity.INFO,
                    now,
                )


def _tell(station: Station, subject: str, text: str, severity: Severity, now: datetime) -> None:
    record_event(None, now, EventKind.STATION, f"{subject}. {text}", severity=severity, station=station.slug)
    notify(None, "stations", subject, text, now)
