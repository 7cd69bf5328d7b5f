"""Stores the errors that subsystems logged, and the details that they kept."""

from collections.abc import Sequence

from missions.events import record_event
from missions.models import EventKind, Satellite
from satcom.downlink import Decoded, ErrorEntry
from satcom.times import to_datetime
from telemetry.models import Frame


def store_errors(satellite: Satellite, decoded: Sequence[tuple[Frame, Decoded]]) -> None:
    for frame, found in decoded:
        for entry in found.errors:
            _store(satellite, frame, entry)


def _store(satellite: Satellite, frame: Frame, entry: ErrorEntry) -> None:
    time = to_datetime(entry.time_s)
    fields = {
        "occurrences": entry.occurrences,
        "severity": entry.severity,
        "details": entry.details,
        "frame": frame,
    }
    logged, new = satellite.logged_errors.get_or_create(name=entry.name, time=time, defaults=fields)
    if new:
        text = f"{entry.name}: {entry.description}" if entry.description else entry.name
        record_event(satellite, time, EventKind.ERROR, text, severity=entry.severity)
    elif entry.occurrences > logged.occurrences or (entry.details is not None and logged.details is None):
        logged.occurrences = max(logged.occurrences, entry.occurrences)
        logged.details = entry.details if logged.details is None else logged.details
        logged.save(update_fields=["occurrences", "details"])
