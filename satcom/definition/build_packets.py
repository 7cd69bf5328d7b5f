"""Makes packets from a definition, and checks that each can be told from the others."""

from collections.abc import Mapping
from itertools import pairwise
from types import MappingProxyType

from satcom.definition import schema
from satcom.definition.build_fields import build_field, checked_expression, written_raw
from satcom.definition.build_subsystems import Context
from satcom.definition.document import Mistake
from satcom.definition.errors import quote, suggest
from satcom.definition.field import ByteOrder, Field, Kind, Raw, Storage
from satcom.definition.layout import Layout
from satcom.definition.packet import CALLSIGN_KEYS, CCSDS_HEADER, LINK_KEYS, Packet, normal_callsign
from satcom.definition.packing import Slot
from satcom.definition.scalars import read_hex
from satcom.definition.schema_values import as_text, integer
from satcom.definition.stretch import Stretch
from satcom.definition.subsystem import Variable
from satcom.errors import InputError

_MAX_TOTAL_BYTES = 16_000_000
_PROTOCOLS_WITH = {"ax25": ("ax25", "csp", "incp"), "csp": ("csp", "incp"), "incp": ("incp",)}


def _keys(slots: list[Slot]) -> set[str]:
    fields = (*CCSDS_HEADER.fields, *(slot.field for slot in slots if slot.varies))
    return {field.key for field in fields if field}


