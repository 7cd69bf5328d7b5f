"""What a pass achieved: what was sent, what came down and what failed."""

from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Count, Sum
from django.db.models.functions import Length

from commands.models import MISCARRIED, ReportedPass, Stage, State
from missions.events import record_event
from missions.models import EventKind, Severity
from passes.models import Pass
from telemetry.models import Frame

_MARGIN = timedelta(seconds=30)
_LOOK_BACK = timedelta(days=1)


def pass_report(flown: Pass) -> dict[str, Any]:
    """It is worked out afresh, so it takes in what a station reports late."""
    satellite, span = flown.satellite, (flown.aos - _MARGIN, flown.los + _MARGIN)
    during = satellite.frames.filter(time__range=span, receptions__station=flown.station)
    frames = Frame.objects.filter(pk__in=during.values("pk"))
    kinds = list(
        frames.filter(uplink=False).values("packet").annotate(frames=Count("pk"), size=Sum(Length("data")))
    )
    stages = Stage.objects.filter(command__satellite=satellite, time__range=span, station=flown.station.slug)
    touched = satellite.commands.filter(pk__in=stages.values("command")) | satellite.commands.filter(
        for_pass=flown
    )
    commands = list(touched.select_related("transfer").order_by("pk"))
    sent = set(stages.filter(state=State.SENDING).values_list("command", flat=True))

    def listed(chosen: list[Any]) -> list[dict[str, Any]]:
        return [{"id": one.pk, "name": one.name, "state": one.state, "note": one.note} for one in chosen]

    return {
        "pass_id": flown.pk,
        "station": flown.station.slug,
        "aos": flown.aos,
        "los": flown.los,
        "frames_down": sum(kind["frames"] for kind in kinds),
        "bytes_down": sum(kind["size"] for kind in kinds),
        "frames_up": frames.filter(uplink=True).count(),
        "packets": {kind["packet"] or "unmatched": kind["frames"] for kind in kinds},
        "errors": list(
            satellite.logged_errors.filter(frame__in=frames)
            .order_by("time")
            .values("name", "time", "severity")
        ),
        "files": [
            {
                "command": one.pk,
                **{
                    key: getattr(one.transfer, key)
                    for key in ("direction", "name", "size", "moved_bytes", "complete")
                },
            }
            for one in commands
            if hasattr(one, "transfer")
        ],
        "sent": listed([one for one in commands if one.pk in sent]),
        "failed": listed([one for one in commands if one.state in MISCARRIED]),
    }


def report_ended_passes(now: datetime) -> None:
    ended = Pass.objects.filter(booked=True, los__range=(now - _LOOK_BACK, now - _MARGIN), report=None)
    for flown in ended.select_related("satellite", "station").order_by("los")[:50]:
        report = pass_report(flown)
        text = f"Pass over {flown.station}: {report['frames_down']} frames and {report['bytes_down']:,} bytes down, "
        text += f"{len(report['sent'])} commands sent, {len(report['failed'])} failed."
        severity = Severity.WARNING if report["failed"] or not report["frames_down"] else Severity.INFO
        with transaction.atomic():
            if ReportedPass.objects.get_or_create(reported=flown)[1]:
                record_event(
                    flown.satellite,
                    flown.los,
                    EventKind.PASS,
                    text,
                    severity=severity,
                    station=flown.station.slug,
                )
