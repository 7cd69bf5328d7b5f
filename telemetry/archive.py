"""Stores what was heard: one frame however many heard it, and what each new frame says."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db import transaction

from missions.definitions import Versions, lock
from missions.models import Satellite
from satcom.downlink import Decoded, decode_frame
from satcom.times import to_datetime
from telemetry.error_log import store_errors
from telemetry.models import Frame, Reception
from telemetry.samples import store_samples

# Equal bytes this close in time are one transmission, unless one receiver heard both.
SAME_FRAME = timedelta(seconds=8)
_CHUNK = 500


@dataclass(frozen=True, slots=True)
class Heard:
    data: bytes
    time_s: float
    station_id: int | None
    receiver: str
    uplink: bool = False
    repaired: bool = False
    record_of: str = ""


@dataclass(slots=True)
class _Known:
    frame: Frame
    heard_at: dict[tuple[int | None, str], datetime] = field(default_factory=dict)


def store_frames(
    satellite: Satellite | None, heard: Sequence[Heard], now: datetime, versions: Versions | None = None
) -> list[tuple[Frame, Decoded]]:
    """Storing the same reception again adds nothing. Returns the new frames that could be decoded."""
    decoded: list[tuple[Frame, Decoded]] = []
    with transaction.atomic(savepoint=False):
        if satellite is not None:
            lock(satellite)
            versions = versions or Versions(satellite)
        for start in range(0, len(heard), _CHUNK):
            frames, receptions = _match(satellite, heard[start : start + _CHUNK])
            if versions is not None:
                decoded += _decode(frames, versions)
            Frame.objects.bulk_create(frames)
            Reception.objects.bulk_create(receptions)
        if satellite is not None:
            store_samples(satellite, decoded, now)
            store_errors(satellite, decoded)
    return decoded


def _decode(frames: Sequence[Frame], versions: Versions) -> list[tuple[Frame, Decoded]]:
    decoded = []
    for frame in frames:
        found = (
            None
            if frame.uplink
            else decode_frame(versions.at(frame.time.timestamp()), bytes(frame.data), frame.record_of)
        )
        if found is not None:
            frame.packet = found.packet
            decoded.append((frame, found))
    return decoded


def _match(satellite: Satellite | None, heard: Sequence[Heard]) -> tuple[list[Frame], list[Reception]]:
    known = _known_frames(satellite, heard)
    frames, receptions = [], []
    for one in heard:
        time, receiver = to_datetime(one.time_s), (one.station_id, one.receiver)
        near = [other for other in known[one.data] if abs(other.frame.time - time) <= SAME_FRAME]
        if any(other.heard_at.get(receiver) == time for other in near):
            continue
        unheard = (
            other for other in near if receiver not in other.heard_at and other.frame.uplink == one.uplink
        )
        same = min(unheard, key=lambda other: abs(other.frame.time - time), default=None)
        if same is None:
            frame = Frame(satellite=satellite, time=time, data=one.data, digest=_digest(one.data))
            frame.uplink, frame.repaired, frame.record_of = one.uplink, one.repaired, one.record_of
            same = _Known(frame)
            known[one.data].append(same)
            frames.append(frame)
        elif same.frame.repaired and not one.repaired:
            same.frame.repaired = False
            Frame.objects.filter(pk=same.frame.pk).update(repaired=False)
        same.heard_at[receiver] = time
        receptions.append(
            Reception(
                frame=same.frame,
                station_id=one.station_id,
                receiver=one.receiver,
                time=time,
                repaired=one.repaired,
            )
        )
    return frames, receptions


def _known_frames(satellite: Satellite | None, heard: Sequence[Heard]) -> dict[bytes, list[_Known]]:
    times = [one.time_s for one in heard]
    rows = Reception.objects.filter(
        frame__digest__in={_digest(one.data) for one in heard},
        frame__time__range=(to_datetime(min(times)) - SAME_FRAME, to_datetime(max(times)) + SAME_FRAME),
    ).select_related("frame")
    by_id: dict[int, _Known] = {}
    for row in rows:
        if row.frame.satellite_id == (satellite and satellite.pk):
            by_id.setdefault(row.frame_id, _Known(row.frame)).heard_at[row.station_id, row.receiver] = (
                row.time
            )
    known: dict[bytes, list[_Known]] = defaultdict(list)
    for one in by_id.values():
        known[bytes(one.frame.data)].append(one)
    return known


def _digest(data: bytes) -> int:
    return int.from_bytes(hashlib.blake2b(data, digest_size=8).digest(), signed=True)
