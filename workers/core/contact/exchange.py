"""The contact service's side of Redis: stations' streams in, their Celery tasks out, and their users."""

import logging
import time
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from celery import Celery
from django.utils import timezone
from kombu.exceptions import KombuError
from redis import RedisError

from missions import broker
from missions.events import record_event
from missions.models import EventKind, Severity
from satcom.protocols import station_messages as wire
from stations.credentials import peer_addresses, sync_users
from stations.flooding import clear_floods
from stations.models import Station
from workers.core.contact.intake import Entry
from workers.task_queue import station_app

log = logging.getLogger(__name__)

_PER_STATION = 500
_BARRED_S = 60


class Exchange:
    def __init__(self) -> None:
        self._streams, self._control = broker.connect(), broker.connect(text=True)
        self._apps: dict[str, Celery] = {}
        self._barred_until: dict[str, float] = {}

    def read(self, stations: Collection[str], wait_s: float) -> list[tuple[bytes, Entry]]:
        """Entries stay in their streams until `remove`, so reading always starts from the beginning."""
        streams: dict[Any, Any] = {wire.stream_key(station): 0 for station in stations}
        if not streams:
            self._streams.blpop(["no-stations"], wait_s)
            return []
        pipeline: Any = self._streams.pipeline(transaction=False)
        found, (seconds, microseconds) = (
            pipeline.xread(streams, _PER_STATION, round(wait_s * 1000)).time().execute()
        )
        now_ms = seconds * 1000 + microseconds / 1000
        return [
            (
                key,
                Entry(
                    stream.decode().partition(":")[2], fields, (now_ms - int(key.partition(b"-")[0])) / 1000
                ),
            )
            for stream, entries in found or ()
            for key, fields in entries
        ]

    def remove(self, entries: Sequence[tuple[bytes, Entry]]) -> None:
        keys: dict[str, list[bytes]] = {}
        for key, entry in entries:
            keys.setdefault(entry.station, []).append(key)
        pipeline = self._streams.pipeline(transaction=False)
        for station, ids in keys.items():
            pipeline.xdel(wire.stream_key(station), *ids)
        pipeline.execute()

    def send(self, orders: Mapping[str, wire.Orders]) -> None:
        """An order that fails here is as one lost on the way: it is sent again if it still matters."""
        for station, message in orders.items():
            if station not in self._apps:
                self._apps[station] = station_app(station, broker.stations_url(), max_retries=0)
            try:
                self._apps[station].send_task(
                    wire.ORDERS_TASK, [message.model_dump_json()], argsrepr="(orders,)"
                )
            except (KombuError, RedisError, OSError) as error:
                log.warning("orders for %s were not sent: %s", station, error)
                self._apps.pop(station).close()

    def addresses(self) -> dict[str, set[str]]:
        return peer_addresses(self._control)

    def admit(self, stations: Collection[Station]) -> None:
        now = time.monotonic()
        sync_users(self._control, [one for one in stations if now >= self._barred_until.get(one.slug, now)])

    def bar_flooders(self, stations: Collection[Station], *, thorough: bool) -> bool:
        """True if any station is newly barred, which `admit` then carries out."""
        barred = [slug for slug, until in self._barred_until.items() if time.monotonic() < until]
        flooding = clear_floods(self._streams, [one.slug for one in stations], barred, thorough=thorough)
        for slug in flooding:
            if slug not in barred:
                text = f"{slug} flooded the broker, and is barred for {_BARRED_S} s."
                record_event(
                    None, timezone.now(), EventKind.SECURITY, text, severity=Severity.WARNING, station=slug
                )
            self._barred_until[slug] = time.monotonic() + _BARRED_S
        return bool(flooding)
