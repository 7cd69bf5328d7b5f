"""Satellites, their definitions and their elements."""

from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.admin.shared import Slug, find_satellite, open_now
from groundseg.cli.core_options import DataDirOption
from groundseg.cli.output import warn
from satcom.definition.document import MAX_BYTES
from satcom.orbit import read_elements
from satcom.text import read_text
from satcom.times import parse_time, to_datetime

app = typer.Typer()

DefinitionFile = Annotated[Path, typer.Argument(help="A mission definition.")]


@app.command()
def add_satellite(
    definition: DefinitionFile,
    slug: Annotated[str, typer.Option(help="By default, made from its name.")] = "",
    private: bool = False,
    data_dir: DataDirOption = None,
) -> None:
    """Add a satellite from its definition, and print its slug."""
    text = read_text(definition, max_bytes=MAX_BYTES)
    open_now(data_dir)
    from missions import definitions

    print(definitions.add_satellite(text, slug=slug, source=str(definition), private=private).slug)


@app.command()
def update_definition(
    satellite: Slug,
    definition: DefinitionFile,
    valid_from: Annotated[str | None, typer.Option(help="Earlier frames keep the older version.")] = None,
    data_dir: DataDirOption = None,
) -> None:
    """Add a version of a satellite's definition. It applies without a restart."""
    text, start = (
        read_text(definition, max_bytes=MAX_BYTES),
        to_datetime(parse_time(valid_from)) if valid_from else None,
    )
    open_now(data_dir)
    from missions.definitions import add_version

    print(add_version(find_satellite(satellite), text, source=str(definition), valid_from=start))


@app.command()
def add_elements(
    satellite: Slug,
    elements: Path,
    wanted: Annotated[str, typer.Option("--object", help="The number or name to take, if not its own.")] = "",
    data_dir: DataDirOption = None,
) -> None:
    """Add the satellite's element sets from a file, and predict its passes."""
    found = read_elements(elements)
    for problem in found.problems:
        warn(str(problem))
    now = open_now(data_dir)
    from passes.elements import history

    target = find_satellite(satellite)
    for added in history.add_elements(
        target, history.own_sets(target, found.sets, wanted), elements.name, now
    ):
        print(added)
