"""A telemetry packet: how to recognise it, and what it holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from satcom.definition.field import Field, Kind, Raw, Storage, Value
from satcom.definition.layout import Layout
from satcom.definition.packing import Buffer
from satcom.definition.subsystem import Variable

Headers = Mapping[str, int | str]

CALLSIGN_KEYS = ("ax25.source", "ax25.destination")
LINK_KEYS = (
    *CALLSIGN_KEYS,
    "ax25.pid",
    "csp.source",
    "csp.destination",
    "csp.source_port",
    "csp.destination_port",
    "incp.beacon",
)
CCSDS_HEADER = Layout(
    Field(name=f"ccsds.{name}", kind=Kind.INTEGER, storage=Storage.UNSIGNED, bits=bits)
    for name, bits in (
        ("version", 3),
        ("type", 1),
        ("secondary_header", 1),
        ("apid", 11),
        ("sequence_flags", 2),
        ("sequence_count", 14),
        ("data_length", 16),
    )
)
_UNSEGMENTED = 3


def ccsds_length(data: Buffer) -> int:
    """The size of the whole packet, as the primary header at the start of `data` gives it."""
    return int.from_bytes(data[4:6], "big") + 7


def normal_callsign(callsign: object) -> str:
    return str(callsign).strip().upper().removesuffix("-0")


@dataclass(frozen=True, kw_only=True, eq=False)
class Packet:
    """With `ccsds`, the payload starts with a primary header, and `layout` is what follows that."""

    name: str
    description: str = ""
    match: Mapping[str, Raw]
    layout: Layout
    interval_s: float | None = None
    time: str | None = None
    ccsds: bool = False

    @cached_property
    def header_bytes(self) -> int:
        return CCSDS_HEADER.size_bytes if self.ccsds else 0

    @cached_property
    def size_bytes(self) -> int:
        """The payload's size: what `encode` gives, and the least that matches."""
        stated = self.match.get("ccsds.data_length", -7) + 7
        return int(max(self.header_bytes + self.layout.size_bytes, self.match.get("length", 0), stated))

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(field for field in self.layout.fields if isinstance(field, Variable))

    @cached_property
    def conditions(self) -> int:
        """How many things must hold for a payload to match."""
        return len(self.match) + sum(slot.constant is not None for slot in self.layout.slots)

    def encode(self, raw: Mapping[str, Raw], sequence_count: int = 0) -> bytes:
        """Build the payload. Constants, matched fields and the CCSDS header are filled in."""
        body = self.layout.encode({**raw, **self.match}).ljust(self.size_bytes - self.header_bytes, b"\0")
        if not self.ccsds:
            return body
        header = {field.key: 0 for field in CCSDS_HEADER.fields} | {
            "ccsds.sequence_flags": _UNSEGMENTED,
            "ccsds.sequence_count": sequence_count % (1 << 14),
            "ccsds.data_length": len(body) - 1,
        }
        return CCSDS_HEADER.encode({**header, **self.match}) + body

    def matches(self, payload: Buffer, headers: Headers) -> bool:
        """Empty `headers` mean a bare packet, for which conditions on link headers are waived."""
        size, mask, bits = self.signature
        if len(payload) < self.size_bytes or int.from_bytes(payload[:size], "big") & mask != bits:
            return False
        if self.match.get("length", len(payload)) != len(payload):
            return False
        if self.ccsds and not self.size_bytes <= ccsds_length(payload) <= len(payload):
            return False
        for key, wanted in self.link_match.items() if headers else ():
            found = headers.get(key)
            if found is None or (normal_callsign(found) if key in CALLSIGN_KEYS else found) != wanted:
                return False
        return True

    @cached_property
    def link_match(self) -> Mapping[str, int | str]:
        """The part of `match` that concerns headers in front of the payload."""
        return {key: value for key, value in self.match.items() if key in LINK_KEYS}

    @cached_property
    def signature(self) -> tuple[int, int, int]:
        """Every condition on the content as one comparison: a count of leading bytes, a mask and its bits."""
        mask, bits = self.layout.pattern(self.match)
        if self.ccsds:
            header_mask, header_bits = CCSDS_HEADER.pattern({"ccsds.version": 0, **self.match})
            mask, bits = header_mask + mask, header_bits + bits
        size = len(mask.rstrip(b"\0"))
        return size, int.from_bytes(mask[:size], "big"), int.from_bytes(bits[:size], "big")


@dataclass(frozen=True)
class DecodedPacket:
    """Keyed by full name. `values` has the derived variables too; `raw` has only what was sent."""

    packet: Packet
    raw: dict[str, Raw]
    values: dict[str, Value]
    time_s: float | None
