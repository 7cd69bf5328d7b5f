from django.utils import timezone

from stations.leadership import someone_leads
from stations.models import Station
from stations.troubles import reported_troubles, settle
from telemetry.deafness import deafness
from workers.core.jobs.app import every


@every(5)
def watch_stations() -> None:
    # With no contact service to hear them, every station would look silent.
    for station in Station.objects.filter(enabled=True) if someone_leads() else ():
        now = timezone.now()
        settle(station, reported_troubles(station, now) | deafness(station, now), now)
