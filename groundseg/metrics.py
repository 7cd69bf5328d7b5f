"""`/metrics` for Prometheus. It reads the database and the broker, so every web process says the same."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from django.db import DatabaseError, InterfaceError
from django.db.models import Count, Max, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from redis import RedisError

from commands.models import UNFINISHED, Command
from groundseg.health import health
from missions import broker
from missions.callers import visitor_of
from missions.roles import Visitor, is_site_administrator, visible_satellites
from satcom.protocols.station_messages import stream_key
from stations.models import Link, LinkState, Station
from telemetry.alarms.handling import alarms_of
from telemetry.models import Source


def _metric(name: str, meaning: str, label: str, values: Iterable[tuple[str, Any]]) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    metric = kind(f"groundseg_{name}", meaning, labels=[label])
    for key, value in values:
        metric.add_metric([key], float(value))
    return metric


@dataclass
class _Readings:
    visitor: Visitor

    def collect(self) -> Iterator[Metric]:
        checks = health()
        yield _metric("up", "Whether each part works.", "part", checks.items())
        try:
            yield from self._public()
            if is_site_administrator(self.visitor):
                yield from self._inner(checks["broker"])
        except (DatabaseError, InterfaceError, RedisError):
            # `up` has said so.
            return

    def _public(self) -> Iterator[Metric]:
        satellites = visible_satellites(self.visitor)
        online = ((one.slug, one.online) for one in Station.objects.filter(enabled=True))
        yield _metric("station_online", "Whether its heartbeats arrive.", "station", online)
        links = Link.objects.filter(satellite__in=satellites).select_related("satellite", "station")
        connected = ((one.satellite.slug, one.shown["state"] == LinkState.CONNECTED) for one in links)
        yield _metric("link_connected", "Whether the Core is in contact.", "satellite", connected)
        sources = Source.objects.filter(satellite__in=satellites, last_at__isnull=False).values_list(
            "satellite__slug"
        )
        heard = sources.annotate(Sum("frames"))
        yield _metric("receptions_total", "Frames reported, by all sources.", "satellite", heard)
        last = ((slug, time.timestamp()) for slug, time in sources.annotate(Max("last_at")))
        yield _metric("last_frame_timestamp_seconds", "When it was last heard.", "satellite", last)

    def _inner(self, broker_works: bool) -> Iterator[Metric]:
        queued = Command.objects.filter(state__in=UNFINISHED).order_by().values_list("satellite__slug")
        yield _metric(
            "commands_unfinished", "Commands in the queue.", "satellite", queued.annotate(Count("pk"))
        )
        alarms = (
            (one.slug, alarms_of(one, timezone.now()).filter(Q(state="active")).count())
            for one in visible_satellites(self.visitor)
        )
        yield _metric("alarms_active", "Alarms that nobody has acknowledged.", "satellite", alarms)
        stations = list(Station.objects.filter(enabled=True))
        spooled = ((one.slug, one.status.get("unconfirmed", 0)) for one in stations)
        yield _metric("reports_unconfirmed", "Reports sent and still in its spool.", "station", spooled)
        if broker_works:
            with broker.connect(timeout_s=1) as client:
                pipeline = client.pipeline(transaction=False)
                for station in stations:
                    pipeline.xlen(stream_key(station.slug))
                waiting = zip((one.slug for one in stations), pipeline.execute(), strict=True)
            yield _metric("reports_waiting", "Reports in its stream.", "station", waiting)


@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    token = request.headers.get("Authorization")
    visitor = visitor_of({"authorization": token}) if token else request.user
    if visitor is None:
        return HttpResponse("The token is unknown, expired or revoked.\n", "text/plain", 401)
    return HttpResponse(generate_latest(_Readings(visitor)), CONTENT_TYPE_PLAIN_0_0_4)
