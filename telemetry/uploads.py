"""Files that wait for a job."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from django.conf import settings

from telemetry.models import UNDER_WAY, Job

_KEPT_S = 3600


def _folder() -> Path:
    return Path(settings.DATA_DIR) / "uploads"


def keep(chunks: Iterable[bytes]) -> str:
    """Write a file to disk, and give the name that a job's options hold as `file`."""
    _folder().mkdir(exist_ok=True)
    with (_folder() / (name := secrets.token_hex(16))).open("wb") as file:
        file.writelines(chunks)
        file.flush()
        os.fsync(file.fileno())
    return name


def path_of(job: Job) -> Path:
    return _folder() / str(job.options["file"])


def discard_unneeded(now_s: float) -> None:
    """A recent file may belong to a job that is not yet committed."""
    needed = {
        options.get("file")
        for options in Job.objects.filter(state__in=UNDER_WAY).values_list("options", flat=True)
    }
    for path in _folder().glob("*"):
        if path.name not in needed and path.stat().st_mtime < now_s - _KEPT_S:
            path.unlink(missing_ok=True)
