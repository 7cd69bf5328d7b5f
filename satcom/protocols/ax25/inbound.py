"""The receiving half of a connection: puts I frames in order and knows which are missing."""

from satcom.protocols.ax25.events import Received
from satcom.protocols.ax25.frame import Frame
from satcom.protocols.ax25.segments import Reassembler
from satcom.protocols.ax25.settings import MAX_WINDOW


class Inbound:
    def __init__(self, modulo: int, selective: bool) -> None:
        self.modulo = modulo
        self.selective = selective
        self.delivered = 0
        self.reject_due = False
        self.reassembler = Reassembler()
        self._rejecting = False
        # Frames that came early, by their count from the start of the connection.
        self._held: dict[int, Frame] = {}
        self._horizon = 0

    @property
    def nr(self) -> int:
        return self.delivered % self.modulo

    @property
    def missing(self) -> list[int]:
        if not (self._held and self.selective):
            return []
        return [n % self.modulo for n in range(self.delivered, self._horizon) if n not in self._held]

    def add(self, frame: Frame) -> tuple[list[Received], int]:
        """Returns the payloads that are now complete, and how many frames this one shows to be lost."""
        offset = (frame.ns - self.delivered) % self.modulo
        if offset and not self.selective:
            first = not self._rejecting
            self.reject_due |= first
            self._rejecting = True
            return [], int(first)
        if offset > MAX_WINDOW[self.modulo]:
            return [], 0
        number = self.delivered + offset
        skipped = max(0, number - self._horizon)
        self._horizon = max(self._horizon, number + 1)
        self._held[number] = frame
        self._rejecting = self.reject_due = False
        payloads = []
        while self.delivered in self._held and not self.reassembler.broken:
            ready = self._held.pop(self.delivered)
            self.delivered += 1
            if payload := self.reassembler.add(ready.pid or 0, ready.info):
                payloads.append(payload)
        return payloads, skipped
