"""What a link tells the layer above."""

from dataclasses import dataclass
from enum import StrEnum

from satcom.errors import InputError
from satcom.protocols.ax25.address import Address


class LinkError(InputError):
    """A setting or a request that the link cannot honour."""


class LinkState(StrEnum):
    DISCONNECTED = "disconnected"
    CONNECTING = "connecting"
    CONNECTED = "connected"
    DISCONNECTING = "disconnecting"


class Reason(StrEnum):
    REQUESTED = "requested"
    CLOSED_BY_PEER = "closed by peer"
    REFUSED = "refused"
    NO_ANSWER = "no answer"
    TAKEN_OVER = "taken over"
    PROTOCOL_ERROR = "protocol error"


@dataclass(frozen=True, slots=True)
class Connected:
    """A connection begins. If there was one before, what it had not delivered is gone."""

    remote: Address
    modulo: int


@dataclass(frozen=True, slots=True)
class Disconnected:
    remote: Address
    reason: Reason


@dataclass(frozen=True, slots=True)
class Received:
    payload: bytes
    pid: int


@dataclass(frozen=True, slots=True)
class Echoed:
    """The answer to a TEST frame."""

    remote: Address
    info: bytes


Event = Connected | Disconnected | Received | Echoed


@dataclass(slots=True)
class Counters:
    """Totals over the life of a link, across connections."""

    bursts_sent: int = 0
    frames_sent: int = 0
    frames_heard: int = 0
    frames_unreadable: int = 0
    retransmissions: int = 0
    timeouts: int = 0
    connections: int = 0
    payload_bytes_acknowledged: int = 0
    payload_bytes_received: int = 0
