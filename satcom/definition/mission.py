"""A whole mission: its radios, its link, its subsystems and its packets."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter
from types import MappingProxyType
from typing import Any, Literal, TypeVar

from satcom.definition.field import Kind, Value
from satcom.definition.packet import DecodedPacket, Headers, Packet
from satcom.definition.packing import Buffer
from satcom.definition.subsystem import (
    Command,
    Diagnostic,
    Member,
    MorseBeacon,
    OnboardError,
    Subsystem,
    Variable,
)
from satcom.errors import InputError

Mode = Literal["afsk", "fsk", "bpsk", "cw", "apt"]
Framing = Literal["ax25", "ax25-g3ruh", "ax100-asm", "ax100-rs", "ao40"]
Protocol = Literal["incp", "csp", "ax25", "raw"]

_M = TypeVar("_M", bound=Member)
_INCP_MAC_BYTES = 8
_INCP_HEADER_BYTES = 20


@dataclass(frozen=True, kw_only=True)
class Transmitter:
    """`baud` and `framing` are None for CW and APT, which carry no frames."""

    name: str
    description: str = ""
    downlink_hz: int
    uplink_hz: int | None
    mode: Mode
    baud: int | None
    framing: Framing | None


@dataclass(frozen=True, kw_only=True)
class Csp:
    version: int = 1
    ground_address: int = 10
    crc: bool = False
    crc_includes_header: bool = False
    swapped_header: bool = False


@dataclass(frozen=True, kw_only=True)
class Link:
    """`max_payload_bytes` bounds what a frame carries after its AX.25 header."""

    protocol: Protocol = "ax25"
    csp: Csp = Csp()
    max_payload_bytes: int = 256
    turnaround_s: float = 0.3
    modulo: int = 128

    @property
    def overhead_bytes(self) -> int:
        """How much of `max_payload_bytes` is kept for headers and checks."""
        crc = 4 if self.csp.crc else 0
        if self.protocol == "incp":
            return 6 + crc + _INCP_MAC_BYTES + _INCP_HEADER_BYTES
        return (4 if self.csp.version == 1 else 6) + crc if self.protocol == "csp" else 0


@dataclass(frozen=True)
class EmulatorSettings:
    state: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Mission:
    name: str
    description: str
    norad_id: int | None
    callsign: str | None
    epoch_s: float
    transmitters: Mapping[str, Transmitter]
    link: Link
    subsystems: Mapping[str, Subsystem]
    packets: Mapping[str, Packet]
    morse: Mapping[str, MorseBeacon]
    clock_counts_from_boot: bool
    emulate: EmulatorSettings
    json_text: str

    def __repr__(self) -> str:
        return f"Mission({self.name!r})"

    @cached_property
    def variables(self) -> Mapping[str, Variable]:
        return _by_full_name(subsystem.variables for subsystem in self.subsystems.values())

    @cached_property
    def commands(self) -> Mapping[str, Command]:
        return _by_full_name(subsystem.commands for subsystem in self.subsystems.values())

    @cached_property
    def errors(self) -> Mapping[str, OnboardError]:
        return _by_full_name(subsystem.errors for subsystem in self.subsystems.values())

    @cached_property
    def diagnostics(self) -> Mapping[str, Diagnostic]:
        return _by_full_name(subsystem.diagnostics for subsystem in self.subsystems.values())

    def to_json(self) -> dict[str, Any]:
        """The definition as plain data in the shape of its YAML. As JSON text, it loads again."""
        document: dict[str, Any] = json.loads(self.json_text)
        return document

    def decode_packet(self, payload: Buffer, headers: Headers) -> DecodedPacket | None:
        """Decode what follows the link's headers, as the matching packet with the most conditions."""
        for packet in self._candidates:
            if packet.matches(payload, headers):
                return self.decode_as(packet, payload)
        return None

    def decode_as(self, packet: Packet, payload: Buffer) -> DecodedPacket:
        """Decode a payload that is known to be `packet`."""
        raw, values = packet.decode(payload)
        if self._derived:
            values.update(self.derive(values))
        time_s = None
        if packet.time and (stamp := values.get(packet.time)) is not None:
            clock = self.variables[packet.time]
            time_s = clock.to_number(clock.to_raw(stamp) if clock.expression else raw[packet.time])
            if time_s is not None and clock.kind is not Kind.TIME:
                time_s += self.epoch_s
        return DecodedPacket(packet, raw, values, time_s)

    def derive(self, values: Mapping[str, Value]) -> dict[str, Value]:
        """The derived variables whose inputs are all in `values`. One that cannot be worked out is None."""
        derived: dict[str, Value] = {}
        for variable in self._derived:
            inputs = variable.inputs
            if variable.expression and all(name in values or name in derived for name in inputs.values()):
                names = {short: derived.get(name, values.get(name)) for short, name in inputs.items()}
                try:
                    result = variable.expression.evaluate(names)
                    if isinstance(result, bool) or (variable.kind is Kind.INTEGER and type(result) is float):
                        result = round(result)
                    derived[variable.full_name] = variable.to_engineering(variable.to_raw(result))
                except (InputError, ValueError, OverflowError):
                    derived[variable.full_name] = None
        return derived

    @cached_property
    def _candidates(self) -> list[Packet]:
        # A log's records come only in files, so they must not claim frames that match nothing else.
        logs = {command.log for command in self.commands.values()}
        packets = [packet for packet in self.packets.values() if packet.name not in logs or packet.conditions]
        return sorted(packets, key=lambda packet: (-packet.conditions, -packet.size_bytes))

    @cached_property
    def _derived(self) -> list[Variable]:
        return derivation_order(self.variables)


def derivation_order(variables: Mapping[str, Variable]) -> list[Variable]:
    """The derived variables, each after those that it uses. A circle raises `graphlib.CycleError`."""
    graph = {name: variable.inputs.values() for name, variable in variables.items() if variable.expression}
    return [variables[name] for name in TopologicalSorter(graph).static_order() if name in graph]


def _by_full_name(groups: Iterable[Mapping[str, _M]]) -> Mapping[str, _M]:
    return MappingProxyType({member.full_name: member for group in groups for member in group.values()})
