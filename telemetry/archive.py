"""Stores what was heard: one frame however many heard it, and what each new frame says."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction

from missions.definitions import Versions, lock
from missions.live import publish
from missions.models import Satellite
from telemetry.alarms.limits import watch_limits
from telemetry.ingest.decoding import Deciphered, decipher
from telemetry.ingest.error_log import store_errors
from telemetry.ingest.matching import SAME_FRAME_S, Heard, Matcher
from telemetry.ingest.samples import announce, store_samples

__all__ = ["SAME_FRAME_S", "Heard", "Stored", "store_frames"]


@dataclass(frozen=True)
class Stored:
    """What was new. `decoded` holds those of the frames that the definition describes."""

    frames: int
    receptions: int
    samples: int
    decoded: Sequence[Deciphered]


def store_frames(
    satellite: Satellite | None, heard: Sequence[Heard], now: datetime, versions: Versions | None = None
) -> Stored:
    """Storing the same reception again adds nothing."""
    with transaction.atomic(savepoint=False):
        if satellite is not None:
            lock(satellite)
        matcher = Matcher(satellite, heard)
        if satellite is None:
            matcher.save()
            return Stored(len(matcher.frames), len(matcher.receptions), 0, ())
        versions = versions or Versions(satellite)
        decoded = decipher(matcher.frames, versions)
        matcher.save()
        store_errors(satellite, decoded)
        columns = store_samples(satellite, decoded)
        watch_limits(satellite, columns, now)
        announce(satellite, columns, versions.at(now.timestamp()), now)
        if matcher.receptions:
            publish(satellite, "frames", {"new": len(matcher.frames), "receptions": len(matcher.receptions)})
    return Stored(
        len(matcher.frames), len(matcher.receptions), sum(len(one.rows) for one in columns), decoded
    )
