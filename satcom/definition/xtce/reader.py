"""Reads an XTCE file. What cannot be used is listed, and spoils only what depends on it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from xml.etree.ElementTree import Element

from satcom.definition.xtce.conditions import Conditions
from satcom.definition.xtce.data_types import TypeReader
from satcom.definition.xtce.model import Container, Database, DataType, Entry, MetaCommand, Parameter
from satcom.definition.xtce.names import Names
from satcom.definition.xtce.tree import Tree, describe, truth, whole
from satcom.errors import InputError

MAX_XTCE_BYTES = 50_000_000
MAX_ENTRIES = 100_000
_MAX_NESTING = 30
_MAX_PARAMETERS = 500_000
_HARMLESS = ("none", "normal", "watch", "warning", "user1", "user2")

Placed = tuple[str, Element]


def is_xtce(text: str) -> bool:
    return re.match(r"\s*<[?!\w]", text) is not None


def read_xtce(text: str, source: str | None = None) -> Database:
    try:
        return _Reader(Tree(text)).read()
    except InputError as error:
        raise InputError(error.cause, source=source, line=error.line) from None


class _Reader:
    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._systems = list(self._walk(tree.root, ""))
        self._type_elements = {
            "parameter": self._index(
                "type", "TelemetryMetaData/ParameterTypeSet/*", "CommandMetaData/ParameterTypeSet/*"
            ),
            "argument": self._index("type", "CommandMetaData/ArgumentTypeSet/*"),
        }
        self._types: dict[Element, DataType] = {}
        self._nesting = 0
        self._keys = Names[str]("parameter")
        self._parameters: dict[str, Parameter] = {}
        self._wholes: dict[str, list[Parameter]] = {}
        self._containers = Names[Container]("container")

    def read(self) -> Database:
        self._read_parameters()
        containers, commands = self._read_containers(), list(self._read_commands())
        for names in self._type_elements.values():
            # A type that nothing uses cannot be missed.
            for _, element in names.by_path.values():
                if element not in self._types:
                    self._tree.settle(element)
        flawed = [f"the container {one.name} cannot be read: {one.flaw}" for one in containers if one.flaw]
        flawed += [f"the command {one.name} cannot be read: {one.flaw}" for one in commands if one.flaw]
        name = self._tree.root.get("name", "XTCE")
        return Database(name, self._parameters, containers, commands, flawed + self._tree.unread())

    def _walk(self, element: Element, above: str) -> Iterator[Placed]:
        yield (path := f"{above}/{element.get('name', '')}"), element
        for child in self._tree.each(element, "SpaceSystem"):
            yield from self._walk(child, path)

    def _index(self, kind: str, *paths: str) -> Names[Placed]:
        names = Names[Placed](kind)
        for system, holder in self._systems:
            for element in (one for path in paths for one in self._tree.each(holder, path)):
                names.add(system, element.get("name", ""), (system, element))
        return names

    def _conditions(self, system: str) -> Conditions:
        return Conditions(self._tree, partial(self._keys.find, system))

    def _type(self, role: str, system: str, reference: str | None) -> DataType:
        try:
            system, element = self._type_elements[role].find(system, reference)
            if element not in self._types:
                if self._nesting > _MAX_NESTING:
                    raise InputError(f"the type {reference} holds itself, or nests too deeply")
                self._nesting += 1
                reader = TypeReader(self._tree, self._conditions(system), partial(self._type, role, system))
                self._types[element] = reader.read(element)
                self._nesting -= 1
        except InputError as error:
            return DataType("", flaw=error.cause)
        return self._types[element]

    def _read_parameters(self) -> None:
        found = self._index(
            "parameter", "TelemetryMetaData/ParameterSet/Parameter", "CommandMetaData/ParameterSet/Parameter"
        )
        keyed = []
        for path, (system, element) in found.by_path.items():
            name = element.get("name", "")
            key = path if found.is_shared(name) else name
            self._keys.add(system, name, key)
            keyed.append((key, system, element))
        for key, system, element in keyed:
            data_type = self._type("parameter", system, element.get("parameterTypeRef"))
            self._wholes[key] = []
            for suffix, part in _flatten(data_type):
                parameter = Parameter(key + suffix, system, part, describe(element) or part.description)
                self._wholes[key].append(self._parameters.setdefault(parameter.key, parameter))
                if suffix:
                    self._keys.add(system, element.get("name", "") + suffix, parameter.key)
                if len(self._parameters) > _MAX_PARAMETERS:
                    raise InputError(f"has more than the limit of {_MAX_PARAMETERS:,} parameters")

    def _read_containers(self) -> list[Container]:
        found = self._index("container", "TelemetryMetaData/ContainerSet/SequenceContainer").by_path.values()
        made = [
            Container(one.get("name", ""), truth(one, "abstract", False), describe(one)) for _, one in found
        ]
        for (system, _), container in zip(found, made, strict=True):
            self._containers.add(system, container.name, container)
        for (system, element), container in zip(found, made, strict=True):
            try:
                self._read_container(system, element, container)
            except InputError as error:
                container.flaw = error.cause
                self._tree.settle(element)
        sizes: dict[Container, int] = {}
        for container in made:
            _measure(container, sizes, 0)
        return made

    def _read_container(self, system: str, element: Element, container: Container) -> None:
        tree = self._tree
        if (base := tree.one(element, "BaseContainer")) is not None:
            container.base = self._containers.find(system, base.get("containerRef"))
            if (criteria := tree.one(base, "RestrictionCriteria")) is not None:
                container.criteria = self._conditions(system).group(criteria)
            container.base.children.append(container)
        for one in tree.each(element, "EntryList/*"):
            if one.tag == "ContainerRefEntry":
                entries = [Entry(container=self._containers.find(system, one.get("containerRef")))]
            elif (
                one.tag in ("ParameterRefEntry", "ArrayParameterRefEntry")
                and one.find("DimensionList") is None
            ):
                key = self._keys.find(system, one.get("parameterRef"))
                entries = [Entry(part) for part in self._wholes.get(key) or [self._parameters[key]]]
            else:
                raise InputError(f"this {one.tag} is not supported")
            container.entries += self._placed(system, one, entries)

    def _placed(self, system: str, element: Element, entries: list[Entry]) -> list[Entry]:
        for entry in entries:
            if entry.parameter and entry.parameter.type.flaw:
                raise InputError(f"{entry.parameter.key}: {entry.parameter.type.flaw}")
        if not len(element):
            return entries
        tree, conditions = self._tree, self._conditions(system)
        if (location := tree.one(element, "LocationInContainerInBits")) is not None:
            origin, bits = location.get("referenceLocation", "previousEntry"), conditions.size(location)
            if origin not in ("previousEntry", "containerStart") or not isinstance(bits, int):
                raise InputError(
                    "a location must be a fixed one, from the previous entry or the container's start"
                )
            entries[0].location = (origin, bits)
        if (include := tree.one(element, "IncludeCondition")) is not None:
            entries = [replace(entry, condition=conditions.group(include)) for entry in entries]
        if element.find("RepeatEntry") is not None:
            raise InputError("RepeatEntry is not supported; use an array")
        return entries

    def _read_commands(self) -> Iterator[MetaCommand]:
        found = self._index("command", "CommandMetaData/MetaCommandSet/MetaCommand")
        for system, element in found.by_path.values():
            command = MetaCommand(element.get("name", ""), system, describe(element))
            try:
                self._read_command(found, (system, element), command, {}, 0)
            except InputError as error:
                command.flaw = error.cause
                self._tree.settle(element)
            if not truth(element, "abstract", False):
                yield command

    def _read_command(
        self,
        found: Names[Placed],
        placed: Placed,
        command: MetaCommand,
        arguments: dict[str, Parameter],
        depth: int,
    ) -> None:
        (system, element), tree = placed, self._tree
        if depth > _MAX_NESTING or len(command.entries) > MAX_ENTRIES:
            raise InputError("it is based on itself, or is too large")
        if (base := tree.one(element, "BaseMetaCommand")) is not None:
            self._read_command(
                found, found.find(system, base.get("metaCommandRef")), command, arguments, depth + 1
            )
            for one in tree.each(base, "ArgumentAssignmentList/ArgumentAssignment"):
                command.assigned[one.get("argumentName", "")] = one.get("argumentValue", "")
        if (significance := tree.one(element, "DefaultSignificance")) is not None:
            command.hazardous = significance.get("consequenceLevel", "normal").lower() not in _HARMLESS
        for one in tree.each(element, "ArgumentList/Argument"):
            data_type = self._type("argument", system, one.get("argumentTypeRef"))
            data_type = replace(data_type, initial=one.get("initialValue", data_type.initial))
            arguments[one.get("name", "")] = Parameter(one.get("name", ""), system, data_type, describe(one))
        if (inherited := tree.one(element, "CommandContainer/BaseContainer")) is not None and (
            base is None or len(inherited)
        ):
            raise InputError(
                "a command's container may only extend that of its base command, with no criteria"
            )
        for one in tree.each(element, "CommandContainer/EntryList/*"):
            if one.tag == "FixedValueEntry":
                bits = whole(one.get("sizeInBits"), "sizeInBits", 1, 2048)
                entry = Entry(
                    fixed=(whole(f"0x{one.get('binaryValue')}", "binaryValue", 0, 2**1023) % 2**bits, bits)
                )
            elif one.tag == "ArgumentRefEntry" and one.get("argumentRef") in arguments:
                entry = Entry(arguments[one.attrib["argumentRef"]])
            else:
                raise InputError(f"this {one.tag} is not supported")
            command.entries += self._placed(system, one, [entry])


def _flatten(data_type: DataType, prefix: str = "") -> Iterator[tuple[str, DataType]]:
    if not data_type.members:
        yield prefix, data_type
    for name, member in data_type.members.items():
        yield from _flatten(member, f"{prefix}.{name}")


def _measure(container: Container, sizes: dict[Container, int], depth: int) -> int:
    """Count its entries with all that it includes and extends, and refuse a circle."""
    if container not in sizes:
        if depth > _MAX_NESTING:
            raise InputError(
                f"the container {container.name} holds itself, or nests deeper than {_MAX_NESTING}"
            )
        parts = filter(None, (container.base, *(entry.container for entry in container.entries)))
        sizes[container] = len(container.entries) + sum(_measure(part, sizes, depth + 1) for part in parts)
        if sizes[container] > MAX_ENTRIES:
            raise InputError(
                f"the container {container.name} has more than the limit of {MAX_ENTRIES:,} entries"
            )
    return sizes[container]
