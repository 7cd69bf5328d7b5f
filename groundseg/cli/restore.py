from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.core_options import DataDirOption
from groundseg.launcher.core import open_core, stopped_core


def command(
    file: Annotated[Path, typer.Argument(help="What `groundseg backup` wrote.")],
    keep_queue: Annotated[
        bool, typer.Option("--keep-queue", help="Only if the Core has not run since the backup was made.")
    ] = False,
    data_dir: DataDirOption = None,
) -> None:
    """Fill an empty installation from a backup, on SQLite or PostgreSQL."""
    with stopped_core(open_core(data_dir)):
        from groundseg.storage.backup import restore

        unknown = restore(file, keep_queue=keep_queue)
    held = f" The queues are held, and {unknown} unfinished commands are marked unknown."
    print("Restored." + ("" if keep_queue else held))
