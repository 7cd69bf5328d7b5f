"""A telemetry packet: how to recognise it, and what it holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from satcom.definition.expression import Expression
from satcom.definition.field import Field, Kind, Raw, Storage, Value
from satcom.definition.layout import Layout
from satcom.definition.packing import Buffer
from satcom.definition.stretch import Stretch
from satcom.definition.subsystem import Variable
from satcom.errors import InputError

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
    """With `ccsds`, the payload starts with a primary header, and `layout` is what follows that.

    Fields from the first of varying size on are in `tail`. `when` is a further condition on raw values.
    """

    name: str
    description: str = ""
    match: Mapping[str, Raw]
    layout: Layout
    interval_s: float | None = None
    time: str | None = None
    ccsds: bool = False
    tail: tuple[Stretch, ...] = ()
    when: Expression | None = None

    @cached_property
    def header_bytes(self) -> int:
        return CCSDS_HEADER.size_bytes if self.ccsds else 0

    @cached_property
    def size_bytes(self) -> int:
        """The payload's size: the least that matches and, without a tail, what `encode` gives."""
        stated = self.match.get("ccsds.data_length", -7) + 7
        return int(max(self.header_bytes + self.layout.size_bytes, self.match.get("length", 0), stated))

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        later = (field for stretch in self.tail for field in (stretch.variable, *stretch.following.fields))
        return tuple(field for field in (*self.layout.fields, *later) if isinstance(field, Variable))

    @cached_property
    def conditions(self) -> int:
        """How many things must hold for a payload to match."""
        return (
            len(self.match) + bool(self.when) + sum(slot.constant is not None for slot in self.layout.slots)
        )

    def encode(self, raw: Mapping[str, Raw], sequence_count: int = 0) -> bytes:
        """Build the payload. Constants, matched fields and the CCSDS header are filled in."""
        known = {**raw, **self.match}
        body = self.layout.encode(known) + b"".join(stretch.encode(known) for stretch in self.tail)
        body = body.ljust(self.size_bytes - self.header_bytes, b"\0")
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
        return not (self.tail or self.when) or self._holds(payload)

    def decode(self, payload: Buffer) -> tuple[dict[str, Raw], dict[str, Value]]:
        """The raw and the engineering values."""
        raw = self._read(payload)[0] if self.tail else self.layout.decode(payload, self.header_bytes)
        values = self.layout.to_engineering(raw)
        for variable in self.variables[len(self.layout.fields) :]:
            values[variable.key] = variable.converter(raw[variable.key])
        return raw, values

    def size_of(self, payload: Buffer) -> int:
        """How many of these bytes the fields take up."""
        try:
            return max(self._read(payload)[1], self.size_bytes) if self.tail else self.size_bytes
        except InputError:
            return len(payload) + 1

    def _read(self, payload: Buffer) -> tuple[dict[str, Raw], int]:
        header = CCSDS_HEADER.decode(payload) if self.ccsds else {}
        raw, end = self.layout.decode(payload, self.header_bytes), self.header_bytes + self.layout.size_bytes
        for stretch in self.tail:
            found, end = stretch.decode(payload, end, header | raw)
            raw |= found
        return raw, end

    def _holds(self, payload: Buffer) -> bool:
        try:
            known = self._read(payload)[0] | (CCSDS_HEADER.decode(payload) if self.ccsds else {})
            return self.when is None or bool(self.when.evaluate(known))
        except InputError:
            return False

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
