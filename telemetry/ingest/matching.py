"""Decides which reports are of one transmission, and writes the frames and their receptions."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

from missions.models import Satellite
from telemetry import bulk
from telemetry.models import Frame, Reception, Source
from telemetry.sources import Sources

# Equal bytes this close in time are one transmission, unless one receiver heard both.
SAME_FRAME_S = 8.0
_CHUNK = 500
_FRAME = (
    "id",
    "satellite_id",
    "time",
    "data",
    "digest",
    "uplink",
    "repaired",
    "live",
    "struck",
    "packet",
    "record_of",
)
_RECEPTION = ("frame_id", "station_id", "source_id", "receiver", "time", "repaired")


@dataclass(frozen=True, slots=True)
class Heard:
    """Without a `source`, it is credited to its station or else to a source named as its receiver."""

    data: bytes
    time_s: float
    station_id: int | None
    receiver: str
    uplink: bool = False
    repaired: bool = False
    record_of: str = ""
    live: bool = False
    source: Source | None = None


@dataclass(slots=True)
class Received:
    """A row of `Frame`, light enough for thousands a second."""

    pk: int
    time_us: int
    data: bytes
    uplink: bool
    repaired: bool
    struck: bool
    live: bool = False
    record_of: str = ""
    packet: str = ""
    heard_us: dict[tuple[int | None, str], int] = field(default_factory=dict)


class Matcher:
    """Use it while holding the satellite's lock."""

    def __init__(self, satellite: Satellite | None, heard: Sequence[Heard]) -> None:
        self.frames: list[Received] = []
        self.receptions: list[tuple[Received, Heard, Source | None, int]] = []
        self._satellite, self._sources = satellite, Sources(satellite)
        self._digests = {one.data: _digest(one.data) for one in heard}
        self._known: dict[tuple[bytes, int], list[Received]] = defaultdict(list)
        self._loaded: dict[int, Received] = {}
        self._confirmed: list[int] = []
        by_time = sorted(heard, key=lambda one: one.time_s)
        for start in range(0, len(heard), _CHUNK):
            self._load(by_time[start : start + _CHUNK])
        for one in heard:
            self._take(one)

    def save(self) -> None:
        satellite, postgresql = self._satellite and self._satellite.pk, bulk.is_postgresql()
        stamp = {time_us: bulk.stamp(time_us / 1e6) for _, _, _, time_us in self.receptions}
        rows = []
        for pk, frame in zip(bulk.next_ids(Frame._meta.db_table, len(self.frames)), self.frames, strict=True):
            frame.pk, data = pk, f"\\x{frame.data.hex()}" if postgresql else frame.data
            flags = (frame.uplink, frame.repaired, frame.live, frame.struck)
            rows.append(
                (
                    pk,
                    satellite,
                    stamp[frame.time_us],
                    data,
                    self._digests[frame.data],
                    *flags,
                    frame.packet,
                    frame.record_of,
                )
            )
        bulk.insert(Frame._meta.db_table, _FRAME, rows, ("data", "packet", "record_of"))
        receptions = [
            (frame.pk, one.station_id, source and source.pk, one.receiver, stamp[time_us], one.repaired)
            for frame, one, source, time_us in self.receptions
        ]
        bulk.insert(Reception._meta.db_table, _RECEPTION, receptions, ("receiver",))
        if self._confirmed:
            Frame.objects.filter(pk__in=self._confirmed).update(repaired=False)
        self._sources.save()

    def _load(self, heard: Sequence[Heard]) -> None:
        digests = {self._digests[one.data] for one in heard}
        span = (heard[0].time_s - SAME_FRAME_S, heard[-1].time_s + SAME_FRAME_S)
        # The satellite is checked here, so that the database has only the digest's index to choose.
        near = bulk.select(
            f"""SELECT r.station_id, r.receiver, r.time, f.satellite_id, f.id, f.time, f.data, f.uplink, f.repaired,
            f.struck FROM {Frame._meta.db_table} f JOIN {Reception._meta.db_table} r ON r.frame_id = f.id
            WHERE f.digest IN ({", ".join(["%s"] * len(digests))}) AND f.time BETWEEN %s AND %s""",
            [*digests, *map(bulk.stamp, span)],
        )
        for station, receiver, heard_at, satellite, pk, time, data, *flags in near:
            if satellite != (self._satellite and self._satellite.pk):
                continue
            if pk not in self._loaded:
                self._loaded[pk] = Received(pk, _time_us(time), bytes(data), *flags)
                self._remember(self._loaded[pk])
            self._loaded[pk].heard_us[station, receiver] = _time_us(heard_at)

    def _remember(self, frame: Received) -> None:
        # Filed under each slot in which a report of it could fall, so that a repeated beacon is no long list.
        first, last = (_slot(frame.time_us + side * round(SAME_FRAME_S * 1e6)) for side in (-1, 1))
        for slot in range(first, last + 1):
            self._known[frame.data, slot].append(frame)

    def _take(self, one: Heard) -> None:
        time_us, receiver, same = round(one.time_s * 1e6), (one.station_id, one.receiver), None
        source = one.source or self._sources.of(one.station_id, one.receiver)
        struck, nearest_us = source is not None and source.strikes(one.time_s), SAME_FRAME_S * 1e6
        for other in self._known.get((one.data, _slot(time_us)), ()):
            if other.heard_us.get(receiver) == time_us:
                return
            # A struck frame gave no samples, so a sound report of it has to be a frame of its own.
            free = (
                receiver not in other.heard_us and other.uplink == one.uplink and (struck or not other.struck)
            )
            if free and abs(other.time_us - time_us) <= nearest_us:
                same, nearest_us = other, abs(other.time_us - time_us)
        if same is None:
            same = Received(0, time_us, one.data, one.uplink, one.repaired, struck, one.live, one.record_of)
            self._remember(same)
            self.frames.append(same)
        elif same.repaired and not one.repaired:
            same.repaired = False
            self._confirmed.append(same.pk)
        same.heard_us[receiver] = time_us
        self.receptions.append((same, one, source, time_us))
        if source and not one.uplink:
            self._sources.credit(source, one.time_s)


def _slot(time_us: int) -> int:
    return time_us >> 25


def _time_us(time: datetime) -> int:
    # SQLite gives UTC without saying so.
    return round(time.replace(tzinfo=time.tzinfo or UTC).timestamp() * 1e6)


def _digest(data: bytes) -> int:
    return int.from_bytes(hashlib.blake2b(data, digest_size=8).digest(), signed=True)
