"""Puts an INCP message into an AX.25 payload: in CSP in normal mode, behind two bytes in safe mode."""

from dataclasses import dataclass

from satcom.protocols import csp
from satcom.protocols.incp.messages import Message, MessageError, Mode

# Priority 2 sets the first bit of a CSP header, and a safe header clears it, so a payload tells its mode.
_PRIORITY = 2
_SOURCE_PORT = 32
_SAFE_HEADER_BYTES = 2


def mode_of(payload: bytes) -> Mode:
    return Mode.SAFE if payload[0] < 0x80 else Mode.NORMAL


@dataclass(frozen=True)
class Datagram:
    """An addressed message as stations carry it. `body` includes the MAC, if there is one."""

    source: int
    destination: int
    opcode: int
    body: bytes

    @classmethod
    def unsigned(cls, source: int, destination: int, message: Message) -> "Datagram":
        return cls(source, destination, message.opcode, message.encode())


@dataclass(frozen=True)
class Framing:
    csp_version: int = 1
    crc: bool = False
    crc_includes_header: bool = False

    @property
    def overhead_bytes(self) -> int:
        """The most that a header and checksum add, in either mode."""
        return (4 if self.csp_version == 1 else 6) + (4 if self.crc else 0)

    def wrap(self, datagram: Datagram, mode: Mode) -> bytes:
        if mode is Mode.SAFE:
            header = datagram.source << 10 | datagram.destination << 5 | datagram.opcode
            return header.to_bytes(_SAFE_HEADER_BYTES) + datagram.body
        packet = csp.Packet(
            source=datagram.source,
            destination=datagram.destination,
            destination_port=datagram.opcode,
            source_port=_SOURCE_PORT,
            payload=datagram.body,
            priority=_PRIORITY,
            flags=csp.FLAG_CRC if self.crc else 0,
        )
        return csp.encode(packet, self.csp_version, crc_includes_header=self.crc_includes_header)

    def unwrap(self, payload: bytes) -> tuple[Datagram, Mode]:
        if len(payload) < _SAFE_HEADER_BYTES:
            raise MessageError(f"{len(payload)} bytes are too few for an INCP header")
        if mode_of(payload) is Mode.SAFE:
            header = int.from_bytes(payload[:_SAFE_HEADER_BYTES])
            return Datagram(header >> 10, header >> 5 & 31, header & 31, payload[2:]), Mode.SAFE
        packet = csp.decode(payload, self.csp_version, crc_includes_header=self.crc_includes_header)
        if max(packet.source, packet.destination, packet.destination_port) > 31:
            raise MessageError("the CSP addresses or port lie outside INCP's five bits")
        return Datagram(
            packet.source, packet.destination, packet.destination_port, packet.payload
        ), Mode.NORMAL
