"""Reads a received frame on its own, with nothing but the mission definition. All samples come from here."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from satcom.definition import DecodedPacket, Mission, OnboardError, Raw, Subsystem, Value, Variable
from satcom.definition.morse import read_beacons
from satcom.errors import InputError
from satcom.protocols import ax25
from satcom.protocols.incp import fields, messages
from satcom.protocols.link_format import Headers, LinkFormat

# A value of `record_of` that no packet can be named: the frame is text that was heard as Morse.
MORSE = "(morse)"


class Reading(NamedTuple):
    """`time_s` is onboard time in Unix seconds, if the frame gives one. A derived variable has no `raw`."""

    variable: Variable
    raw: Raw
    value: Value
    time_s: float | None


@dataclass(frozen=True)
class ErrorEntry:
    name: str
    severity: str
    description: str
    time_s: float
    occurrences: int = 1
    details: dict[str, Value] | None = None


@dataclass(frozen=True)
class Decoded:
    """`packet` names a layout of the definition, or a message as `incp.Data` or `ax25.RR` does."""

    packet: str
    readings: Sequence[Reading] = ()
    errors: Sequence[ErrorEntry] = ()
    mode: messages.Mode | None = None


def decode_frame(mission: Mission, frame: bytes, record_of: str = "") -> Decoded | None:
    """None if the frame is not one that the definition describes.

    `record_of` names the layout of a record from a downloaded log, which has no headers to tell it by.
    """
    try:
        return _reader(mission).record(record_of, frame) if record_of else _reader(mission).read(frame)
    except InputError:
        return None


@lru_cache(maxsize=256)
def _reader(mission: Mission) -> "_Reader":
    return _Reader(mission)


class _Reader:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._format = LinkFormat.of(mission)
        self._subsystems = {subsystem.address: subsystem for subsystem in mission.subsystems.values()}
        self._members = lru_cache(maxsize=1024)(fields.members)
        self._derives = any(variable.expression for variable in mission.variables.values())

    def record(self, name: str, data: bytes) -> Decoded | None:
        if name == MORSE:
            return self._morse(data.decode("ascii", "replace"))
        packet = self._mission.packets.get(name)
        return self._packet(self._mission.decode_as(packet, data) if packet else None, None, None)

    def _morse(self, text: str) -> Decoded | None:
        heard = read_beacons(self._mission, text)
        raw = {name: value for beacon in reversed(heard) for name, value in beacon.raw.items()}
        values = {name: value for beacon in reversed(heard) for name, value in beacon.values.items()}
        readings = [
            Reading(self._mission.variables[name], raw.get(name), value, None)
            for name, value in values.items()
        ]
        return Decoded(f"morse.{heard[0].name}", readings) if heard else None

    def read(self, frame: bytes) -> Decoded | None:
        if self._format.protocol != "incp":
            headers, payload = self._format.open_frame(frame)
            return self._packet(self._mission.decode_packet(payload, headers), None, None)
        outer = ax25.overhear(frame)
        if outer.source != self._format.address:
            return None
        if outer.pid is None:
            return Decoded(f"ax25.{outer.kind.name}")
        datagram, mode = self._format.incp.unwrap(outer.info)
        subsystem = self._subsystems.get(datagram.source)
        if subsystem is None or datagram.opcode not in messages.MESSAGES:
            return None
        name = f"incp.{messages.MESSAGES[datagram.opcode].__name__}"
        if messages.is_critical(datagram.opcode):
            return Decoded(name, mode=mode)
        match message := messages.decode(datagram.opcode, datagram.body):
            case messages.Beacon():
                known: Headers = {"incp.beacon": message.id, "ax25.source": str(outer.source)}
                packet = self._mission.decode_packet(message.fields, known | {"csp.source": datagram.source})
                beacon = self._packet(packet, self._mission.epoch_s + message.time, mode)
                return beacon if beacon or message.fields else Decoded(name, mode=mode)
            case messages.Data():
                return Decoded(name, self._data(subsystem, message), mode=mode)
            case messages.ErrorLog() | messages.ErrorVerbose():
                return Decoded(name, errors=self._errors(subsystem, message), mode=mode)
        return Decoded(name, mode=mode)

    def _packet(
        self, found: DecodedPacket | None, time_s: float | None, mode: messages.Mode | None
    ) -> Decoded | None:
        if found is None:
            return None
        time_s = time_s if found.time_s is None else found.time_s
        variables, raw = self._mission.variables, found.raw
        readings = [
            Reading(variables[name], raw.get(name), value, time_s) for name, value in found.values.items()
        ]
        return Decoded(found.packet.name, readings, mode=mode)

    def _data(self, subsystem: Subsystem, data: messages.Data) -> list[Reading]:
        variables = self._members(subsystem, data.id)
        if variables is None:
            raise messages.MessageError(f"{subsystem.name} has no variable {data.id}")
        epoch_s = self._mission.epoch_s
        readings = [
            Reading(variable, raw, variable.converter(raw), epoch_s + time)
            for variable, raw, time in fields.decode_fields(variables[data.first :], data.fields, data.until)
        ]
        return readings + self._derived(readings) if self._derives else readings

    def _derived(self, readings: list[Reading]) -> list[Reading]:
        moments: dict[float | None, dict[str, Value]] = defaultdict(dict)
        for reading in readings:
            moments[reading.time_s][reading.variable.full_name] = reading.value
        return [
            Reading(self._mission.variables[name], None, value, time_s)
            for time_s, values in moments.items()
            for name, value in self._mission.derive(values).items()
        ]

    def _errors(
        self, subsystem: Subsystem, message: messages.ErrorLog | messages.ErrorVerbose
    ) -> list[ErrorEntry]:
        by_id: dict[int | None, OnboardError] = {error.id: error for error in subsystem.errors.values()}

        def entry(identifier: int, time: int, count: int, details: dict[str, Value] | None) -> ErrorEntry:
            time_s = self._mission.epoch_s + time
            if error := by_id.get(identifier):
                return ErrorEntry(error.full_name, error.severity, error.description, time_s, count, details)
            return ErrorEntry(
                f"{subsystem.name}.{identifier}", "warning", "Not in the definition.", time_s, count
            )

        if isinstance(message, messages.ErrorLog):
            counts = Counter(fields.decode_entries(fields.ERROR_ENTRY, message.entries))
            return [entry(identifier, time, count, None) for (identifier, time), count in counts.items()]
        if message.id not in by_id:
            raise messages.MessageError(f"{subsystem.name} has no error {message.id}")
        layout = by_id[message.id].details
        kept = fields.decode_details(by_id[message.id], message.entries)
        return [entry(message.id, time, 1, layout.to_engineering(raw)) for time, raw in kept]
