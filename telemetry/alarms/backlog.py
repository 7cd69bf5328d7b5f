"""Finds excursions among samples that came late, and reports them as past."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from missions.models import Satellite
from satcom.definition import Limits, Value
from satcom.times import to_datetime
from telemetry.alarms.persistence import GRAVITY, Standing
from telemetry.alarms.raising import raise_alarm, worsen
from telemetry.ingest.samples import LIMITS, TIME, VALUE, Column, Row
from telemetry.models import AlarmKind, Sample, SampleStatus
from telemetry.packing import unpack

_MAX_BETWEEN = 20_000


@dataclass
class _Excursion:
    start_us: int
    end_us: int
    level: str
    value: Value


def report(satellite: Satellite, column: Column, late: Sequence[Row], now: datetime) -> None:
    """An excursion that touches a known one is part of it, so a backlog may come in any pieces and any order."""
    alarms = satellite.alarms.filter(variable=column.series.variable, kind=AlarmKind.LIMIT)
    for found in _excursions(_with_neighbours(column, late)):
        start, end = to_datetime(found.start_us / 1e6), to_datetime(found.end_us / 1e6)
        known = alarms.filter(end__gte=start, start__lte=end).order_by("end").first()
        about = (satellite, column.variable, AlarmKind.LIMIT, found.level, found.value, (start, end), now)
        if known is None:
            raise_alarm(*about, past=True)
            continue
        known.start, known.end = min(known.start, start), max(known.end, end)
        known.save(update_fields=["start", "end"])
        # What is active shows how things stand now; a worse moment that is over is reported beside it.
        if known.active and GRAVITY[found.level] > GRAVITY[known.severity]:
            if not alarms.filter(past=True, severity=found.level, end__gte=start, start__lte=end).exists():
                raise_alarm(*about, past=True)
        else:
            worsen(known, column.variable, found.level, found.value, now)


def _with_neighbours(column: Column, late: Sequence[Row]) -> Iterator[tuple[int, Limits, Value]]:
    """The late samples with those already stored among and around them, in the order of time."""
    new = {row[TIME]: (row[LIMITS], row[VALUE]) for row in late if row[LIMITS]}
    limits = next(iter(new.values()))[0]
    stored = Sample.objects.filter(series=column.series).values_list(
        "time_us", "status", "number", "raw", "detail"
    )
    span, reach = (late[0][TIME], late[-1][TIME]), limits.persistence
    before = stored.filter(time_us__lt=span[0]).order_by("-time_us")[:reach]
    between = stored.filter(time_us__range=span).order_by("time_us")[: len(late) + _MAX_BETWEEN]
    after = stored.filter(time_us__gt=span[1]).order_by("time_us")[:reach]
    others = {row[0]: row[1:] for row in (*before, *between, *after)}
    for time_us in sorted(others.keys() | new.keys()):
        if time_us in new:
            limits, value = new[time_us]
        else:
            status, number, raw, detail = others[time_us]
            value = unpack(number, raw, detail)[1]
            # It was in order under the limits of its own mode, whatever its neighbour's say.
            if status == SampleStatus.OK and column.variable.limits and column.variable.limits.cases:
                yield time_us, Limits(), value
                continue
        yield time_us, limits, value


def _excursions(samples: Iterator[tuple[int, Limits, Value]]) -> Iterator[_Excursion]:
    standing, start_us, found = Standing(), None, None
    for time_us, limits, value in samples:
        level = standing.see(limits, value)
        start_us = (time_us if start_us is None else start_us) if standing.warning_run else None
        if level == "ok" and found:
            yield found
            found = None
        elif level != "ok" and value is not None:
            found = found or _Excursion(start_us or time_us, time_us, level, value)
            found.end_us = time_us
            if GRAVITY[level] > GRAVITY[found.level]:
                found.level, found.value = level, value
    if found:
        yield found
