"""The stored batches of the plan: waiting for their windows, delivering them, and accounting for them."""

import json
from collections.abc import Mapping
from typing import Literal

from satcom.protocols import ax25
from satcom.protocols.station_messages import Batch, BatchReport
from workers.station.delivery import Delivery
from workers.station.gateway import Gateway
from workers.station.moment import Moment
from workers.station.outbox import Outbox

_KEPT = "batches"


class Batches:
    """What was attempted and what is closed is on disk before it matters, so a restart changes neither."""

    def __init__(self, outbox: Outbox) -> None:
        self.delivery: Delivery | None = None
        self._outbox = outbox
        kept = json.loads(outbox.spool.recall(_KEPT) or '{"attempted": [], "closed": []}')
        self._attempted: dict[int, int] = dict(kept["attempted"])
        self._closed: set[int] = set(kept["closed"])
        self._batches: tuple[Batch, ...] = ()

    @property
    def held(self) -> tuple[int, ...]:
        return tuple(batch.id for batch in self._batches if batch.id not in self._closed)

    def replan(self, batches: tuple[Batch, ...]) -> None:
        self._batches = batches
        planned = {batch.id for batch in batches}
        self._closed &= planned
        self._attempted = {number: count for number, count in self._attempted.items() if number in planned}
        if self.delivery and self.delivery.batch.id not in planned:
            self.interrupt()

    def interrupt(self) -> None:
        if self.delivery:
            self.delivery.gateway.close()
            self.delivery = None

    def due(self, now: Moment) -> Batch | None:
        """Close the batches that are over, and give one whose window is open."""
        due = None
        for batch in self._batches:
            if batch.id in self._closed or (self.delivery and self.delivery.batch.id == batch.id):
                continue
            if batch.withdrawn or now.utc_s >= batch.end_s:
                self._close(batch, "withdrawn" if batch.withdrawn else "expired", now)
            elif now.utc_s >= batch.start_s:
                due = due or batch
        return None if self.delivery else due

    def begin(self, batch: Batch, gateways: Mapping[str, Gateway], now: Moment) -> None:
        if batch.satellite in gateways:
            self.delivery = Delivery(batch, gateways[batch.satellite], now.uptime_s)

    def transmit(self, now: Moment) -> list[bytes]:
        delivery = self.delivery
        if delivery is None:
            return []
        batch = next(batch for batch in self._batches if batch.id == delivery.batch.id)
        gateway, left_s = delivery.gateway, batch.end_s - now.utc_s
        said_goodbye = delivery.finished and gateway.link.state is ax25.LinkState.DISCONNECTED
        if batch.withdrawn or said_goodbye or not batch.start_s <= now.utc_s < batch.end_s:
            # The report frees the window for other stations, so it waits until the modem is done.
            if now.uptime_s >= gateway.quiet_at:
                self.interrupt()
                if delivery.finished:
                    self._close(batch, "delivered", now)
            return []
        index = delivery.due(now.uptime_s)
        if index is not None:
            self._attempted[batch.id] = max(self._attempted.get(batch.id, 0), index + 1)
            self._save()
            if self._outbox.flush():
                delivery.send(now.uptime_s)
        return gateway.transmit(now.uptime_s, left_s)

    def _close(
        self, batch: Batch, outcome: Literal["delivered", "withdrawn", "expired"], now: Moment
    ) -> None:
        self._closed.add(batch.id)
        attempted = self._attempted.get(batch.id, 0)
        self._outbox.add(BatchReport(batch=batch.id, time_s=now.utc_s, outcome=outcome, attempted=attempted))
        self._save()

    def _save(self) -> None:
        self._outbox.keep(
            _KEPT, json.dumps({"attempted": [*self._attempted.items()], "closed": [*self._closed]})
        )
