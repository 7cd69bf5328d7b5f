"""Carries messages between the Core and one satellite: AX.25 and CSP, with no understanding of INCP."""

import math
from collections import deque
from dataclasses import dataclass

from satcom.errors import InputError
from satcom.protocols import ax25
from satcom.protocols.incp.framing import Datagram
from satcom.protocols.incp.messages import Mode
from satcom.protocols.link_format import LinkFormat

_RECALL_S = 1.0


@dataclass(frozen=True)
class Arrival:
    datagram: Datagram
    mode: Mode
    connection: int


class Gateway:
    """Once opened it calls until connected, and calls again whenever the link drops.

    `connection` counts the connections, since what was sent on an earlier one may never have arrived.
    """

    def __init__(self, local: ax25.Address, link_format: LinkFormat) -> None:
        self.format = link_format
        self.link = ax25.Link(local, link_format.settings())
        self.connection = 0
        self.transmitted = 0
        self.mode = Mode.NORMAL
        self._open = False
        self._call_at = math.inf
        self._waiting: deque[bytes] = deque()
        self._surely_quiet_at = 0.0

    @property
    def connected(self) -> bool:
        return self._open and (not self._incp or self.link.state is ax25.LinkState.CONNECTED)

    @property
    def deadline(self) -> float:
        link_s = self.link.deadline
        return min(self._call_at, math.inf if link_s is None else link_s)

    @property
    def quiet_at(self) -> float:
        """When the modem has surely sent all that it was given, even if it had to wait out a whole burst."""
        return max(self._surely_quiet_at, self.link.busy_until)

    @property
    def _incp(self) -> bool:
        return self.format.protocol == "incp"

    def open(self, now: float) -> None:
        self.close()
        self._open = True
        if self._incp:
            self._call_at = now
        else:
            self.connection += 1

    def hang_up(self, now: float) -> None:
        """Say goodbye at the next turn, and do not call again."""
        self._open, self._call_at = False, math.inf
        self.link.disconnect(now)

    def close(self) -> None:
        self.link.abort()
        self._open, self._call_at, self.transmitted = False, math.inf, 0
        self._waiting.clear()

    def send(self, datagram: Datagram, mode: Mode) -> None:
        if self._incp:
            self.link.send(self.format.incp.wrap(datagram, mode))
        else:
            frame = self.format.frame_packet(self.link.local, self.format.address, datagram)
            self.link.send_ui(frame)
            self._waiting.append(frame)

    def hear(self, frame: bytes, now: float) -> list[Arrival]:
        return self._take(self.link.receive(frame, now), now)

    def poll(self, now: float) -> None:
        if now >= self._call_at:
            self._call_at = math.inf
            self.link.connect(self.format.address, now)
        self._take(self.link.poll(now), now)

    def transmit(self, now: float, allowed_s: float) -> list[bytes]:
        frames = self.link.transmit(now, allowed_s) if allowed_s > 0 else []
        if frames:
            settings = self.link.settings
            self._surely_quiet_at = self.link.busy_until + settings.turnaround_s + settings.burst_s
        for frame in frames:
            if self._waiting and self._waiting[0] == frame:
                self._waiting.popleft()
                self.transmitted += 1
        return frames

    def _take(self, events: list[ax25.Event], now: float) -> list[Arrival]:
        arrivals = []
        for event in events:
            if isinstance(event, ax25.Connected):
                self.connection, self._call_at = self.connection + 1, math.inf
            elif isinstance(event, ax25.Disconnected) and self._open:
                self._call_at = now + _RECALL_S
            elif isinstance(event, ax25.Received):
                try:
                    datagram, self.mode = self.format.incp.unwrap(event.payload)
                except InputError:
                    # The frame itself is reported all the same.
                    continue
                arrivals.append(Arrival(datagram, self.mode, self.connection))
        return arrivals
