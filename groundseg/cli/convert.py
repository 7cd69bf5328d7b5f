"""`groundseg convert`: a mission definition from XTCE, or its transmitters from SatNOGS DB."""

from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.output import warn
from satcom.definition import parse_definition, xtce
from satcom.definition.satnogs import read_transmitters
from satcom.definition.writing import to_yaml
from satcom.errors import InputError
from satcom.text import decode_declared, read_bytes


def command(
    file: Annotated[Path, typer.Argument(help="An XTCE database, or SatNOGS DB's transmitters as JSON.")],
    root: Annotated[
        str | None, typer.Option(help="For XTCE: take only this container and those under it.")
    ] = None,
    norad_id: Annotated[int | None, typer.Option(help="For SatNOGS DB: the satellite.")] = None,
) -> None:
    """Write a mission definition, or a part of one, in YAML. What does not come across is listed."""
    text = decode_declared(read_bytes(file, max_bytes=xtce.MAX_XTCE_BYTES), str(file))
    if xtce.is_xtce(text):
        database = xtce.read_xtce(text, str(file))
        try:
            converted = xtce.convert(database, root)
        except InputError as error:
            raise InputError(error.cause, source=str(file)) from None
        result, notes = converted.text, converted.unsupported
    else:
        found = read_transmitters(text, norad_id, str(file))
        result, notes = to_yaml({"transmitters": found.entries}), found.notes
    for note in notes:
        warn(f"{file}: {note}")
    print(result, end="")
    if xtce.is_xtce(text):
        parse_definition(result, "the converted definition needs mending")
