"""Mission keys."""

import secrets
from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.admin.shared import Slug, find_satellite, open_now, write_secret
from groundseg.cli.core_options import DataDirOption
from satcom.protocols.incp.auth import KEY_BYTES, MissionKey
from satcom.text import read_text

app = typer.Typer()

KeyFile = Annotated[Path, typer.Argument(help="A file of 64 hexadecimal digits.")]


@app.command()
def make_key(file: Path) -> None:
    """Write a random mission key to a new file."""
    write_secret(file, secrets.token_hex(KEY_BYTES) + "\n")


@app.command()
def set_key(satellite: Slug, file: KeyFile, data_dir: DataDirOption = None) -> None:
    """Record the mission key that the satellite already has."""
    key, now = _read_key(file), open_now(data_dir)
    from commands import keys

    keys.set_key(find_satellite(satellite), key, now)


@app.command()
def rotate_key(satellite: Slug, file: KeyFile, data_dir: DataDirOption = None) -> None:
    """Have a new mission key installed on the satellite at the next contact."""
    key, now = _read_key(file), open_now(data_dir)
    from commands import keys

    keys.rotate_key(find_satellite(satellite), key, now)


@app.command()
def encrypt_keys(data_dir: DataDirOption = None) -> None:
    """Encrypt all mission keys again under the first encryption key."""
    open_now(data_dir)
    from commands import keys

    print(f"{keys.encrypt_again()} keys encrypted again")


def _read_key(file: Path) -> MissionKey:
    return MissionKey.from_hex(read_text(file, max_bytes=1000), str(file))
