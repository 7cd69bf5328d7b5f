"""`groundseg admin`. Models are imported inside each command, once the data directory is known."""

import typer

from groundseg.cli.admin import keys, satellites, stations, users
from groundseg.cli.core_options import DataDirOption
from groundseg.launcher.core import open_core

app = typer.Typer()
for _group in (satellites, stations, users, keys):
    app.add_typer(_group.app)


@app.command()
def migrate(data_dir: DataDirOption = None) -> None:
    """Bring the database up to this release. `groundseg serve` does so by itself."""
    open_core(data_dir)
    from groundseg.first_run import setup_code

    if code := setup_code():
        print(f"Create the first account at /setup/?code={code}")
