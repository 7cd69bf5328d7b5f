"""Packets of the CubeSat Space Protocol, versions 1 and 2."""

from dataclasses import dataclass

import google_crc32c

from satcom.errors import InputError

FLAG_CRC = 0x01
FLAG_RDP = 0x02
FLAG_XTEA = 0x04
FLAG_HMAC = 0x08
FLAG_FRAGMENT = 0x10

HEADER_BYTES = {1: 4, 2: 6}
CRC_BYTES = 4

# Each field's name and width in bits, from the most significant.
_PORTS = (("destination_port", 6), ("source_port", 6))
_HEADERS = {
    1: (("priority", 2), ("source", 5), ("destination", 5), *_PORTS, ("flags", 8)),
    2: (("priority", 2), ("destination", 14), ("source", 14), *_PORTS, ("flags", 6)),
}


class CspError(InputError):
    """A CSP packet that cannot be read or written."""


@dataclass(frozen=True, slots=True)
class Packet:
    """The payload excludes the CRC, and includes any RDP, HMAC or fragment trailer."""

    source: int
    destination: int
    destination_port: int
    source_port: int
    payload: bytes
    priority: int = 2
    flags: int = 0


def encode(
    packet: Packet, version: int, *, crc_includes_header: bool = False, swapped_header: bool = False
) -> bytes:
    size = _header_bytes(version)
    bits = 0
    for name, width in _HEADERS[version]:
        value = getattr(packet, name)
        if not 0 <= value < 1 << width:
            field = name.replace("_", " ")
            raise CspError(f"a CSP v{version} {field} runs from 0 to {(1 << width) - 1}, not {value}")
        bits = bits << width | value
    data = bits.to_bytes(size, "little" if swapped_header else "big") + packet.payload
    if packet.flags & FLAG_CRC:
        data += _crc(data if crc_includes_header else packet.payload)
    return data


def decode(
    data: bytes, version: int, *, crc_includes_header: bool = False, swapped_header: bool = False
) -> Packet:
    size = _header_bytes(version)
    if len(data) < size:
        raise CspError(f"a CSP v{version} header takes {size} bytes, but the packet has {len(data)}")
    bits = int.from_bytes(data[:size], "little" if swapped_header else "big")
    fields = {}
    for name, width in reversed(_HEADERS[version]):
        fields[name] = bits & (1 << width) - 1
        bits >>= width
    payload = data[size:]
    if fields["flags"] & FLAG_CRC:
        if len(payload) < CRC_BYTES:
            raise CspError("the CSP packet has the CRC flag but is too short to hold a CRC")
        payload, found = payload[:-CRC_BYTES], payload[-CRC_BYTES:]
        expected = _crc(data[:-CRC_BYTES] if crc_includes_header else payload)
        if found != expected:
            raise CspError(f"the CSP packet's CRC is {found.hex()}, but its content gives {expected.hex()}")
    return Packet(payload=payload, **fields)


def _header_bytes(version: int) -> int:
    if version not in HEADER_BYTES:
        raise CspError(f"the CSP version is 1 or 2, not {version}")
    return HEADER_BYTES[version]


def _crc(data: bytes) -> bytes:
    value: int = google_crc32c.value(bytes(data))
    return value.to_bytes(CRC_BYTES)
