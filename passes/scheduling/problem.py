"""The stored passes, stations and policies as the scheduler's problem. Keys are primary keys."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from missions.definitions import Versions
from missions.models import Satellite
from passes.budgets import stored_links
from passes.elements.history import elements_in_force
from passes.models import Hand, Pass, Policy, Strategy
from satcom import orbit
from satcom.orbit import scheduling
from satcom.orbit.link import Case, Link
from satcom.orbit.scheduling.timeline import Timeline
from stations.models import Station

# A booked contact that begins this soon is left alone, since the antenna is on its way.
SETTLED = timedelta(minutes=2)
# A pass this long is never fixed as a whole, or one geostationary satellite would hold a station for good.
_LONG_PASS = timedelta(hours=1)
_NO_BAND = "none"


@dataclass(frozen=True)
class Posed:
    problem: scheduling.Problem
    passes: dict[Hashable, Pass]
    # The whole passes of satellites that idle stations listen to, the most wanted first.
    listening: list[scheduling.Contact]


class _Client:
    """One satellite, as the scheduler needs to know it."""

    def __init__(self, satellite: Satellite, now: datetime) -> None:
        self.satellite, self._now = satellite, now
        self.policy: Policy = getattr(satellite, "policy", None) or Policy()
        self.mission = Versions(satellite).at(now.timestamp())
        self.frequencies_hz = {one.downlink_hz for one in self.mission.transmitters.values()}
        self._elements = elements_in_force(satellite)
        self._radios = list(satellite.radios.all())
        self._links: dict[int, Link | None] = {}
        self._bytes_per_s = (
            max((one.baud or 0 for one in self.mission.transmitters.values()), default=0) / 8 or 1
        )
        self.strategy = self._strategy()

    def candidate(self, row: Pass) -> scheduling.Candidate:
        start_s, end_s = max(row.aos, self._now).timestamp(), row.los.timestamp()
        if self._elements is None or not row.details:
            quality = math.sin(math.radians(max(row.max_elevation_deg, 0)))
            return scheduling.Candidate(
                row.pk, row.satellite_id, row.station_id, start_s, end_s, quality, (), self._bytes_per_s
            )
        found = orbit.Pass(
            0, 0, start_s, row.tca.timestamp(), end_s, False, False, row.max_elevation_deg, 0, 0
        )
        return scheduling.candidate_for(
            found,
            self._elements,
            row.station.site,
            key=row.pk,
            satellite=row.satellite_id,
            station=row.station_id,
            strategy=self.strategy,
            link=self._downlink(row.station),
            bytes_per_s=self._bytes_per_s,
        )

    def _downlink(self, station: Station) -> Link | None:
        """The fastest downlink whose two ends are on record."""
        if station.pk not in self._links:
            links = stored_links(self.mission, self._radios, station.equipment.all())
            nominal = [one.cases[Case.NOMINAL] for one in links if one.cases and one.direction == "downlink"]
            self._links[station.pk] = max(
                nominal, key=lambda link: link.modem.bit_rate_bps if link.modem else 0, default=None
            )
        return self._links[station.pk]

    def _strategy(self) -> scheduling.Strategy:
        policy = self.policy
        match policy.strategy:
            case Strategy.QUALITY:
                return scheduling.BestQuality()
            case Strategy.SUNLIT:
                return scheduling.SunlitOnly()
            case Strategy.REGULAR if policy.interval_s:
                return scheduling.Regular(policy.interval_s, policy.since.timestamp())
            case Strategy.VOLUME if policy.volume_bytes is not None:
                return scheduling.Volume(max(0.0, policy.volume_bytes - self._bytes_so_far()))
        return scheduling.Longest()

    def _bytes_so_far(self) -> float:
        worked = self.satellite.passes.filter(booked=True, aos__lt=self._now, los__gt=self.policy.since)
        return sum(
            max(0.0, (min(end, self._now) - max(start, self.policy.since)).total_seconds())
            * (row.bytes_per_s or self._bytes_per_s)
            for row in worked
            for start, end in row.contacts
        )

    def served(self) -> list[Pass]:
        """Contacts that have ended but still count for their interval."""
        if not isinstance(self.strategy, scheduling.Regular):
            return []
        since = max(self._now - timedelta(seconds=self.strategy.interval_s), self.policy.since)
        return list(
            self.satellite.passes.filter(booked=True, los__range=(since, self._now), station__enabled=True)
        )


def pose(needed: Collection[int], now: datetime) -> Posed:
    """`needed` holds passes that something is queued on, which stay booked."""
    stations = {one.pk: one for one in Station.objects.filter(enabled=True).prefetch_related("equipment")}
    satellites = Satellite.objects.filter(definitions__version=1).select_related("policy")
    clients = {one.pk: _Client(one, now) for one in satellites}
    coming = Pass.objects.filter(
        los__gt=now + timedelta(seconds=1), station__in=stations, satellite__in=clients
    )
    rows = list(coming.exclude(by_hand=Hand.SKIPPED))
    for row in rows:
        row.station = stations[row.station_id]
    bookings = [contact for row in rows for contact in _kept(row, needed, now)]
    bookings += [
        contact for client in clients.values() for row in client.served() for contact in _booked(row)
    ]
    contested = _contested(rows)
    frequencies_hz = {frequency for client in clients.values() for frequency in client.frequencies_hz}
    problem = scheduling.Problem(
        [clients[row.satellite_id].candidate(row) for row in rows],
        {
            pk: scheduling.Satellite(
                client.strategy,
                client.policy.priority,
                [str(frequency) for frequency in client.frequencies_hz],
                # Where no other satellite wants its stations, it will have them all in the end.
                exclusive=pk in contested or not client.policy.listens,
            )
            for pk, client in clients.items()
        },
        {pk: _station(station, frequencies_hz, now) for pk, station in stations.items()},
        bookings,
    )
    wanted = [row for row in rows if clients[row.satellite_id].policy.listens and row.by_hand != Hand.BOOKED]
    wanted.sort(key=lambda row: (-clients[row.satellite_id].policy.priority, -row.max_elevation_deg))
    return Posed(problem, {row.pk: row for row in rows}, [_whole(row) for row in wanted])


def _kept(row: Pass, needed: Collection[int], now: datetime) -> list[scheduling.Contact]:
    if row.pk in needed and row.by_hand != Hand.BOOKED and row.los - row.aos < _LONG_PASS:
        return [_whole(row)]
    settled = row.booked and row.bytes_per_s is not None and row.contacts[0][0] < now + SETTLED
    return _booked(row) if row.by_hand == Hand.BOOKED or (settled and row.los - row.aos < _LONG_PASS) else []


def _whole(row: Pass) -> scheduling.Contact:
    return scheduling.Contact(
        row.pk, row.satellite_id, row.station_id, row.aos.timestamp(), row.los.timestamp()
    )


def _booked(row: Pass) -> list[scheduling.Contact]:
    return [
        replace(_whole(row), start_s=start.timestamp(), end_s=end.timestamp()) for start, end in row.contacts
    ]


def _contested(rows: list[Pass]) -> set[int]:
    """The satellites that want a station at the same time as another."""
    timelines: dict[int, Timeline] = defaultdict(Timeline)
    contested: set[int] = set()
    for row in rows:
        timeline, window = timelines[row.station_id], (row.aos.timestamp(), row.los.timestamp())
        for taken in timeline.near(*window, row.station.turnaround_s):
            if isinstance(taken.key, int) and taken.key != row.satellite_id:
                contested |= {taken.key, row.satellite_id}
        timeline.add(*window, row.satellite_id)
    return contested


def _station(station: Station, frequencies_hz: Collection[int], now: datetime) -> scheduling.Station:
    equipment = station.equipment.all()
    heard = [
        str(frequency) for frequency in frequencies_hz if any(one.covers(frequency) for one in equipment)
    ]
    closed = station.maintenance.filter(end__gt=now).values_list("start", "end")
    return scheduling.Station(
        station.turnaround_s,
        heard or ([_NO_BAND] if equipment else []),
        [(start.timestamp(), end.timestamp()) for start, end in closed],
    )
