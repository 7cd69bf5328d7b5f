"""What a frame or a pasted text says, field by field. Nothing is stored."""

from collections.abc import Collection
from typing import Any

from satcom.definition import Mission
from satcom.definition.field import time_text
from satcom.definition.file_decoder import FileDecoder, Parsed
from satcom.definition.morse import read_beacons
from satcom.definition.packet_file import Container, is_hex_text
from satcom.errors import InputError
from satcom.modem.morse.template import MAX_HEARD_CHARACTERS
from satcom.protocols.link_format import LinkFormat
from telemetry.ingest.decoding import decode_record
from telemetry.models import Frame

DECODINGS_A_MINUTE = 60
MAX_PASTED_CHARACTERS = 20_000
_MAX_FIELDS = 20_000
Row = dict[str, Any]


def _field(mission: Mission, name: str, raw: Any, value: Any) -> Row:
    variable = mission.variables[name]
    return {
        "variable": name,
        "value": value,
        "raw": variable.raw_to_json(raw),
        "unit": variable.unit,
        "status": variable.status(value),
    }


def read_pasted(mission: Mission, text: str, hidden: Collection[str]) -> tuple[list[Row], list[str]]:
    """The packets in hex or in Morse text, and what could not be read."""
    packets, problems = list[Parsed](), list[str]()
    for beacon in read_beacons(mission, text[:MAX_HEARD_CHARACTERS]):
        packets.append(Parsed(f"morse.{beacon.name}", beacon.raw, beacon.values, None))
        problems += (
            [f"{beacon.text}: a value with a doubtful digit is left out"] if "#" in beacon.text else []
        )
    if not packets and is_hex_text(text.encode()):
        fields = 0
        for one in FileDecoder(mission).decode(text.encode(), Container.HEX):
            packets.append(one) if isinstance(one, Parsed) else problems.append(f"{one.place}: {one.cause}")
            if (fields := fields + len(getattr(one, "values", ()))) > _MAX_FIELDS:
                raise InputError(f"it holds over {_MAX_FIELDS:,} values; paste less")
    if not packets:
        raise InputError(
            problems[0] if problems else f"it is neither hex nor a Morse beacon of {mission.name}"
        )
    return [
        {
            "packet": one.packet,
            "time": time_text(one.time_s),
            "fields": [
                _field(mission, name, one.raw.get(name), value)
                for name, value in one.values.items()
                if name not in hidden
            ],
        }
        for one in packets
    ], problems


def frame_fields(mission: Mission, frame: Frame, hidden: Collection[str]) -> list[Row]:
    """With, where the layout is fixed, the `first_byte` and the `last_byte` that hold each."""
    data = bytes(frame.data)
    found = None if frame.uplink else decode_record(mission, data, frame.record_of)
    spans = _spans(mission, found.packet, data, frame.record_of) if found else {}
    return [
        _field(mission, name, raw, value)
        | {"time": time_text(time_s)}
        | dict(zip(("first_byte", "last_byte"), spans.get(name, (None, None)), strict=True))
        for variable, raw, value, time_s in (found.readings if found else ())
        if (name := variable.full_name) not in hidden
    ]


def _spans(mission: Mission, name: str, data: bytes, record_of: str) -> dict[str, tuple[int, int]]:
    if (packet := mission.packets.get(name)) is None:
        return {}
    start, link = 0, LinkFormat.of(mission)
    if link.protocol == "incp" and not record_of:
        # A beacon's fields end the frame, but for a CRC.
        start = len(data) - packet.size_bytes - 4 * link.csp_crc
    elif not record_of:
        start = data.rfind(link.open_frame(data)[1])
    spans, bit = {}, 8 * (start + packet.header_bytes)
    for slot in packet.layout.slots:
        if slot.field and slot.varies:
            spans[slot.field.key] = (bit // 8, (bit + slot.bits - 1) // 8)
        bit += slot.bits
    return spans
