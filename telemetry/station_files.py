"""Takes a station's recordings a piece at a time."""

import fcntl
import hashlib
import os
import shutil
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.conf import settings
from django.db.models import Sum

from missions.live import publish
from missions.refusals import Conflict, FieldError
from stations.models import Station
from telemetry.models import Recording, RecordingKind

_KEEP_FREE_BYTES = 2_000_000_000
_PNG = b"\x89PNG\r\n\x1a\n"


def take_piece(
    station: Station, digest: str, about: Mapping[str, Any], offset: int, data: bytes, now: datetime
) -> tuple[int, bool]:
    """How much of the file is here, and whether that is all. A piece at any other offset is passed over."""
    recording = station.recordings.filter(digest=digest).first() or _begin(station, digest, about, now)
    if recording.complete:
        return recording.size, True
    recording.path.parent.mkdir(exist_ok=True)
    with recording.path.open("a+b") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        if offset == file.seek(0, os.SEEK_END):
            file.write(data[: recording.size - offset])
            file.flush()
        if (received := file.tell()) < recording.size:
            return received, False
        os.fsync(file.fileno())
        file.seek(0)
        is_picture = recording.kind in (RecordingKind.PICTURE, RecordingKind.WATERFALL)
        sound = not is_picture or file.read(len(_PNG)) == _PNG
        file.seek(0)
        if not sound or hashlib.file_digest(file, "sha256").hexdigest() != digest:
            recording.delete()
            raise Conflict("the file is not what it was said to be, and must be sent again")
    Recording.objects.filter(pk=recording.pk).update(complete=True)
    publish(recording.satellite, "recording", {"id": recording.pk}, public=False)
    return received, True


def _begin(station: Station, digest: str, about: Mapping[str, Any], now: datetime) -> Recording:
    held = station.recordings.aggregate(size=Sum("size"))["size"] or 0
    if held + about["size"] > settings.STATION_QUOTA_GB * 1e9:
        raise FieldError(
            "size", f"the station's recordings would pass its quota of {settings.STATION_QUOTA_GB:g} GB"
        )
    if shutil.disk_usage(settings.DATA_DIR).free - about["size"] < min(_KEEP_FREE_BYTES, 100 * about["size"]):
        raise Conflict("the Core's disk is nearly full")
    recording = station.recordings.create(digest=digest, created_at=now, **about)
    # A database restored from a backup gives out ids again.
    recording.path.unlink(missing_ok=True)
    return recording