class PacketBuilder:
    def __init__(
        self, context: Context, mission: schema.MissionSpec, variables: Mapping[str, Variable]
    ) -> None:
        self._context, self._mission, self._variables = context, mission, variables

    def build(self) -> Mapping[str, Packet]:
        packets: dict[str, Packet] = {}
        owners: dict[object, str] = {}
        total_bytes = 0
        for name, spec in self._mission.packets.items():
            with self._context.document.checking("packets", name):
                if (packet := self._packet(name, spec)) is None:
                    continue
                if (total_bytes := total_bytes + packet.size_bytes) > _MAX_TOTAL_BYTES:
                    raise Mistake(f"the packets together pass the limit of {_MAX_TOTAL_BYTES:,} bytes")
                looks = (packet.signature, packet.size_bytes, frozenset(packet.link_match.items()), spec.when)
                if owners.setdefault(looks, name) != name:
                    raise Mistake(f"cannot be told from the packet {owners[looks]}; give each its own match")
                packets[name] = packet
        return MappingProxyType(packets)

    def _packet(self, name: str, spec: schema.PacketSpec) -> Packet | None:
        slots, seen = [], set[str]()
        for index, entry in enumerate(spec.fields):
            with self._context.document.checking("packets", name, "fields", index):
                if slot := self._slot(entry, spec.byte_order or self._mission.byte_order, seen):
                    slots.append(slot)
        if len(slots) < len(spec.fields):
            return None
        if not slots:
            raise Mistake("needs at least one field", "fields")
        cuts = [index for index, entry in enumerate(spec.fields) if entry.size]
        layout = Layout(slots[: cuts[0]] if cuts else slots)
        tail = [
            self._stretch(spec.fields[cut].size or "", slots[:cut], slots[cut], slots[cut + 1 : end], cut)
            for cut, end in pairwise([*cuts, len(slots)])
        ]
        self._context.check_fit(layout.size_bytes)
        fields = {field.key: field for field in (*CCSDS_HEADER.fields, *layout.fields)}
        packet = Packet(
            name=name,
            description=spec.description,
            match=MappingProxyType(
                {key: self._match(key, value, fields) for key, value in spec.match.items()}
            ),
            layout=layout,
            interval_s=spec.interval_s,
            time=spec.time,
            ccsds=spec.ccsds or any(key.startswith("ccsds.") for key in spec.match),
            tail=tuple(tail),
            when=checked_expression(spec.when, _keys(slots), "when") if spec.when else None,
        )
        self._check(packet)
        return packet

    def _stretch(self, size: str, before: list[Slot], own: Slot, after: list[Slot], index: int) -> Stretch:
        variable = own.field
        assert isinstance(variable, Variable)
        if not (variable.count or variable.storage is Storage.BYTES) or variable.element_bits % 8:
            raise Mistake("applies to a string, bytes, or an array of whole bytes", "fields", index, "size")
        if sum(slot.bits for slot in before) % 8:
            raise Mistake(
                "a field of varying size must start on a whole byte; pad before it", "fields", index
            )
        expression = checked_expression(size, _keys(before), "fields", index, "size")
        return Stretch(variable, own.byte_order, expression, Layout(after))

    def _slot(self, entry: schema.EntrySpec, order: ByteOrder, seen: set[str]) -> Slot | None:
        given = entry.model_fields_set - {"description"}
        if entry.padding_bits is not None and given == {"padding_bits"}:
            return Slot(None, entry.padding_bits, order)
        if entry.constant is not None and not given & {"variable", "padding_bits"}:
            return self._constant(entry, order)
        name = entry.variable
        if name is None or given - {"variable", "byte_order", "size"}:
            raise Mistake(
                "expected a variable's full name, {padding_bits: N} or {constant: VALUE, type: TYPE}"
            )
        if name not in self._context.variable_names:
            raise Mistake(f"{quote(name)} is not a variable{suggest(name, self._context.variable_names)}")
        if name in seen:
            raise Mistake(f"{name} is listed twice; give each place its own variable, or use count")
        seen.add(name)
        variable = self._variables.get(name)
        if variable is None:
            return None
        if variable.expression:
            raise Mistake(f"{name} is derived on the ground, not sent; remove it")
        own = self._mission.subsystems[variable.subsystem].variables[variable.name].byte_order
        return Slot(variable, variable.bits, entry.byte_order or own or order)

    def _constant(self, entry: schema.EntrySpec, order: ByteOrder) -> Slot:
        if entry.length is None and entry.type in ("string", "bytes"):
            text = str(as_text(entry.constant))
            data = read_hex(text) if entry.type == "bytes" else text.encode(entry.encoding, "replace")
            entry = entry.model_copy(update={"length": len(data) or None})
        field = build_field("the constant", entry, self._context.defaults)
        return Slot(
            field, field.bits, entry.byte_order or order, written_raw(field, entry.constant, "constant")
        )

    def _match(self, key: str, written: object, fields: Mapping[str, Field]) -> Raw:
        if key in fields:
            return written_raw(fields[key], written, "match", key)
        try:
            return self._header_match(key, written, [*LINK_KEYS, "length", *fields])
        except InputError as error:
            raise Mistake(error.cause, "match", key) from None

    def _header_match(self, key: str, written: object, known: list[str]) -> int | str:
        link = self._context.link
        if key not in known:
            raise InputError(f"is neither a header nor one of this packet's fields{suggest(key, known)}")
        layer = key.partition(".")[0]
        if key != "length" and link.protocol not in _PROTOCOLS_WITH[layer]:
            raise InputError(
                f"could never match when link.protocol is {link.protocol}; did you mean {layer}?"
            )
        if key in CALLSIGN_KEYS:
            if not isinstance(text := as_text(written), str):
                raise InputError("must be one callsign")
            return normal_callsign(text)
        if key == "length":
            high = schema.MAX_PAYLOAD_BYTES
        elif layer == "csp":
            high = 63 if key.endswith("port") else 31 if link.csp.version == 1 else 16_383
        else:
            high = 255
        if not 0 <= (value := integer(written)) <= high:
            raise InputError(f"{quote(value)} is out of range: it must be from 0 to {high:,}")
        return value

    def _check(self, packet: Packet) -> None:
        formulas = filter(None, (packet.when, *(stretch.size for stretch in packet.tail)))
        if not packet.ccsds and any(name.startswith("ccsds.") for one in formulas for name in one.names):
            raise Mistake("reads the CCSDS header, so it needs ccsds: true")
        self._context.check_fit(packet.size_bytes)
        for key, extra in (("length", 0), ("ccsds.data_length", 7)):
            if packet.match.get(key, packet.size_bytes) + extra < packet.size_bytes:
                raise Mistake(
                    f"is too small: the packet takes {packet.size_bytes} bytes in all", "match", key
                )
        if self._context.link.protocol == "incp" and packet.interval_s and "incp.beacon" not in packet.match:
            raise Mistake("a beacon under INCP needs its number, such as match: {incp.beacon: 0}")
        if packet.time is not None:
            clocks = [
                variable.full_name
                for variable in (
                    *packet.variables,
                    *(one for one in self._variables.values() if one.expression),
                )
                if variable.kind in (Kind.TIME, Kind.INTEGER, Kind.FLOAT) and variable.count is None
            ]
            if packet.time not in clocks:
                cause = f"{quote(packet.time)} is not a time or a number among this packet's fields, nor a derived one"
                raise Mistake(cause + suggest(packet.time, clocks), "time")
