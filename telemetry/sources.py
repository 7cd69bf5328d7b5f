"""Credits frames to whoever supplied them."""

from collections import Counter

from django.db import connection

from missions.models import Satellite
from stations.models import Station
from telemetry import bulk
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
            self._known[key] = _find_or_add(self._satellite, station_id, receiver)
        return self._known[key]

    def credit(self, source: Source, time_s: float) -> None:
        self._frames[source.pk] += 1
        self._last_s[source.pk] = max(time_s, self._last_s.get(source.pk, time_s))

    def save(self) -> None:
        if not self._frames:
            return
        greatest = bulk.least_and_greatest()[1]
        with connection.cursor() as cursor:
            cursor.executemany(
                f"""UPDATE {Source._meta.db_table} SET frames = frames + %s,
                last_at = {greatest}(COALESCE(last_at, %s), %s) WHERE id = %s""",
                [(count, *[bulk.stamp(self._last_s[pk])] * 2, pk) for pk, count in self._frames.items()],
            )


def _find_or_add(satellite: Satellite, station_id: int | None, receiver: str) -> Source:
    kind = SourceKind.STATION if station_id else SourceKind.OTHER
    # This is asked for nearly every frame, and the ORM takes far longer to write it than the database to answer.
    name = f"(SELECT slug FROM {Station._meta.db_table} WHERE id = %s)" if station_id else "%s"
    sql = f"SELECT * FROM {Source._meta.db_table} WHERE satellite_id = %s AND kind = %s AND name = {name}"
    known = next(iter(Source.objects.raw(sql, [satellite.pk, kind.value, station_id or receiver])), None)
    return known or satellite.sources.create(
        kind=kind, name=Station.objects.get(pk=station_id).slug if station_id else receiver
    )
