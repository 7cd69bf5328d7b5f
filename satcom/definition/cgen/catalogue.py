"""Everything that a mission defines, named for C: its structs, its constants and its variables' order."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from satcom.definition.cgen.spelling import Scope, identifier
from satcom.definition.cgen.structs import SUFFIXES, Constant, Member, Struct, places, plain_field
from satcom.definition.field import Field, Raw, Storage
from satcom.definition.layout import Layout
from satcom.definition.mission import Mission
from satcom.definition.packet import CCSDS_HEADER, Packet
from satcom.definition.subsystem import Command, Subsystem, Variable
from satcom.definition.subsystem import Member as Owner
from satcom.errors import InputError
from satcom.protocols.incp import fields
from satcom.protocols.incp.messages import ALL_VARIABLES

Place = tuple[Field, int, tuple[str, ...]]
_TIME = plain_field("time_s", 32)
_FINE_TIME = plain_field("time_ms", 16)


@dataclass(frozen=True)
class Selection:
    """The ids of the variables that `identifier` stands for, in the order sent."""

    address: int
    identifier: int
    variables: tuple[int, ...]


class Catalogue:
    """`structs` is keyed by full name and role, as in ("obc.ping", "arguments")."""

    def __init__(self, mission: Mission, prefix: str, taken: Iterable[str]) -> None:
        self.renamed: list[str] = []
        self.constants: list[Constant] = []
        self.structs: dict[tuple[str, str], Struct] = {}
        self.samples: list[tuple[Variable, Struct]] = []
        self.selections: list[Selection] = []
        self._prefix, self._scope = prefix, Scope(self.renamed, taken)
        self._incp = mission.link.protocol == "incp"
        for subsystem in mission.subsystems.values():
            self._subsystem(subsystem)
        for packet in mission.packets.values():
            self._packet(packet)

    def _subsystem(self, subsystem: Subsystem) -> None:
        if subsystem.address is not None:
            self._constant(f"{subsystem.name} address", subsystem.address, subsystem.description)
        for variable in subsystem.variables.values():
            if variable.expression is None:
                if self._incp:
                    self._sample(variable)
                self._labels(variable.full_name, variable)
        for command in subsystem.commands.values():
            self._command(command)
        if not self._incp:
            return
        for group in subsystem.sets.values():
            self._id(group, "set")
        for diagnostic in subsystem.diagnostics.values():
            self._id(diagnostic, "diagnostic")
            self._layout(diagnostic, "report", diagnostic.results)
        for error in subsystem.errors.values():
            self._id(error, "error")
            self._layout(error, "details", error.details, bytes(4), timed=True)
        for number in (ALL_VARIABLES, *(group.id or 0 for group in subsystem.sets.values())):
            ids = tuple(variable.id or 0 for variable in fields.members(subsystem, number) or ())
            self.selections.append(Selection(subsystem.address or 0, number, ids))
        self.selections += [
            Selection(subsystem.address or 0, variable.id, (variable.id,))
            for variable in subsystem.variables.values()
            if variable.id is not None
        ]

    def _sample(self, variable: Variable) -> None:
        self._id(variable, "variable")
        found, size = list(places(variable.layout)), variable.size_bytes
        if variable.period_s is not None:
            self._constant(f"{variable.full_name} period_ms", max(1, round(variable.period_s * 1000)))
            clock = Layout([_TIME, _FINE_TIME] if fields.has_milliseconds(variable) else [_TIME])
            found += places(clock, size)
            size += clock.size_bytes
        sample = self._struct(variable.full_name, "sample", size, found, {variable.key: "value"})
        self._keep(variable.full_name, "sample", sample)
        self.samples.append((variable, sample))

    def _command(self, command: Command) -> None:
        self._layout(command, "arguments", command.arguments, command.header)
        if command.csp_port is not None:
            self._constant(f"{command.full_name} csp_port", command.csp_port)
        if self._incp:
            self._id(command, "command")
            self._constant(f"{command.full_name} in_safe_mode", int(command.safe_mode))
            self._layout(command, "results", command.results)

    def _layout(
        self, owner: Owner, role: str, layout: Layout, header: bytes = b"", timed: bool = False
    ) -> None:
        """`header` comes first: a command's fixed bytes, or room for the time if it is `timed`."""
        found = [*places(Layout([_TIME] * timed)), *places(layout, len(header))]
        struct = self._struct(owner.full_name, role, len(header) + layout.size_bytes, found)
        mask, bits = layout.pattern({})
        header_mask = (b"\0" if timed else b"\xff") * len(header)
        self._keep(owner.full_name, role, replace(struct, preset=header + bits, mask=header_mask + mask))
        for field in layout.fields:
            self._labels(f"{owner.full_name} {role} {field.name}", field)

    def _packet(self, packet: Packet) -> None:
        if packet.tail or packet.when:
            raise InputError(f"the packet {packet.name} uses `size` or `when`, for which no C is generated")
        counter = [p for p in places(CCSDS_HEADER) if packet.ccsds and p[0].key == "ccsds.sequence_count"]
        found = [*counter, *places(packet.layout, packet.header_bytes)]
        struct = self._struct(packet.name, "packet", packet.size_bytes, found, matched=packet.match)
        size, mask, _ = packet.signature
        struct = replace(
            struct,
            note=f"{struct.note} {packet.description}",
            preset=packet.encode({field.key: _zero(field) for field in packet.layout.fields}),
            mask=mask.to_bytes(size),
            open_ended="length" not in packet.match,
            ccsds=packet.ccsds,
        )
        self._keep(packet.name, "packet", struct)
        for key, value in packet.link_match.items():
            self._constant(f"{packet.name} packet {key}", value)
        if packet.interval_s:
            self._constant(f"{packet.name} packet interval_ms", max(1, round(packet.interval_s * 1000)))

    def _struct(
        self,
        owner: str,
        role: str,
        size: int,
        found: Iterable[Place],
        names: Mapping[str, str] | None = None,
        matched: Collection[str] = (),
    ) -> Struct:
        title = f"the {role} {owner}" if role == "packet" else f"the {role} of {owner}"
        scope, members = Scope(self.renamed), []
        for field, bit, packing in found:
            name = scope.claim((names or {}).get(field.key, field.key), f"{field.key} in {title}")
            members.append(Member(name, field, bit, packing, field.key in matched))
        name = self._scope.claim(f"{self._prefix} {owner} {role}", title, SUFFIXES)
        return Struct(name=name, note=f"T{title[1:]}.", size=size, members=tuple(members))

    def _keep(self, owner: str, role: str, struct: Struct) -> None:
        mask = struct.mask.rstrip(b"\0")
        preset = struct.preset[: max(len(mask), len(struct.preset.rstrip(b"\0")))]
        self.structs[owner, role] = replace(struct, mask=mask, preset=preset)

    def _id(self, owner: Owner, role: str) -> None:
        self._constant(f"{owner.full_name} {role}", owner.id or 0, owner.description)

    def _labels(self, stem: str, field: Field) -> None:
        for code, label in field.enum.items():
            self._constant(f"{stem} {label if identifier(label) else f'code {code}'}", code)
        for bit, label in field.flags.items():
            self._constant(f"{stem} {label}", 1 << bit)

    def _constant(self, text: str, value: int | str, note: str = "") -> None:
        name = self._scope.claim(f"{self._prefix} {text}", f"the constant for {text}")
        self.constants.append(Constant(name, value, note))


def _zero(field: Field) -> Raw:
    element = b"" if field.storage is Storage.BYTES else 0
    return element if field.count is None else [element] * field.count
