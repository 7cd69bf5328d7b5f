from typing import Annotated

import environ
import typer
from django.db import DEFAULT_DB_ALIAS

from groundseg.cli.core_options import DataDirOption
from groundseg.launcher.core import open_core, stopped_core
from satcom.errors import InputError


def command(
    url: Annotated[str, typer.Argument(help="An empty database, as postgres://USER@HOST/NAME.")],
    data_dir: DataDirOption = None,
) -> None:
    """Copy a stopped Core's database to PostgreSQL. The old one is left as it is."""
    if not url.startswith(("postgres://", "postgresql://")):
        raise InputError("the new database must be given as postgres://USER:PASSWORD@HOST:PORT/NAME")
    with stopped_core(open_core(data_dir)):
        from groundseg.storage.copying import copy_database, other_database

        with other_database(environ.Env.db_url_config(url)) as alias:
            rows = copy_database(DEFAULT_DB_ALIAS, alias)
    print(f"Copied {rows:,} rows. Set DATABASE_URL to the new database, and never run the old one again.")
