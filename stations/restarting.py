"""Has a station drop its link and reopen its devices."""

from datetime import datetime

from django.db import transaction
from django.db.models import F

from missions.audit import audit
from missions.events import record_event
from missions.models import EventKind
from missions.revision import touch
from stations.models import Station


@transaction.atomic
def restart_station(station: Station, by: str, now: datetime) -> None:
    Station.objects.filter(pk=station.pk).update(restarts=F("restarts") + 1)
    record_event(None, now, EventKind.STATION, f"{by} restarted the link of {station}.", station=station.slug)
    audit(by, None, "restart station", station.slug, now)
    touch()
