"""Options of the commands that run or manage the Core."""

from pathlib import Path
from typing import Annotated

import typer

DataDirOption = Annotated[
    Path | None, typer.Option("--data-dir", help="Where the database, files and secrets live.")
]
PortOption = Annotated[
    int, typer.Option("--port", min=0, max=65535, help="The web port; 0 chooses a free one.")
]
HostOption = Annotated[str, typer.Option("--host", help="The address to listen on.")]
