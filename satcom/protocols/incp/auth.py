"""The Secure Session, Persistent Message Authentication, and the keys that they use."""

import hmac
import struct
from dataclasses import dataclass, field, replace
from enum import Enum

from satcom.errors import InputError
from satcom.protocols.incp.framing import Datagram
from satcom.protocols.incp.messages import Message, MessageError, Stored, decode

KEY_BYTES = 32
NONCE_BYTES = 32
SALT_BYTES = 16
MAC_BYTES = 8
LAST_NUMBER = 0xFFFF
# Room for the answers and the chunks that are still on their way when the session is judged worn.
_SPARE_NUMBERS = 1024


class MacError(MessageError):
    """A critical message that cannot be shown to come from the holder of the key."""


def _hmac(key: bytes, data: bytes) -> bytes:
    return hmac.digest(key, data, "sha256")


@dataclass(frozen=True)
class MissionKey:
    """One secret, from which each use gets a key of its own, so that no MAC can pass for another kind."""

    secret: bytes = field(repr=False)

    @classmethod
    def from_hex(cls, text: str, source: str | None = None) -> "MissionKey":
        try:
            secret = bytes.fromhex("".join(text.removeprefix("\ufeff").lower().split()).removeprefix("0x"))
        except ValueError:
            secret = b""
        if len(secret) != KEY_BYTES:
            raise InputError(f"a mission key is {2 * KEY_BYTES} hexadecimal digits", source=source)
        return cls(secret)

    @property
    def session(self) -> bytes:
        return _hmac(self.secret, b"INCP session")

    @property
    def batch(self) -> bytes:
        return _hmac(self.secret, b"INCP batch")

    def wrap(self, successor: "MissionKey", salt: bytes) -> bytes:
        """Hide the next key from stations and listeners."""
        return salt + self._mask(successor.secret, salt)

    def unwrap(self, wrapped: bytes) -> "MissionKey":
        if len(wrapped) != SALT_BYTES + KEY_BYTES:
            raise MessageError(f"a wrapped key takes {SALT_BYTES + KEY_BYTES} bytes, not {len(wrapped)}")
        return MissionKey(self._mask(wrapped[SALT_BYTES:], wrapped[:SALT_BYTES]))

    def _mask(self, secret: bytes, salt: bytes) -> bytes:
        pad = _hmac(_hmac(self.secret, b"INCP wrap"), salt)
        return bytes(a ^ b for a, b in zip(secret, pad, strict=True))


class SessionState(Enum):
    DISCONNECTED = "disconnected"
    HANDSHAKE = "handshake"
    CONNECTED = "connected"


class SecureSession:
    """One end of a Secure Session. The caller supplies fresh nonces, since this class draws no randomness."""

    def __init__(self) -> None:
        self.state = SessionState.DISCONNECTED
        self._key = self._own_nonce = self._peer_nonce = b""
        self._sent = self._received = 0

    def begin(self, key: MissionKey, own_nonce: bytes) -> None:
        self.state = SessionState.HANDSHAKE
        self._key, self._own_nonce = key.session, own_nonce
        self._sent = self._received = 0

    def establish(self, peer_nonce: bytes) -> None:
        """Take the peer's nonce. Only a handshake can: a replayed hello must not rewind the counters."""
        if self.state is SessionState.HANDSHAKE:
            self.state, self._peer_nonce = SessionState.CONNECTED, peer_nonce

    def end(self) -> None:
        self.state = SessionState.DISCONNECTED

    @property
    def connected(self) -> bool:
        return self.state is SessionState.CONNECTED

    @property
    def worn(self) -> bool:
        """Whether the session should be made anew, before a counter runs out."""
        return max(self._sent, self._received) >= LAST_NUMBER - _SPARE_NUMBERS

    def seal(self, source: int, destination: int, message: Message) -> Datagram:
        if not self.connected or self._sent >= LAST_NUMBER:
            raise MacError("there is no session to sign with")
        plain = Datagram.unsigned(source, destination, message)
        mac = self._mac(self._peer_nonce, self._sent, plain)
        self._sent += 1
        return replace(plain, body=plain.body + mac)

    def open(self, datagram: Datagram) -> Message:
        if not self.connected or self._received >= LAST_NUMBER:
            raise MacError("a critical message came outside a session")
        plain = replace(datagram, body=datagram.body[:-MAC_BYTES])
        expected = self._mac(self._own_nonce, self._received, plain)
        if not hmac.compare_digest(expected, datagram.body[-MAC_BYTES:]):
            raise MacError("the MAC is wrong")
        self._received += 1
        return decode(plain.opcode, plain.body)

    def _mac(self, nonce: bytes, number: int, plain: Datagram) -> bytes:
        header = struct.pack(">BBHB", plain.source, plain.destination, number, plain.opcode)
        return _hmac(self._key, nonce + header + plain.body)[:MAC_BYTES]


@dataclass(frozen=True)
class BatchPlace:
    """Where a message stands in a stored batch, and the onboard second from which it is void."""

    batch: int
    number: int
    expires: int


def seal_stored(
    key: MissionKey, source: int, destination: int, place: BatchPlace, inner: Message
) -> Datagram:
    stored = Stored(place.batch, place.number, place.expires, inner.opcode, inner.encode())
    plain = Datagram.unsigned(source, destination, stored)
    return replace(plain, body=plain.body + _stored_mac(key, plain))


def open_stored(key: MissionKey, datagram: Datagram) -> tuple[BatchPlace, Message]:
    plain = replace(datagram, body=datagram.body[:-MAC_BYTES])
    if not hmac.compare_digest(_stored_mac(key, plain), datagram.body[-MAC_BYTES:]):
        raise MacError("the MAC is wrong")
    stored = decode(plain.opcode, plain.body)
    if not isinstance(stored, Stored):
        raise MessageError("the message is not part of a batch")
    return BatchPlace(stored.batch, stored.number, stored.expires), decode(stored.inner, stored.message)


def _stored_mac(key: MissionKey, plain: Datagram) -> bytes:
    # The body opens with sc and sn, so this is s || d || sc || sn || m.
    counters, rest = plain.body[:6], plain.body[6:]
    data = bytes([plain.source, plain.destination]) + counters + bytes([plain.opcode]) + rest
    return _hmac(key.batch, data)[:MAC_BYTES]


@dataclass
class BatchCounter:
    """The satellite's persistent (sc, sn): the last stored message that it accepted."""

    batch: int = 0
    number: int = LAST_NUMBER

    def accept(self, place: BatchPlace) -> bool:
        opens = place.batch > self.batch and place.number == 0
        follows = place.batch == self.batch and place.number == self.number + 1
        if opens or follows:
            self.batch, self.number = place.batch, place.number
        return opens or follows

    def finish(self, batch: int) -> None:
        if batch >= self.batch:
            self.batch, self.number = batch, LAST_NUMBER
