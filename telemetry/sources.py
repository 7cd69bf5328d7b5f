"""Credits frames to whoever supplied them."""

from collections import Counter

from django.db.models import DateTimeField, F, Value
from django.db.models.functions import Coalesce, Greatest

from missions.models import Satellite
from satcom.times import to_datetime
from stations.models import Station
from telemetry.models import Source, SourceKind


class Sources:
    """The sources of one batch of reports. Frames of no known satellite have none."""

    def __init__(self, satellite: Satellite | None) -> None:
        self._satellite = satellite
        self._known: dict[int | str, Source] = {}
        self._frames: Counter[int] = Counter()
        self._last_s: dict[int, float] = {}

    def of(self, station_id: int | None, receiver: str) -> Source | None:
        if self._satellite is None:
            return None
        key = station_id or receiver
        if key not in self._known:
            kind = SourceKind.STATION if station_id else SourceKind.OTHER
            slug = Station.objects.filter(pk=station_id or 0).values_list("slug", flat=True)
            known = self._satellite.sources.filter(kind=kind, name__in=slug if station_id else [receiver])
            self._known[key] = next(iter(known), None) or self._satellite.sources.create(
                kind=kind, name=slug.get() if station_id else receiver
            )
        return self._known[key]

    def credit(self, source: Source, time_s: float) -> None:
        self._frames[source.pk] += 1
        self._last_s[source.pk] = max(time_s, self._last_s.get(source.pk, time_s))

    def save(self) -> None:
        for pk, count in self._frames.items():
            last = Value(to_datetime(self._last_s[pk]), DateTimeField())
            Source.objects.filter(pk=pk).update(
                frames=F("frames") + count, last_at=Greatest(Coalesce("last_at", last), last)
            )
