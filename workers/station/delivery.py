"""Delivers a stored batch without the Core."""

from satcom.protocols.station_messages import Batch
from workers.station.gateway import Arrival, Gateway


class Delivery:
    """One message at a time, each after the answer to the last.

    A new connection or a change of mode starts again from the first. That is safe, because the
    satellite refuses what it has already taken.
    """

    def __init__(self, batch: Batch, gateway: Gateway, now: float) -> None:
        self.batch, self.gateway = batch, gateway
        self.finished = False
        self._next = 0
        self._footing = (-1, gateway.mode)
        self._answer_by: float | None = None
        settings = gateway.link.settings
        self._patience_s = 4 * settings.burst_s + 10
        gateway.open(now)

    def due(self, now: float) -> int | None:
        """The index of the message to send now."""
        gateway = self.gateway
        if self.finished or not gateway.connected:
            return None
        if self._footing != (gateway.connection, gateway.mode):
            self._footing, self._next, self._answer_by = (gateway.connection, gateway.mode), 0, None
        if self._answer_by is not None and (now < self._answer_by or gateway.link.pending):
            return None
        if self._next == len(self.batch.messages):
            self.finished = True
            gateway.hang_up(now)
            return None
        return self._next

    def send(self, now: float) -> None:
        self.gateway.send(self.batch.messages[self._next].datagram, self.gateway.mode)
        self._next, self._answer_by = self._next + 1, now + self._patience_s

    def heard(self, arrival: Arrival) -> None:
        if self._next and arrival.datagram.source == self.batch.messages[self._next - 1].destination:
            self._answer_by = None
