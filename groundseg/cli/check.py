"""`groundseg check`: find the mistakes in a mission definition, or summarise a good one."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.output import Format, FormatOption, Row, printable, write_rows
from satcom.definition import DefinitionError, Mission, load_definition

_COLUMNS = ("kind", "name", "summary")


def command(
    definition: Annotated[Path, typer.Argument(help="The mission definition, in YAML.")],
    form: FormatOption = Format.TABLE,
) -> None:
    """Check a mission definition. Each mistake gets one line; without any, a summary is printed."""
    try:
        mission = load_definition(definition)
    except DefinitionError as error:
        for problem in error.problems:
            print(f"groundseg: {printable(str(problem))}", file=sys.stderr)
        raise typer.Exit(2) from None
    write_rows(_rows(mission), _COLUMNS, form)


def _rows(mission: Mission) -> Iterator[Row]:
    link = mission.link
    yield _row(
        "mission",
        mission.name,
        mission.norad_id and f"NORAD {mission.norad_id}",
        mission.callsign and f"callsign {mission.callsign}",
        _count(len(mission.variables), "variable"),
        _count(len(mission.commands), "command"),
        _count(len(mission.packets), "packet"),
    )
    csp = link.protocol in ("csp", "incp") and f"CSP version {link.csp.version}"
    yield _row("link", link.protocol, csp, f"payloads of up to {link.max_payload_bytes} bytes")
    for name, radio in mission.transmitters.items():
        yield _row(
            "transmitter",
            name,
            f"down {radio.downlink_hz / 1e6:.10g} MHz",
            radio.uplink_hz and f"up {radio.uplink_hz / 1e6:.10g} MHz",
            radio.mode,
            radio.baud and f"{radio.baud} baud",
            radio.framing,
        )
    for name, part in mission.subsystems.items():
        yield _row(
            "subsystem",
            name,
            part.address is not None and f"address {part.address}",
            _count(len(part.variables), "variable"),
            _count(len(part.sets), "set"),
            _count(len(part.commands), "command"),
            _count(len(part.diagnostics), "diagnostic"),
            _count(len(part.errors), "error"),
        )
    for name, packet in mission.packets.items():
        yield _row(
            "packet",
            name,
            _count(packet.size_bytes, "byte"),
            _count(len(packet.variables), "variable"),
            packet.interval_s and f"every {packet.interval_s:g} s",
        )


def _row(kind: str, name: str, *facts: object) -> Row:
    return {"kind": kind, "name": name, "summary": ", ".join(str(fact) for fact in facts if fact)}


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}" if number else ""
