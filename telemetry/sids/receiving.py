"""Takes a frame that a radio amateur has reported."""

from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from missions.definitions import lock
from missions.models import Satellite
from satcom.errors import InputError
from satcom.protocols.sids import Submission
from telemetry.archive import Heard, store_frames
from telemetry.models import Source, SourceKind

# Amateurs' clocks are seldom set to the second.
MAX_AHEAD_S = 60.0


def open_to_amateurs() -> QuerySet[Satellite]:
    return Satellite.objects.filter(private=False, takes_amateur_frames=True)


def check_time(satellite: Satellite, time_s: float, now: datetime) -> None:
    if time_s > now.timestamp() + MAX_AHEAD_S:
        raise InputError("the time is in the future; it must be UTC")
    if time_s < (satellite.launched_at.timestamp() if satellite.launched_at else 0):
        raise InputError("the time is before the launch")


def receive(submission: Submission, now: datetime) -> None:
    satellite = open_to_amateurs().filter(norad_id=submission.norad_id).first()
    if satellite is None:
        raise InputError(f"no frames of the satellite {submission.norad_id} are taken here")
    check_time(satellite, submission.time_s, now)
    place = {
        name: value for name, value in vars(submission).items() if name.endswith("_deg") and value is not None
    }
    name = submission.source.upper()
    with transaction.atomic():
        lock(satellite)
        source = Source.objects.update_or_create(
            satellite=satellite, kind=SourceKind.AMATEUR, name=name, defaults=place
        )[0]
        store_frames(satellite, [Heard(submission.frame, submission.time_s, None, name, source=source)], now)
