"""From YAML to a `Mission`: the text is read, its shape is checked, and then its meaning."""

from collections.abc import Mapping
from graphlib import CycleError
from os import PathLike
from pathlib import Path
from types import MappingProxyType

from satcom.definition import schema
from satcom.definition.build_fields import Defaults
from satcom.definition.build_packets import PacketBuilder
from satcom.definition.build_subsystems import Context, SubsystemBuilder
from satcom.definition.document import MAX_BYTES, Document, Mistake
from satcom.definition.errors import DefinitionError
from satcom.definition.mission import (
    Csp,
    EmulatorSettings,
    Framing,
    Link,
    Mission,
    Transmitter,
    derivation_order,
)
from satcom.definition.morse import build_morse
from satcom.definition.schema_errors import validate
from satcom.definition.subsystem import Variable
from satcom.errors import InputError
from satcom.text import read_text
from satcom.times import parse_time

_HEADER_NAMES = ("ax25", "csp", "ccsds", "incp")
_USUAL_FRAMING: dict[str, Framing] = {"afsk": "ax25", "fsk": "ax25-g3ruh"}


def load_definition(path: str | PathLike[str]) -> Mission:
    """Read a definition from a file. Raises `DefinitionError`."""
    try:
        text = read_text(Path(path), max_bytes=MAX_BYTES)
    except InputError as error:
        raise DefinitionError([error]) from None
    return parse_definition(text, str(path))


def parse_definition(text: str, source: str | None = None) -> Mission:
    """Read a definition from text. `source` names it in the `DefinitionError` that a mistake raises."""
    document = Document(text, source)
    spec = validate(document, schema.MissionSpec)
    if not 1 <= len(spec.name) <= 100 or not spec.name.isprintable():
        document.report(("name",), "must be one line of 1 to 100 characters")
    context = Context(
        document=document,
        link=_link(document, spec.link or schema.LinkSpec()),
        defaults=Defaults(spec.byte_order, 0.0 if spec.epoch == "boot" else parse_time(spec.epoch)),
        variable_names={
            f"{owner}.{name}": None for owner, part in spec.subsystems.items() for name in part.variables
        },
        packet_names=spec.packets,
    )
    _check_addresses(document, spec, context.link)
    transmitters = {}
    for name, transmitter in spec.transmitters.items():
        with document.checking("transmitters", name):
            transmitters[name] = _transmitter(name, transmitter)
    subsystems = {
        name: SubsystemBuilder(context, name, part).build() for name, part in spec.subsystems.items()
    }
    variables = {item.full_name: item for part in subsystems.values() for item in part.variables.values()}
    _check_derived(document, spec, variables)
    packets = PacketBuilder(context, spec, variables).build()
    morse = build_morse(document, spec, variables)
    if document.problems:
        raise document.failure()
    return Mission(
        name=spec.name,
        description=spec.description,
        norad_id=spec.norad_id,
        callsign=spec.callsign,
        epoch_s=context.defaults.epoch_s,
        transmitters=MappingProxyType(transmitters),
        link=context.link,
        subsystems=MappingProxyType(subsystems),
        packets=packets,
        morse=morse,
        clock_counts_from_boot=spec.epoch == "boot",
        emulate=EmulatorSettings(MappingProxyType(spec.emulate.state if spec.emulate else {})),
        json_text=spec.model_dump_json(exclude_unset=True),
    )


def _link(document: Document, spec: schema.LinkSpec) -> Link:
    csp = Csp(**spec.csp.model_dump()) if spec.csp else Csp()
    if spec.csp and spec.protocol not in ("csp", "incp"):
        document.report(
            ("link", "csp"), f"has no effect when the protocol is {spec.protocol}; set protocol: csp"
        )
    if csp.crc_includes_header and not csp.crc:
        document.report(("link", "csp", "crc_includes_header"), "has no effect without crc: true")
    usual = schema.MAX_PAYLOAD_BYTES if spec.protocol == "raw" else Link.max_payload_bytes
    link = Link(
        protocol=spec.protocol,
        csp=csp,
        max_payload_bytes=spec.max_payload_bytes or usual,
        turnaround_s=spec.turnaround_s,
        modulo=spec.modulo,
    )
    if spec.modulo not in (8, 128):
        document.report(("link", "modulo"), "must be 8 or 128")
    if spec.protocol == "incp" and csp.swapped_header:
        document.report(("link", "csp", "swapped_header"), "does not apply under INCP; remove it")
    if spec.protocol == "incp" and not 96 <= link.max_payload_bytes <= 2048:
        document.report(("link", "max_payload_bytes"), "must be from 96 to 2048 under INCP")
        raise document.failure()
    if link.max_payload_bytes <= link.overhead_bytes:
        cause = f"leaves no room after {link.overhead_bytes} bytes of headers; raise it"
        document.report(("link", "max_payload_bytes"), cause)
        raise document.failure()
    return link


def _check_addresses(document: Document, spec: schema.MissionSpec, link: Link) -> None:
    incp = link.protocol == "incp"
    highest = 31 if incp or (link.protocol == "csp" and link.csp.version == 1) else 16_383
    too_high = f"must be from 0 to {highest} under {'INCP' if incp else 'CSP version 1'}"
    if link.csp.ground_address > highest:
        document.report(("link", "csp", "ground_address"), too_high)
    # A mission that only listens has no use for the ground's address.
    sends = incp or (link.protocol == "csp" and any(part.commands for part in spec.subsystems.values()))
    owners = {link.csp.ground_address: "the ground (link.csp.ground_address)"} if sends else {}
    for name, subsystem in spec.subsystems.items():
        with document.checking("subsystems", name):
            if name in _HEADER_NAMES:
                raise Mistake("this name is kept for header fields; choose another")
            if subsystem.address is None:
                if incp:
                    raise Mistake("needs an address under INCP, from 0 to 31")
            elif subsystem.address > highest:
                raise Mistake(too_high, "address")
            elif owners.setdefault(subsystem.address, name) != name:
                cause = f"{subsystem.address} is already the address of {owners[subsystem.address]}"
                raise Mistake(f"{cause}; choose another", "address")


def _check_derived(document: Document, spec: schema.MissionSpec, variables: Mapping[str, Variable]) -> None:
    def report(variable: Variable, cause: str) -> None:
        document.report(("subsystems", variable.subsystem, "variables", variable.name, "expression"), cause)

    try:
        derived = derivation_order(variables)
    except CycleError as error:
        circle = error.args[1][::-1]
        report(variables[circle[0]], f"is worked out from itself: {' uses '.join(circle[:10])}")
        return
    for variable in derived:
        secrets = [name for name in variable.inputs.values() if name in variables and variables[name].private]
        if (
            secrets
            and "private" not in spec.subsystems[variable.subsystem].variables[variable.name].model_fields_set
        ):
            report(
                variable, f"would reveal {secrets[0]}, which is private; add private: true or private: false"
            )


def _transmitter(name: str, spec: schema.TransmitterSpec) -> Transmitter:
    baud = spec.baud or (1200 if spec.mode == "afsk" else None)
    framing = spec.framing or _USUAL_FRAMING.get(spec.mode)
    if spec.mode in ("cw", "apt"):
        if framing:
            raise Mistake(f"does not apply to {spec.mode}, which carries no frames; remove it", "framing")
    elif baud is None or framing is None:
        raise Mistake(f"{spec.mode} needs the key {'baud' if baud is None else 'framing'!r}")
    return Transmitter(name=name, **{**spec.model_dump(), "baud": baud, "framing": framing})
