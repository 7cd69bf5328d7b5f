import logging
import os
from pathlib import Path
from typing import Annotated

import typer

from workers.station.config import load_config
from workers.station.worker import run_station


def command(config: Annotated[Path, typer.Argument(help="The station's configuration file.")]) -> None:
    """Run a station: work its passes, spool what it hears, and carry the Core's messages."""
    loaded = load_config(config)
    level = os.environ.get("GROUNDSEG_LOG_LEVEL", "WARNING").upper()
    logging.basicConfig(level=level, format=f"%(asctime)s %(levelname)s {loaded.slug}: %(message)s")
    run_station(loaded)
