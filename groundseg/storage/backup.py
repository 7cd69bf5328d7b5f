"""A backup is a ZIP file: the database as SQLite, whatever it came from, the keys, and the files.

Being a database, it is brought up to a later release by the same migrations as a running one.
"""

import json
import os
import re
import shutil
import sqlite3
import tempfile
import zlib
from contextlib import closing, suppress
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connection, transaction
from django.utils import timezone

from commands.restoring import distrust_queues
from groundseg.files import refuse_existing, write_private, writing
from groundseg.storage.copying import copy_database, other_database, require_empty, sqlite_at
from missions.audit import audit
from satcom.errors import InputError

FORMAT = 1
_MANIFEST, _DATABASE = "groundseg.json", "groundseg.sqlite3"
_FOLDERS = ("recordings", "uploads")
_FILE = re.compile(rf"({'|'.join(_FOLDERS)})/\w[\w.-]*")


def back_up(file: Path) -> None:
    """The Core may be running. `file` appears only once it is whole."""
    refuse_existing(file)
    data = Path(settings.DATA_DIR)
    keys = {"secret_key": settings.SECRET_KEY, "encryption_keys": settings.ENCRYPTION_KEYS}
    with writing(file), tempfile.TemporaryDirectory(dir=file.parent, prefix=".backup-") as scratch:
        database, draft = Path(scratch, _DATABASE), Path(scratch, "draft")
        manifest = {"format": FORMAT, "made_at": timezone.now().isoformat(), **keys}
        _snapshot(database)
        draft.touch(0o600)
        with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(_MANIFEST, json.dumps(manifest))
            archive.write(database, _DATABASE)
            for path in (one for folder in _FOLDERS for one in sorted(data.glob(f"{folder}/*"))):
                with suppress(FileNotFoundError):
                    archive.write(path, path.relative_to(data), ZIP_STORED)
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        draft.replace(file)


def _snapshot(path: Path) -> None:
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        with closing(sqlite3.connect(path)) as copy:
            connection.connection.backup(copy)
    else:
        with other_database(sqlite_at(path)) as alias:
            copy_database(DEFAULT_DB_ALIAS, alias)


def restore(file: Path, *, keep_queue: bool) -> int:
    """Into an empty installation. Returns how many commands had to be called unknown."""
    require_empty(DEFAULT_DB_ALIAS)
    data = Path(settings.DATA_DIR)
    with tempfile.TemporaryDirectory(dir=data, prefix=".restore-") as scratch:
        manifest = _unpack(file, Path(scratch))
        with other_database(sqlite_at(Path(scratch, _DATABASE))) as alias, transaction.atomic():
            copy_database(alias, DEFAULT_DB_ALIAS)
            unknown = 0 if keep_queue else distrust_queues(timezone.now())
            audit("", None, "restore", file.name, timezone.now(), made_at=manifest["made_at"])
            for folder in _FOLDERS:
                (data / folder).mkdir(exist_ok=True)
                for path in Path(scratch).glob(f"{folder}/*"):
                    shutil.move(path, data / folder / path.name)
            write_private(data / "secret.key", f"{manifest['secret_key']}\n")
            write_private(data / "encryption.key", "\n".join(manifest["encryption_keys"]) + "\n")
    return unknown


def _unpack(file: Path, folder: Path) -> dict[str, str]:
    try:
        with ZipFile(file) as archive:
            manifest: dict[str, str] = json.loads(archive.read(_MANIFEST))
            if int(manifest["format"]) > FORMAT:
                raise InputError("was made by a later release of groundseg; upgrade first", source=str(file))
            chosen = os.environ.get("GROUNDSEG_ENCRYPTION_KEYS")
            if chosen and not set(manifest["encryption_keys"]) <= set(settings.ENCRYPTION_KEYS):
                cause = "has encryption keys that GROUNDSEG_ENCRYPTION_KEYS lacks; unset it, or add them"
                raise InputError(cause, source=str(file))
            archive.extractall(folder, [_DATABASE, *filter(_FILE.fullmatch, archive.namelist())])
    except OSError as error:
        raise InputError(f"cannot be unpacked: {error.strerror}", source=str(file)) from error
    except InputError:
        raise
    except (BadZipFile, KeyError, ValueError, EOFError, zlib.error) as error:
        raise InputError(f"is not a whole groundseg backup: {error}", source=str(file)) from error
    return manifest
