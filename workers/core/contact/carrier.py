"""One grant to one station: its lease, and the numbered messages that it carries."""

import math

from satcom.protocols import station_messages as wire
from satcom.protocols.incp.framing import Datagram
from satcom.protocols.incp.messages import Mode
from workers.core.contact.watch import Watch

_RESEND_S = 1.0


class Carrier:
    """`connection` is None until the station reports the link up. Each new number voids all sent before."""

    def __init__(self, watch: Watch, grant: int, now: float) -> None:
        self.watch, self.grant = watch, grant
        self.boot = watch.beat.boot if watch.beat else ""
        self.lease_until = now
        self.connection: int | None = None
        self.unconnected_since: float | None = now
        self.taken = self.transmitted = 0
        self.released = False
        self.release: wire.Release | None = None
        self._answered_s = self._resend_s = -math.inf
        self._unconfirmed: list[wire.Send] = []
        self._fresh: list[wire.Send] = []

    @property
    def open(self) -> bool:
        return self.connection is not None and self.release is None and not self.released

    @property
    def rebooted(self) -> bool:
        return self.watch.beat is not None and self.watch.beat.boot != self.boot

    @property
    def backlog(self) -> int:
        return len(self._unconfirmed)

    def take_status(self, beat: wire.Heartbeat, now: float) -> None:
        status = beat.link
        if status is None or status.grant != self.grant or beat.boot != self.boot:
            return
        self.released = status.state == "released"
        connection = status.connection if status.state == "connected" else None
        if connection != self.connection:
            self.connection, self.unconnected_since = connection, now if connection is None else None
            self._unconfirmed, self._fresh = [], []
        self.taken, self.transmitted = status.taken, max(self.transmitted, status.transmitted)
        self._unconfirmed = [order for order in self._unconfirmed if order.number > status.taken]

    def send(self, datagram: Datagram, mode: Mode = Mode.NORMAL) -> int:
        """Returns the message's number, which `taken` reaches once the station has it."""
        number = (self._unconfirmed[-1].number if self._unconfirmed else self.taken) + 1
        message = wire.Carried.of(datagram)
        order = wire.Send(
            grant=self.grant, connection=self.connection or 0, number=number, mode=mode, message=message
        )
        self._unconfirmed.append(order)
        self._fresh.append(order)
        return number

    def begin_release(self, disconnect: bool) -> None:
        if self.release is None:
            self.release = wire.Release(grant=self.grant, disconnect=disconnect)
            self._answered_s = -math.inf

    def give_orders(self, satellite: str, lease_s: float, now: float) -> None:
        """Answer each heartbeat with the lease or its release, and repeat what is unconfirmed."""
        watch = self.watch
        if watch.beat_s > self._answered_s:
            self._answered_s = watch.beat_s
            if self.release:
                watch.orders.append(self.release)
            elif lease_s > 0:
                # The heartbeat was sent before now, so the station's count ends before this one does.
                self.lease_until = max(self.lease_until, now + lease_s)
                watch.orders.append(wire.Lease(satellite=satellite, grant=self.grant, duration_s=lease_s))
        due = self._unconfirmed if now >= self._resend_s else self._fresh
        if due and self.open:
            watch.orders += due
            self._resend_s = now + _RESEND_S if due is self._unconfirmed else self._resend_s
        self._fresh = []
