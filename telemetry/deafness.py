"""Notices a station that runs but hears nothing."""

from datetime import datetime, timedelta

from stations.models import Station
from telemetry.models import Source, SourceKind

# In a lower pass, hearing nothing is no surprise.
LEAST_ELEVATION_DEG = 10
_SETTLED = timedelta(seconds=30)


def deafness(station: Station, now: datetime) -> dict[str, str]:
    """It lasts from a booked pass with no frame until the station next hears one."""
    flown = station.passes.filter(
        booked=True, los__lt=now - _SETTLED, max_elevation_deg__gte=LEAST_ELEVATION_DEG
    )
    last = flown.select_related("satellite").order_by("-los").first()
    if last is None or station.last_seen_at is None or station.last_seen_at < last.los:
        return {}
    sources = Source.objects.filter(kind=SourceKind.STATION, name=station.slug)
    if (
        sources.filter(last_at__gte=last.aos - _SETTLED).exists()
        or station.recordings.filter(kind="picture", end__gte=last.aos).exists()
    ):
        return {}
    return {"deaf": f"It heard nothing of {last.satellite} in the pass at {last.aos:%Y-%m-%d %H:%M} UTC."}
