"""Takes each station's reports once and in order, whatever the stream lost or repeated."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import ValidationError

from missions.events import record_event
from missions.models import EventKind, Severity
from satcom.errors import InputError
from satcom.protocols import station_messages as wire
from satcom.times import to_datetime
from stations.models import RejectedReport, SpoolPosition
from telemetry import bulk
from workers.core.contact.watch import Watch

# An older heartbeat says nothing about the present.
_FRESH_S = 3.0
_KEPT_REJECTS = 1000
_MAX_SPOOLS = 16
# Bad reports, faults and new spools each take a query, which a flood of them must not make the others wait for.
_COSTS_A_MINUTE = 200
_SPOOL = re.compile(rb"[A-Za-z0-9_.-]{1,64}")
_NUMBER = re.compile(rb"[0-9]{1,15}")


@dataclass(frozen=True)
class Entry:
    """An entry of a station's stream. `station` comes from the stream's name, never from the content."""

    station: str
    fields: Mapping[bytes, bytes]
    age_s: float = 0.0
    failure: str | None = None
    """Set when handling the entry has already failed, so that it is set aside this time."""


class Intake:
    def __init__(self, watch: Watch) -> None:
        self._watch = watch
        self._committed: dict[str, int] = {}
        self._moved: set[str] = set()
        self._complained_s = self._counted_s = float("-inf")
        self._costs = 0

    def read(self, entry: Entry, now: float) -> wire.Report | None:
        """The entry's report, unless it is a repeat, ahead of a gap, stale or unusable."""
        if now >= self._counted_s + 60:
            self._counted_s, self._costs = now, 0
        try:
            return self._read(entry, now)
        except InputError as error:
            self._set_aside(entry, error.cause, now)
            return None

    def _read(self, entry: Entry, now: float) -> wire.Report | None:
        fields = entry.fields
        if not (
            _SPOOL.fullmatch(fields.get(b"spool", b"")) and _NUMBER.fullmatch(fields.get(b"number", b""))
        ):
            raise InputError("it has no spool or no number")
        if fields.get(b"version") != str(wire.VERSION).encode():
            # It is left unconfirmed, so the station keeps it until this Core is upgraded.
            raise InputError("it is of a version that this Core does not read")
        spool, number = fields[b"spool"].decode(), int(fields[b"number"])
        wanted = number == self._position(spool) + 1 if number else entry.age_s <= _FRESH_S
        if not wanted:
            return None
        if number:
            self._move(spool, number)
        if entry.failure:
            raise InputError(entry.failure)
        report = _parse(fields.get(b"report", b""))
        if isinstance(report, wire.Heartbeat) != (number == 0):
            raise InputError("only a heartbeat has the number 0")
        if isinstance(report, wire.FaultReport) and not self._affordable():
            raise InputError("the station reports too many faults")
        if isinstance(report, wire.Heartbeat):
            self._confirm(spool, report, now)
        return report

    def save(self) -> None:
        rows = [
            {"station_id": self._watch.station.pk, "spool": spool, "committed": self._committed[spool]}
            for spool in self._moved
        ]
        bulk.put(SpoolPosition._meta.db_table, ("station_id", "spool"), rows)
        self._moved.clear()
        if len(self._committed) > _MAX_SPOOLS:
            self._committed.clear()

    def _position(self, spool: str) -> int:
        if spool not in self._committed:
            if not self._affordable():
                raise InputError("the station names too many spools")
            positions = SpoolPosition.objects.filter(station=self._watch.station, spool=spool)
            self._committed[spool] = positions.values_list("committed", flat=True).first() or 0
        return self._committed[spool]

    def _move(self, spool: str, number: int) -> None:
        self._committed[spool] = number
        self._moved.add(spool)

    def _confirm(self, spool: str, beat: wire.Heartbeat, now: float) -> None:
        committed = self._position(spool)
        if beat.oldest > committed + 1:
            # Only a database restored from a backup can be behind what the Core once confirmed.
            self._complain(f"no longer has reports {committed + 1} to {beat.oldest - 1}", now)
            self._move(spool, committed := beat.oldest - 1)
        if committed >= beat.oldest or beat.sent > committed:
            resend = beat.round if beat.sent > committed else None
            watch = self._watch
            watch.orders = [order for order in watch.orders if not isinstance(order, wire.Confirm)]
            watch.orders.append(wire.Confirm(spool=spool, through=committed, resend=resend))

    def _affordable(self) -> bool:
        self._costs += 1
        return self._costs <= _COSTS_A_MINUTE

    def _set_aside(self, entry: Entry, cause: str, now: float) -> None:
        rejects = self._watch.station.rejected_reports
        content = entry.fields.get(b"report", b"")[: wire.MAX_REPORT_BYTES]
        cause = cause[:500].replace("\0", "")
        if self._affordable() and rejects.count() < _KEPT_REJECTS:
            RejectedReport.objects.create(
                station=self._watch.station, time=to_datetime(now), cause=cause, content=content
            )
        self._complain(f"sent a report that was set aside: {cause}", now)

    def _complain(self, text: str, now: float) -> None:
        if now >= self._complained_s + 60:
            self._complained_s, station = now, self._watch.station
            text = f"{station.name} {text}."
            record_event(
                None,
                to_datetime(now),
                EventKind.STATION,
                text,
                severity=Severity.WARNING,
                station=station.slug,
            )


def _parse(text: bytes) -> wire.Report:
    if len(text) > wire.MAX_REPORT_BYTES:
        raise InputError(f"it is over {wire.MAX_REPORT_BYTES:,} bytes")
    try:
        return wire.REPORTS.validate_json(text)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{'.'.join(map(str, first['loc']))}: {first['msg']}".lstrip(": ")) from None
