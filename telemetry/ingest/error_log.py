"""Stores the errors that subsystems logged, and the details that they kept."""

from collections.abc import Sequence

from missions.events import record_event
from missions.models import EventKind, Satellite
from satcom.downlink import ErrorEntry
from satcom.times import to_datetime
from telemetry.ingest.decoding import Deciphered


def store_errors(satellite: Satellite, decoded: Sequence[Deciphered]) -> None:
    for frame, found, _ in decoded:
        for entry in found.errors:
            _store(satellite, frame.pk, entry)


def _store(satellite: Satellite, frame_id: int, entry: ErrorEntry) -> None:
    time = to_datetime(entry.time_s)
    fields = {
        "occurrences": entry.occurrences,
        "severity": entry.severity,
        "details": entry.details,
        "frame_id": frame_id,
    }
    logged, new = satellite.logged_errors.get_or_create(name=entry.name, time=time, defaults=fields)
    if new:
        text = f"{entry.name}: {entry.description}" if entry.description else entry.name
        record_event(satellite, time, EventKind.ERROR, text, severity=entry.severity)
    elif entry.occurrences > logged.occurrences or (entry.details is not None and logged.details is None):
        logged.occurrences = max(logged.occurrences, entry.occurrences)
        logged.details = entry.details if logged.details is None else logged.details
        logged.save(update_fields=["occurrences", "details"])
