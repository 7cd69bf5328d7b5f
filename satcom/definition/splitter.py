"""Cuts bytes into packets where no link header says which is which, or where one ends."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from satcom.definition.packet import CCSDS_HEADER, Packet, ccsds_length
from satcom.definition.packing import Buffer
from satcom.errors import InputError

_SEARCH_BYTES = 256


class AmbiguousPacket(InputError):
    """Bytes that only the missing link headers could assign to one packet."""


@dataclass(frozen=True)
class Piece:
    """The bytes from `start` to `end`: a packet, or with None, a stretch that matches nothing."""

    start: int
    end: int
    packet: Packet | None


def evidence(packet: Packet) -> int:
    """How many conditions a packet puts on its own content."""
    return packet.conditions - len(packet.link_match) - ("length" in packet.match) + packet.ccsds


class Splitter:
    def __init__(self, packets: Iterable[Packet]) -> None:
        self.packets = sorted(packets, key=lambda packet: (-evidence(packet), -packet.size_bytes))
        self._all_ccsds = all(packet.ccsds for packet in self.packets)
        self._starts = re.compile(b"|".join(map(_start_pattern, self.packets)) or b"(?!)", re.DOTALL)

    def whole(self, data: Buffer) -> Packet | None:
        """The packet that is exactly these bytes."""
        return self._choose(data, (packet for packet in self.packets if _size(packet, data) == len(data)))

    def split(self, data: bytes) -> Iterator[Piece]:
        view, position, unmatched = memoryview(data), 0, 0
        while position < len(data):
            rest = view[position:]
            if packet := self._choose(rest, self.packets):
                end = position + _size(packet, rest)
            elif unmatched == position and self._is_other_ccsds(rest):
                # Skipped whole, or its content might be mistaken for a packet that is known.
                end = position + ccsds_length(rest)
            else:
                found = self._starts.search(data, position + 1)
                position = found.start() if found else len(data)
                continue
            if unmatched < position:
                yield Piece(unmatched, position, None)
            yield Piece(position, end, packet)
            position = unmatched = end
        if unmatched < len(data):
            yield Piece(unmatched, len(data), None)

    def _choose(self, data: Buffer, packets: Iterable[Packet]) -> Packet | None:
        best = None
        for packet in packets:
            if best and evidence(packet) < evidence(best):
                break
            size = _size(packet, data)
            if size > len(data) or not packet.matches(data[:size], {}):
                continue
            if best is None:
                best = packet
            elif not best.ccsds or packet.link_match != best.link_match:
                raise AmbiguousPacket(f"without their headers, {best.name} and {packet.name} look the same")
        return best

    def _is_other_ccsds(self, data: Buffer) -> bool:
        """Whether a primary header is here whose length leads to another one, or to the end."""
        if not self._all_ccsds or len(data) <= CCSDS_HEADER.size_bytes or data[0] >> 5 or not any(data[:6]):
            return False
        size = ccsds_length(data)
        return size == len(data) or (size < len(data) and data[size] >> 5 == 0)


def _size(packet: Packet, data: Buffer) -> int:
    return ccsds_length(data) if packet.ccsds else packet.size_of(data)


def _start_pattern(packet: Packet) -> bytes:
    """A regular expression for the packet's first bytes, to find it again quickly after damage."""
    size, mask, bits = packet.signature
    classes = [
        b"[%b]" % re.escape(bytes(byte for byte in range(256) if byte & fixed == wanted)) if fixed else b"."
        for fixed, wanted in zip(mask.to_bytes(size)[:_SEARCH_BYTES], bits.to_bytes(size), strict=False)
    ]
    return b"".join(classes)
