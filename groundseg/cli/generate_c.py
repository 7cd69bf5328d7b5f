"""`groundseg generate-c`: write C99 for the flight side of a mission's messages."""

from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.output import warn
from groundseg.files import writing
from satcom.definition import load_definition
from satcom.definition.cgen import generate
from satcom.errors import InputError


def command(
    definition: Annotated[Path, typer.Argument(help="The mission definition, in YAML.")],
    output: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path(),
    prefix: Annotated[
        str | None, typer.Option(metavar="NAME", help="Begins every name. By default, the mission's name.")
    ] = None,
) -> None:
    """Write C99 that encodes, decodes and authenticates a mission's messages, and list the files."""
    generated = generate(load_definition(definition), prefix)
    contents = {output / name: text.encode() for name, text in generated.files.items()}
    with writing(output):
        output.mkdir(parents=True, exist_ok=True)
        found = {path: path.read_bytes() for path in contents if path.exists()}
        for path, old in found.items():
            if not old.startswith(contents[path].partition(b"\n")[0]):
                cause = "was not written by generate-c; move it, or choose another --output or --prefix"
                raise InputError(cause, source=str(path))
        for path, content in contents.items():
            # An unchanged file keeps its time, so that make does not rebuild it.
            if found.get(path) != content:
                path.write_bytes(content)
    for note in generated.catalogue.renamed:
        warn(note)
    print(*contents, sep="\n")
