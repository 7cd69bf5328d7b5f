from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.core_options import DataDirOption
from groundseg.launcher.core import open_core
from satcom.errors import InputError


def command(
    file: Annotated[Path, typer.Argument(help="The ZIP file to write.")], data_dir: DataDirOption = None
) -> None:
    """Write the database, the files and the keys to one file, while the Core runs. Keep it secret."""
    data = open_core(data_dir)
    from django.contrib.auth.models import User

    from groundseg.storage.backup import back_up
    from missions.models import Satellite

    if not (User.objects.exists() or Satellite.objects.exists()):
        raise InputError("holds no installation; check --data-dir and DATABASE_URL", source=str(data.path))
    back_up(file)
