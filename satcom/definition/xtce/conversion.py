"""Converts an XTCE database to a mission definition, and lists what did not come across."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from satcom.definition.packet import CCSDS_HEADER
from satcom.definition.writing import to_yaml, unique_name
from satcom.definition.xtce.commands import command_spec
from satcom.definition.xtce.decoder import flat_entries, roots_of
from satcom.definition.xtce.fields import Formulas, Spec, field_spec, one_line
from satcom.definition.xtce.model import Comparison, Container, Database, Dynamic, Entry, Group, Parameter
from satcom.errors import InputError

_RESERVED = ("ax25", "csp", "ccsds", "incp")
_HEADER_BITS = [field.bits for field in CCSDS_HEADER.fields]


@dataclass(frozen=True)
class Converted:
    """`unsupported` also heads the text, as comments."""

    text: str
    unsupported: list[str]


def convert(database: Database, root: str | None = None) -> Converted:
    converter = _Converter(database)
    document = converter.document(roots_of(database, root) if database.containers else [])
    notes = [one_line(note) for note in dict.fromkeys([*database.unsupported, *converter.notes])]
    heading = (
        "# Converted from XTCE. Add the transmitters, and set the link's protocol and the packets' times.\n"
    )
    heading += "".join(f"# Not converted: {note}\n" for note in notes)
    return Converted(heading + to_yaml(document), notes)


class _Converter:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.notes: list[str] = []
        self._systems: dict[str, str] = {}
        self._parts: dict[str, dict[str, dict[str, Spec]]] = defaultdict(lambda: defaultdict(dict))
        self._names: dict[Parameter, str | None] = {}

    def document(self, roots: Sequence[Container]) -> Spec:
        packets: dict[str, Spec] = {}
        for container in (one for root in roots for one in _concrete(root)):
            try:
                packet = self._packet(container)
            except InputError as error:
                self.notes += [] if container.flaw else [f"the container {container.name}: {error.cause}"]
            else:
                packets[unique_name(container.name, packets)] = packet
        for parameter, name in self._names.items():
            self._add_limits(parameter, name) if name and parameter.type.alarms else None
        if unused := [one.key for one in self._database.parameters.values() if one not in self._names]:
            self.notes.append(
                f"{len(unused):,} parameters are in no packet that was converted, such as {unused[0]}"
            )
        for command in self._database.commands:
            try:
                if not command.flaw:
                    spec, commands = (
                        command_spec(command),
                        self._parts[self._subsystem(command.system)]["commands"],
                    )
                    commands[unique_name(command.name, commands)] = spec
            except InputError as error:
                self.notes.append(f"the command {command.name}: {error.cause}")
        subsystems = {name: dict(part) for name, part in self._parts.items()}
        name = one_line(self._database.name)[:100] or "XTCE"
        return {"name": name, "link": {"protocol": "raw"}, "subsystems": subsystems, "packets": packets}

    def _subsystem(self, system: str) -> str:
        if system not in self._systems:
            self._systems[system] = unique_name(
                system.rpartition("/")[2], [*_RESERVED, *self._systems.values()]
            )
        return self._systems[system]

    def _variable(self, parameter: Parameter) -> str | None:
        """Its full name, or None if it cannot be converted."""
        if parameter not in self._names:
            self._names[parameter] = None
            try:
                spec = field_spec(parameter.type)
            except InputError as error:
                self.notes.append(f"the parameter {parameter.key}: {error.cause}")
                return None
            variables = self._parts[subsystem := self._subsystem(parameter.system)]["variables"]
            name = unique_name(parameter.key.rpartition("/")[2], variables)
            variables[name] = spec | (
                {"description": one_line(parameter.description)} if parameter.description else {}
            )
            self._names[parameter] = f"{subsystem}.{name}"
        return self._names[parameter]

    def _packet(self, container: Container) -> Spec:
        lineage = container.lineage()
        entries = [entry for one in lineage for entry in flat_entries(one)]
        leading = [entry.parameter for entry in entries[: len(_HEADER_BITS)] if entry.parameter]
        ccsds = [one.type.bits for one in leading] == _HEADER_BITS and not any(
            one.type.little for one in leading
        )
        names = (
            dict(zip((one.key for one in leading), (one.key for one in CCSDS_HEADER.fields), strict=True))
            if ccsds
            else {}
        )
        for one in leading if ccsds else ():
            self._names.setdefault(one, None)

        def name_of(key: str) -> str:
            if key not in names:
                raise InputError(f"it depends on {key}, which is not among its converted fields")
            return names[key]

        formulas = Formulas(self._database.parameters, name_of, raw=True)
        fields = list(self._fields(entries[len(names) :], 48 * ccsds, names, formulas))
        if not fields:
            raise InputError("it has no fields")
        sized = next(
            (index for index, one in enumerate(fields) if isinstance(one, dict) and "size" in one),
            len(fields),
        )
        fixed = {one for one in fields[:sized] if isinstance(one, str)} | {
            one.key for one in CCSDS_HEADER.fields
        }
        match, others = {}, []
        for test in (member for parent in lineage for member in _conjuncts(parent.criteria)):
            equality = isinstance(test, Comparison) and test.operator == "==" and isinstance(test.right, str)
            if equality and isinstance(test, Comparison) and formulas.operand(test.left) in fixed:
                match[formulas.operand(test.left)] = formulas.value(test)
            else:
                others.append(formulas.condition(test))
        times = [
            name
            for entry in entries
            if entry.parameter and (name := names.get(entry.parameter.key)) and self._is_time(name)
        ]
        about = {"description": one_line(container.description), "ccsds": ccsds, "match": match}
        about |= {"when": " and ".join(others), "time": times[0] if times else ""}
        return {key: value for key, value in about.items() if value} | {"fields": fields}

    def _is_time(self, name: str) -> bool:
        spec = self._spec(name) if not name.startswith("ccsds.") else {}
        return spec.get("type") == "time" and "count" not in spec

    def _spec(self, name: str) -> Spec:
        subsystem, short = name.split(".")
        return self._parts[subsystem]["variables"][short]

    def _fields(
        self, entries: Sequence[Entry], start: int, names: dict[str, str], formulas: Formulas
    ) -> Iterator[str | Spec]:
        last = {entry.parameter: entry for entry in entries}
        position: int | None = start
        for entry in entries:
            origin, gap = entry.location or ("previousEntry", 0)
            if origin == "containerStart":
                gap = -1 if position is None else gap - position
            parameter = entry.parameter
            if parameter is None or entry.condition or gap < 0:
                raise InputError("entries that are conditional or out of order cannot be converted")
            yield from [{"padding_bits": gap}] if gap else []
            kind = parameter.type
            # Of a parameter that is listed twice, such as a spare, the last value is kept.
            name = self._variable(parameter) if last[parameter] is entry else None
            size = kind.bits if isinstance(kind.bits, Dynamic) else kind.count
            if isinstance(size, Dynamic):
                if name is None or (position or 0) % 8:
                    raise InputError(f"{parameter.key} varies in size and cannot be converted")
                yield {"variable": name, "size": formulas.size(size, 1 if kind.count else 8)}
                position = None
            elif isinstance(kind.bits, int):
                bits = kind.bits * (size or 1)
                yield name or {"padding_bits": bits}
                position = None if position is None else position + gap + bits
            names |= {parameter.key: name} if name else {}

    def _add_limits(self, parameter: Parameter, name: str) -> None:
        def name_of(key: str) -> str:
            if found := self._names.get(self._database.parameters[key]):
                return found
            raise InputError(f"it depends on {key}, which was not converted")

        limits: Spec = {}
        try:
            for alarm in parameter.type.alarms:
                ranges = {
                    level: ends
                    for level, ends in (("warning", alarm.warning), ("critical", alarm.critical))
                    if ends
                }
                if alarm.context:
                    when = Formulas(self._database.parameters, name_of, raw=False).condition(alarm.context)
                    limits.setdefault("cases", []).append({"when": when, **ranges})
                else:
                    limits |= ranges | ({"persistence": alarm.persistence} if alarm.persistence > 1 else {})
                _check_ranges(self._spec(name), alarm.warning, alarm.critical)
        except InputError as error:
            self.notes.append(f"the alarms of {parameter.key}: {error.cause}")
        else:
            self._spec(name).update({"limits": limits} if limits else {})


def _check_ranges(spec: Spec, warning: list[object], critical: list[object]) -> None:
    """A definition refuses limits that XTCE lets pass, and one such must not spoil the whole."""
    if "enum" in spec:
        sound = all(state in spec["enum"].values() for state in (*warning, *critical))
    else:
        ends = [one for one in (*critical[:1], *warning, *critical[1:]) if isinstance(one, int | float)]
        sound = ends == sorted(ends) and spec["type"][0] in "uif"
    if not sound:
        raise InputError("their ranges do not nest, or they name a state that it does not have")


def _concrete(container: Container) -> Iterator[Container]:
    if not container.abstract:
        yield container
    for child in container.children:
        yield from _concrete(child)


def _conjuncts(group: Group) -> Iterator[Comparison | Group]:
    for member in group.members:
        yield from _conjuncts(member) if isinstance(member, Group) and not member.either else [member]
