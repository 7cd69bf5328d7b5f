"""Queues an uploaded recording for decoding. The public may, within tighter limits than the crew's."""

import re
from datetime import datetime
from typing import Any

from django.core.files.uploadedfile import UploadedFile

from missions.models import Satellite
from missions.refusals import Conflict, FieldError
from satcom.errors import InputError
from satcom.times import parse_time
from telemetry.imports.audio import MAX_PUBLIC_RECORDING_BYTES
from telemetry.imports.files import request_job
from telemetry.models import UNDER_WAY, Job, JobKind
from telemetry.sids.receiving import check_time, open_to_amateurs

PUBLIC_UPLOADS_AN_HOUR = 10
MAX_PUBLIC_WAITING = 10
# SatNOGS and most SDR programs put the start in the name.
_STAMP = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)[T_ -](\d\d)[-_:]?(\d\d)[-_:]?(\d\d)")


def submit_recording(
    satellite: Satellite, file: UploadedFile, options: dict[str, Any], by: str | None, now: datetime
) -> Job:
    """`by` is None for the public, who are credited under `callsign`."""
    name = file.name or "recording"
    if "start_s" not in options and (stamp := _STAMP.search(name)):
        options["start_s"] = parse_time("{}-{}-{}T{}:{}:{}".format(*stamp.groups()))
    try:
        if "start_s" in options:
            check_time(satellite, options["start_s"], now)
        elif by is None or not name.lower().endswith(".sigmf"):
            raise InputError("give the time at which the recording began, in UTC")
    except InputError as error:
        raise FieldError("start", error.cause) from None
    if by is None:
        if not open_to_amateurs().filter(pk=satellite.pk).exists():
            raise Conflict(f"{satellite} takes no recordings from the public")
        if not options.get("callsign"):
            raise FieldError("callsign", "give a callsign or a name, for the credit")
        if (file.size or 0) > MAX_PUBLIC_RECORDING_BYTES:
            raise FieldError("file", f"it is larger than the limit of {MAX_PUBLIC_RECORDING_BYTES:,} bytes")
        if Job.objects.filter(state__in=UNDER_WAY, options__public=True).count() >= MAX_PUBLIC_WAITING:
            raise Conflict("many recordings are waiting to be decoded; try again later")
    options |= {"public": by is None, "callsign": options.get("callsign", "").upper()}
    return request_job(satellite, JobKind.DECODING, name, file.chunks(), options, by or "", now)
