"""Signs waiting batches, knows which windows are reserved, and closes batches that are over."""

import math
from collections.abc import Mapping
from contextlib import suppress

from commands import batches
from commands.models import OPEN, RESERVING, Batch, BatchState
from satcom.errors import InputError
from satcom.protocols import station_messages as wire
from satcom.times import to_datetime
from workers.core.contact.arbiter import Span
from workers.core.contact.contact import Contact
from workers.core.contact.probe import Probe
from workers.core.contact.timing import CLOCK_SLACK_S
from workers.core.contact.watch import Watch

_LOOK_S = 1.0


class BatchDesk:
    def __init__(self) -> None:
        self._reserving: list[Batch] = []
        self._open = (
            Batch.objects.filter(state__in=OPEN).select_related("satellite", "station").order_by("start")
        )
        self._any_open = Probe(self._open)
        self._look_s = -math.inf

    def step(self, contacts: Mapping[str, Contact], now: float) -> None:
        if now < self._look_s + _LOOK_S:
            return
        self._look_s, time = now, to_datetime(now)
        found = list(self._open.all()) if self._any_open() else []
        for batch in found:
            contact = contacts.get(batch.satellite.slug)
            if contact is None:
                continue
            if now > batch.end.timestamp() + contact.line.timing.guard_s + CLOCK_SLACK_S:
                batches.close(batch, BatchState.EXPIRED, None, time)
            elif batch.state == BatchState.WAITING:
                # An unreadable key is reported at contact. The batch waits, and expires if it must.
                with suppress(InputError):
                    batches.sign(
                        batch, contact.line.mission, to_datetime(contact.arbiter.earliest_window(now)), time
                    )
        self._reserving = [batch for batch in found if batch.state in RESERVING]

    def at(self, watch: Watch) -> list[Batch]:
        return [batch for batch in self._reserving if batch.station_id == watch.station.pk]

    def windows(self, satellite: str) -> list[Span]:
        return [
            (b.start.timestamp(), b.end.timestamp()) for b in self._reserving if b.satellite.slug == satellite
        ]

    def occupies(self, watch: Watch, now: float) -> bool:
        return any(batch.start.timestamp() - CLOCK_SLACK_S < now for batch in self.at(watch))

    def take_heartbeat(self, watch: Watch, beat: wire.Heartbeat) -> None:
        for batch in self.at(watch):
            if batch.state == BatchState.SIGNED and batch.pk in beat.batches:
                batches.set_state(batch, BatchState.STORED)

    def take_report(self, watch: Watch, report: wire.BatchReport, now: float) -> None:
        batch = Batch.objects.filter(pk=report.batch, station=watch.station, counter__isnull=False).first()
        # A window that merely ended is closed by the Core's own clock, which allows for the station's.
        if batch and report.outcome != "expired":
            batches.close(batch, BatchState(report.outcome), report.attempted, to_datetime(now))
            self._reserving = [other for other in self._reserving if other.pk != batch.pk]
