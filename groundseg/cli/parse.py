"""`groundseg parse`: decode a file of packets or frames with a mission definition."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

import typer

from groundseg.cli.output import Format, FormatOption, Row, warn, write_rows
from satcom.definition import Mission, Storage, load_definition
from satcom.definition.errors import quote, suggest
from satcom.definition.field import time_text
from satcom.definition.file_decoder import FileDecoder, Parsed
from satcom.definition.packet_file import Container, Skipped
from satcom.definition.splitter import AmbiguousPacket
from satcom.errors import InputError
from satcom.text import read_bytes

MAX_FILE_BYTES = 256_000_000
_MAX_WARNINGS = 1000
_COLUMNS = ("number", "packet", "variable", "value", "unit", "raw", "status")


def command(
    packets: Annotated[Path, typer.Argument(help="Packets or whole frames: binary, hex lines or KISS.")],
    definition: Annotated[Path, typer.Option(help="The mission definition, in YAML.")],
    packet: Annotated[
        str | None, typer.Option(help="Look for this packet alone, where bare packets look alike.")
    ] = None,
    container: Annotated[
        Container, typer.Option("--input", help="How the file is written.")
    ] = Container.AUTO,
    form: FormatOption = Format.TABLE,
) -> None:
    """Decode packets into values with a mission definition."""
    mission = load_definition(definition)
    if packet is not None and packet not in mission.packets:
        raise InputError(
            f"has no packet {quote(packet)}{suggest(packet, mission.packets)}", source=str(definition)
        )
    data = read_bytes(packets, max_bytes=MAX_FILE_BYTES)
    parsed = _warn_of_skips(FileDecoder(mission, only=packet).decode(data, container), str(packets))
    try:
        # Nothing is written until one packet has decoded, so a wrong file gives one line and no output.
        found = chain([next(parsed)], parsed)
        rows = _packet_rows(mission, found) if form is Format.JSON else _variable_rows(mission, found)
        write_rows(rows, _COLUMNS, form)
    except AmbiguousPacket as error:
        raise InputError(f"{error.cause}; choose one with --packet", source=str(packets)) from None


def _warn_of_skips(results: Iterable[Parsed | Skipped], source: str) -> Iterator[Parsed]:
    held: list[Skipped] = []
    skips, decoded = 0, False
    for result in results:
        if isinstance(result, Skipped):
            skips += 1
            held += [result] if skips <= _MAX_WARNINGS else []
        else:
            decoded = True
        while decoded and held:
            skip = held.pop(0)
            warn(f"{source}, {skip.place}: {skip.cause}")
        if isinstance(result, Parsed):
            yield result
    if not decoded and not held:
        raise InputError("holds no packets", source=source)
    if not decoded:
        others = f"; nor do the other {skips - 1:,} parts of the file decode" if skips > 1 else ""
        raise InputError(held[0].cause + others, source=f"{source}, {held[0].place}")
    if skips > _MAX_WARNINGS:
        warn(f"{source}: {skips - _MAX_WARNINGS:,} more parts of the file were skipped")


def _packet_rows(mission: Mission, packets: Iterable[Parsed]) -> Iterator[Row]:
    # Only bytes, floats and lists need work to become JSON, and most fields are none of these.
    special = {
        name: item
        for name, item in mission.variables.items()
        if item.count or item.storage in (Storage.BYTES, Storage.FLOAT)
    }
    for parsed in packets:
        raw = {
            name: special[name].raw_to_json(item) if name in special else item
            for name, item in parsed.raw.items()
        }
        time = time_text(parsed.time_s)
        yield {"packet": parsed.packet, "time": time, "values": parsed.values, "raw": raw}


def _variable_rows(mission: Mission, packets: Iterable[Parsed]) -> Iterator[Row]:
    for number, parsed in enumerate(packets, 1):
        for name, value in parsed.values.items():
            variable = mission.variables[name]
            yield {
                "number": number,
                "packet": parsed.packet,
                "variable": name,
                "value": _cell(value),
                "unit": variable.unit,
                "raw": _cell(variable.raw_to_json(parsed.raw.get(name))),
                "status": variable.status(value),
            }


def _cell(value: Any) -> object:
    if isinstance(value, list):
        return " ".join("-" if item is None else str(item) for item in value)
    return value
