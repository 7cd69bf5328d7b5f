"""The station's time as a satellite's designated station, from the Core's first lease to the release."""

import logging

from satcom.errors import InputError
from satcom.protocols import ax25
from satcom.protocols.station_messages import LinkStatus, Release, Send
from workers.station.gateway import Gateway

log = logging.getLogger(__name__)

_MAX_EARLY = 256
# Without the Core there is nothing to say, so a link is not kept for long after its lease.
_LAPSE_S = 60.0


class Tenure:
    def __init__(self, grant: int, satellite: str, gateway: Gateway, now: float) -> None:
        self.grant, self.satellite, self.gateway = grant, satellite, gateway
        self.lease_until = now
        self.released = False
        self._release: Release | None = None
        self._connection, self._taken = 0, 0
        self._early: dict[int, Send] = {}
        gateway.open(now)

    @property
    def status(self) -> LinkStatus:
        self._follow_connection()
        return LinkStatus(
            grant=self.grant,
            state="released" if self.released else "connected" if self.gateway.connected else "calling",
            connection=self._connection,
            taken=self._taken,
            transmitted=self.gateway.transmitted,
        )

    @property
    def ending(self) -> bool:
        return self._release is not None and not self.released

    def release(self, order: Release, now: float) -> None:
        if self._release is None and not self.released:
            self._release = order
            if order.disconnect:
                self.gateway.hang_up(now)

    def end(self) -> None:
        self.gateway.close()
        self.released = True

    def send(self, order: Send) -> None:
        """Take each message once and in order, and only on the connection that it was meant for."""
        self._follow_connection()
        usable = self.gateway.connected and self._release is None and not self.released
        if usable and order.connection == self._connection and 0 < order.number - self._taken <= _MAX_EARLY:
            self._early[order.number] = order
            while due := self._early.pop(self._taken + 1, None):
                self._taken += 1
                try:
                    self.gateway.send(due.message.datagram, due.mode)
                except InputError as error:
                    log.error("a message from the Core cannot be sent: %s", error)

    def transmit(self, now: float) -> list[bytes]:
        if self.released:
            return []
        link, left_s = self.gateway.link, self.lease_until - now
        if self._release is None and left_s > -_LAPSE_S:
            return self.gateway.transmit(now, left_s)
        if link.state is ax25.LinkState.DISCONNECTING and left_s > 0:
            return self.gateway.transmit(now, left_s)
        # The burst in progress is heard out first: the successor could not begin before its end anyway.
        if now >= self.gateway.quiet_at and (link.channel_clear(now) or left_s < 0):
            self.end()
        return []

    def _follow_connection(self) -> None:
        if self._connection != self.gateway.connection:
            self._connection, self._taken, self._early = self.gateway.connection, 0, {}
