"""Sends what our own stations hear to SiDS servers, in order, and goes on where it stopped."""

from datetime import datetime, timedelta

import requests
from django.db.models import Max, Q

from missions.definitions import Versions
from satcom.protocols.sids import Submission
from telemetry.models import Forwarder, Reception
from telemetry.privacy import public_frames

_PER_TURN = 100
_TIMEOUT_S = 10
_CLAIM = timedelta(minutes=20)
_FIRST_RETRY, _LONGEST_RETRY = timedelta(seconds=30), timedelta(hours=6)


def forward_due(now: datetime) -> None:
    due = Forwarder.objects.filter(
        Q(due_at=None) | Q(due_at__lte=now), enabled=True, satellite__private=False
    )
    for forwarder in due.exclude(satellite__norad_id=None).select_related("satellite"):
        newest = Reception.objects.aggregate(pk=Max("pk"))["pk"] or 0
        if forwarder.cursor is None:
            # It starts from now: the archive's past is not sent unasked.
            Forwarder.objects.filter(pk=forwarder.pk).update(cursor=newest)
        elif forwarder.cursor < newest and due.filter(pk=forwarder.pk, cursor=forwarder.cursor).update(
            due_at=now + _CLAIM
        ):
            _forward(forwarder, now)


def _forward(forwarder: Forwarder, now: datetime) -> None:
    satellite, versions = forwarder.satellite, Versions(forwarder.satellite)
    own = Reception.objects.filter(pk__gt=forwarder.cursor or 0, frame__satellite=satellite)
    receptions = list(own.select_related("frame", "station").order_by("pk")[:_PER_TURN])
    frames = satellite.frames.filter(pk__in=[one.frame_id for one in receptions], record_of="")
    public = set(public_frames(frames, versions, versions.at(now.timestamp())).values_list("pk", flat=True))
    forwarder.due_at = None
    with requests.Session() as session:
        for one in receptions:
            try:
                if one.frame_id in public and not one.repaired:
                    _send(session, forwarder, one, now)
            except OSError as error:
                forwarder.due_at = now + min(_FIRST_RETRY * 2 ** min(forwarder.failures, 20), _LONGEST_RETRY)
                forwarder.failures, forwarder.last_error = forwarder.failures + 1, str(error)[:1000]
                break
            forwarder.cursor = one.pk
    kept = ("cursor", "due_at", "failures", "sent", "refused", "last_error")
    Forwarder.objects.filter(pk=forwarder.pk).update(**{name: getattr(forwarder, name) for name in kept})


def _send(session: requests.Session, forwarder: Forwarder, reception: Reception, now: datetime) -> None:
    if (station := reception.station) is None:
        return
    # SatNOGS DB refuses a time more than a second ahead of its own.
    time_s, name = (
        min(reception.time, now).timestamp(),
        forwarder.callsign or station.callsign or station.name,
    )
    place = (station.latitude_deg, station.longitude_deg)
    submission = Submission(
        forwarder.satellite.norad_id or 0, name[:50], time_s, bytes(reception.frame.data), *place
    )
    with session.post(
        forwarder.url, submission.fields(), timeout=_TIMEOUT_S, allow_redirects=False, stream=True
    ) as reply:
        if reply.status_code == 400:
            forwarder.refused += 1
            forwarder.last_error = (
                f"frame {reception.frame_id} was refused: {next(reply.iter_content(200), b'')!r}"
            )
        elif reply.status_code >= 300:
            raise OSError(f"the server answered {reply.status_code}")
        else:
            forwarder.sent += 1
    forwarder.failures = 0
