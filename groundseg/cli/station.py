import logging.config
from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.output import Format, FormatOption, write_rows
from groundseg.logs import log_settings
from workers.station.checkup import Finding, check_station
from workers.station.config import load_config
from workers.station.worker import run_station


def command(
    config: Annotated[Path, typer.Argument(help="The station's configuration file.")],
    check: Annotated[
        bool, typer.Option("--check", help="Only try the Core, the clock and each device.")
    ] = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Run a station: work its passes, spool what it hears, and carry the Core's messages."""
    loaded = load_config(config)
    if check:
        findings = list(check_station(loaded))
        write_rows((one._asdict() for one in findings), Finding._fields, form)
        raise typer.Exit(0 if all(one.ok for one in findings) else 1)
    logging.config.dictConfig(log_settings(loaded.slug))
    run_station(loaded)
