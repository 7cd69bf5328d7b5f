from pathlib import Path
from typing import Annotated

import typer

from groundseg.deployment import prepare


def command(
    host: Annotated[str, typer.Argument(help="The server's public name or address.")],
    folder: Annotated[Path, typer.Option(help="Where docker-compose.yml is.")] = Path(),
) -> None:
    """Make the passwords, certificates and folders that docker-compose.yml needs."""
    prepare(host, folder)
    print(f"Wrote {folder / '.env'} and {folder / 'state'}. Now run: docker compose up --detach")
