"""Decodes a whole file of packets or frames, and accounts for every byte that gives no values."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from satcom.definition.field import Raw, Value
from satcom.definition.mission import Mission
from satcom.definition.packet import Packet, ccsds_length
from satcom.definition.packet_file import (
    UI_HEADER,
    Container,
    Record,
    Skipped,
    hex_records,
    is_hex_text,
    kiss_records,
    ui_frame_records,
)
from satcom.definition.splitter import AmbiguousPacket, Piece, Splitter, evidence
from satcom.downlink import Decoded, decode_frame
from satcom.protocols.link_format import LinkFormat

_FEND = b"\xc0"


@dataclass(frozen=True)
class Parsed:
    packet: str
    raw: dict[str, Raw]
    values: dict[str, Value]
    time_s: float | None


class FileDecoder:
    """`only` names the one packet to look for among bare ones, which have no link headers to match."""

    def __init__(self, mission: Mission, only: str | None = None) -> None:
        self._mission, self._only = mission, only
        self._link = LinkFormat.of(mission)
        self._splitter = Splitter(
            packet for packet in mission.packets.values() if only in (None, packet.name)
        )

    def decode(self, data: bytes, container: Container = Container.AUTO) -> Iterator[Parsed | Skipped]:
        if container is Container.AUTO:
            container = self._detect(data)
        if container is Container.HEX:
            unwrapped = self._unwrap(data)
            if unwrapped is None:
                return self._records(hex_records(data))
            return self._pieces(unwrapped, self._splitter.split(unwrapped), "")
        if container is Container.KISS:
            return self._records(kiss_records(data))
        if UI_HEADER.match(data) and not self._is_all_packets(data, proven=True):
            return self._records(ui_frame_records(data))
        return self._pieces(data, self._splitter.split(data), "")

    def _detect(self, data: bytes) -> Container:
        if is_hex_text(data):
            return Container.HEX
        # A capture may start or stop in mid-frame, and a bare packet may start with KISS's delimiter.
        if data.startswith(_FEND) and data.endswith(_FEND):
            return Container.KISS
        if (data.startswith(_FEND) or _FEND * 2 + b"\0" in data) and not self._is_all_packets(data):
            found = self._records(kiss_records(data[:1_000_000]))
            if any(isinstance(result, Parsed) for result in found):
                return Container.KISS
        return Container.BINARY

    def _unwrap(self, data: bytes) -> bytes | None:
        """The bytes of a hex dump whose lines break in mid-packet, as those of `xxd -p` do."""
        if all(isinstance(result, Parsed) for result in self._records(islice(hex_records(data), 1))):
            return None
        joined = bytearray()
        for record in hex_records(data):
            if isinstance(record, Skipped):
                return None
            joined += record.data
        return bytes(joined) if self._is_all_packets(bytes(joined), proven=True) else None

    def _is_all_packets(self, data: bytes, *, proven: bool = False) -> bool:
        """`proven` leaves out layouts without constants, which fit any bytes."""
        try:
            return all(
                piece.packet and (evidence(piece.packet) or not proven)
                for piece in self._splitter.split(data)
            )
        except AmbiguousPacket:
            return False

    def _records(self, records: Iterable[Record | Skipped]) -> Iterator[Parsed | Skipped]:
        for record in records:
            if isinstance(record, Skipped):
                yield record
            else:
                yield from self._record(record)

    def _record(self, record: Record) -> Iterable[Parsed | Skipped]:
        """A record is a whole frame or bare packets, and only its content can say which."""
        data = record.data
        framed = UI_HEADER.match(data) is not None
        frame = decode_frame(self._mission, data) if framed or self._mission.link.protocol != "raw" else None
        packet = self._mission.packets.get(frame.packet) if frame else None
        if frame and (framed or packet is None or packet.link_match):
            return self._frame(record, frame)
        if framed and not self._is_all_packets(data, proven=True):
            return [Skipped(record.place, self._no_match(data))]
        whole = self._splitter.whole(data)
        pieces = [Piece(0, len(data), whole)] if whole else list(self._splitter.split(data))
        packets = [piece.packet for piece in pieces if piece.packet]
        # A layout with no constants fits any bytes, so it counts only where it leaves none over.
        if packets and (len(packets) == len(pieces) or (not frame and all(map(evidence, packets)))):
            return self._pieces(data, pieces, f"{record.place}, ")
        return self._frame(record, frame) if frame else [Skipped(record.place, self._no_match(data))]

    def _frame(self, record: Record, frame: Decoded) -> list[Parsed | Skipped]:
        """One result for each moment: a reply to a request for data holds many samples of a variable."""
        if self._only not in (None, frame.packet):
            return [Skipped(record.place, f"the frame is {frame.packet}, not {self._only}")]
        if not frame.readings:
            return [Skipped(record.place, f"the frame is {frame.packet}, which holds no telemetry")]
        moments: dict[float | None, list[Parsed]] = {}
        for reading in frame.readings:
            name, found = reading.variable.full_name, moments.setdefault(reading.time_s, [])
            if not found or name in found[-1].values:
                found.append(Parsed(frame.packet, {}, {}, reading.time_s))
            found[-1].values[name] = reading.value
            if reading.variable.expression is None:
                found[-1].raw[name] = reading.raw
        results: list[Parsed | Skipped] = [parsed for found in moments.values() for parsed in found]
        if self._link.protocol != "incp":
            _, payload = self._link.open_frame(record.data)
            results += _excess(self._mission.packets[frame.packet], payload, record.place)
        return results

    def _pieces(self, data: bytes, pieces: Iterable[Piece], within: str) -> Iterator[Parsed | Skipped]:
        for piece in pieces:
            part = data[piece.start : piece.end]
            if piece.packet is None:
                yield Skipped(f"{within}byte {piece.start}", self._no_match(part))
                continue
            yield self._parse(piece.packet, part)
            yield from _excess(piece.packet, part, f"{within}byte {piece.start}")

    def _parse(self, packet: Packet, payload: bytes) -> Parsed:
        decoded = self._mission.decode_as(packet, payload)
        return Parsed(packet.name, decoded.raw, decoded.values, decoded.time_s)

    def _no_match(self, data: bytes) -> str:
        shown = data[:12].hex(" ") + (" ..." if len(data) > 12 else "")
        cause = (
            f"no packet of {self._mission.name} matches {len(data):,} byte{'s' * (len(data) != 1)} ({shown})"
        )
        packets = self._splitter.packets
        for packet in packets:
            size, mask, bits = packet.signature
            begins = len(data) >= size and int.from_bytes(data[:size], "big") & mask == bits
            if begins and (size or len(packets) == 1) and not UI_HEADER.match(data):
                needed = max(packet.size_bytes, ccsds_length(data) if packet.ccsds else 0)
                return f"{cause}; {packet.name} takes {needed:,}" if needed != len(data) else cause
        return cause


def _excess(packet: Packet, payload: bytes, place: str) -> list[Skipped]:
    size_bytes, taken = len(payload), packet.size_of(payload)
    if size_bytes == taken:
        return []
    cause = f"{packet.name} takes {taken:,} of these {size_bytes:,} bytes; the rest are not decoded"
    return [Skipped(place, cause)]
