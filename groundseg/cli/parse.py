"""`groundseg parse`: decode a file of packets or frames with a mission definition or an XTCE database."""

import gc
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic_core import to_json

from groundseg.cli.output import Format, FormatOption, Row, warn, write_rows
from satcom.definition import Mission, Value, parse_definition, xtce
from satcom.definition.errors import quote, suggest
from satcom.definition.field import time_text
from satcom.definition.file_decoder import FileDecoder, Parsed
from satcom.definition.packet_file import Container, Skipped
from satcom.definition.splitter import AmbiguousPacket
from satcom.definition.xtce.files import decode_file
from satcom.errors import InputError
from satcom.text import decode_declared, read_bytes

MAX_FILE_BYTES = 256_000_000
_MAX_WARNINGS = 1000
_COLUMNS = ("number", "packet", "variable", "value", "unit", "raw", "status")

Describe = Callable[[str, Value], Row]


def command(
    packets: Annotated[Path, typer.Argument(help="Packets or whole frames: binary, hex lines or KISS.")],
    definition: Annotated[Path, typer.Option(help="A mission definition in YAML, or an XTCE database.")],
    root: Annotated[
        str | None, typer.Option(help="For XTCE: the container that every packet starts as.")
    ] = None,
    packet: Annotated[
        str | None, typer.Option(help="For YAML: look for this packet alone, where bare packets look alike.")
    ] = None,
    container: Annotated[
        Container, typer.Option("--input", help="How the file is written.")
    ] = Container.AUTO,
    form: FormatOption = Format.TABLE,
) -> None:
    """Decode packets into values."""
    # A large database is many objects and no garbage.
    gc.set_threshold(200_000)
    source = str(definition)
    text = decode_declared(read_bytes(definition, max_bytes=xtce.MAX_XTCE_BYTES), source)
    data = read_bytes(packets, max_bytes=MAX_FILE_BYTES)
    if xtce.is_xtce(text):
        results, describe = _by_xtce(xtce.read_xtce(text, source), root or packet, data, container, source)
    else:
        results, describe = _by_mission(
            parse_definition(text, source), packet or root, data, container, source
        )
    parsed = _warn_of_skips(results, str(packets))
    try:
        # Nothing is written until one packet has decoded, so a wrong file gives one line and no output.
        found = chain([next(parsed)], parsed)
        _write_json(found) if form is Format.JSON else write_rows(_rows(found, describe), _COLUMNS, form)
    except AmbiguousPacket as error:
        raise InputError(f"{error.cause}; choose one with --packet", source=str(packets)) from None


def _by_mission(
    mission: Mission, only: str | None, data: bytes, container: Container, source: str
) -> tuple[Iterable[Parsed | Skipped], Describe]:
    if only is not None and only not in mission.packets:
        raise InputError(f"has no packet {quote(only)}{suggest(only, mission.packets)}", source=source)

    def describe(name: str, value: Value) -> Row:
        return {"unit": mission.variables[name].unit, "status": mission.variables[name].status(value)}

    return FileDecoder(mission, only).decode(data, container), describe


def _by_xtce(
    database: xtce.Database, root: str | None, data: bytes, container: Container, source: str
) -> tuple[Iterable[Parsed | Skipped], Describe]:
    try:
        decoder = xtce.PacketDecoder(database, root)
    except InputError as error:
        raise InputError(error.cause, source=source) from None
    for note in database.unsupported[:_MAX_WARNINGS]:
        warn(f"{source}: {note}")
    return decode_file(decoder, data, container), lambda name, _: {
        "unit": database.parameters[name].type.unit
    }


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


def _write_json(packets: Iterable[Parsed]) -> None:
    """Writing is most of the work, and this writer is several times as fast as the standard library's."""
    write, opening = sys.stdout.buffer.write, b"["
    for parsed in packets:
        values = to_json(parsed.values, bytes_mode="hex", inf_nan_mode="null")
        raw = (
            values
            if parsed.raw is parsed.values
            else to_json(parsed.raw, bytes_mode="hex", inf_nan_mode="null")
        )
        about = to_json({"packet": parsed.packet, "time": time_text(parsed.time_s)})[:-1]
        write(b'%b%b,"values":%b,"raw":%b}' % (opening, about, values, raw))
        opening = b",\n"
    write(b"]\n")


def _rows(packets: Iterable[Parsed], describe: Describe) -> Iterator[Row]:
    for number, parsed in enumerate(packets, 1):
        for name, value in parsed.values.items():
            cells = {"value": _cell(value), "raw": _cell(parsed.raw.get(name))}
            yield {
                "number": number,
                "packet": parsed.packet,
                "variable": name,
                **cells,
                **describe(name, value),
            }


def _cell(value: Any) -> object:
    if isinstance(value, list):
        return " ".join("-" if item is None else str(_cell(item)) for item in value)
    return value.hex() if isinstance(value, bytes) else value
