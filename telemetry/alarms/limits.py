"""Raises and ends alarms as samples are stored. Only a recent sample speaks of the present."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime

from missions.models import Satellite
from satcom.times import to_datetime
from telemetry.alarms import backlog
from telemetry.alarms.persistence import Standing
from telemetry.alarms.raising import end_alarm, raise_alarm, worsen
from telemetry.ingest.samples import LIMITS, STATUS, TIME, UTC, VALUE, Column, Row
from telemetry.models import Alarm, AlarmKind, SampleStatus, Vigil

_RECENT_S = 300.0
_AT_FAULT = (SampleStatus.WARNING.value, SampleStatus.CRITICAL.value)


def watch_limits(satellite: Satellite, columns: Sequence[Column], now: datetime) -> None:
    if not columns:
        return
    calm = {"level": "ok", "warning_run": 0, "critical_run": 0}
    vigils = {one.variable: one for one in satellite.vigils.exclude(**calm)}
    for column in columns:
        name = column.series.variable
        if name not in vigils and not any(row[STATUS] in _AT_FAULT for row in column.rows):
            continue
        since_us = (now.timestamp() - max(_RECENT_S, 2 * (column.variable.period_s or 0))) * 1e6
        recent = [row for row in column.newer if row[UTC] >= since_us]
        vigil = vigils.get(name) or Vigil.objects.get_or_create(satellite=satellite, variable=name)[0]
        _follow(vigil, column, recent, now)
        times = {row[TIME] for row in recent}
        older = [row for row in column.rows if row[TIME] not in times]
        if any(row[STATUS] in _AT_FAULT for row in older):
            backlog.report(satellite, column, older, now)


def _follow(vigil: Vigil, column: Column, rows: Sequence[Row], now: datetime) -> None:
    if not rows:
        return
    satellite, variable = vigil.satellite, column.variable
    standing = Standing(vigil.level, vigil.warning_run, vigil.critical_run)
    mine = satellite.alarms.filter(variable=vigil.variable, kind=AlarmKind.LIMIT)
    alarm: Alarm | None = mine.filter(active=True).first() if vigil.level != "ok" else None
    for row in rows:
        # Limits that a new definition has taken away can hold no alarm.
        standing = standing if row[LIMITS] else Standing()
        level, time = (
            standing.see(row[LIMITS], row[VALUE]) if row[LIMITS] else "ok",
            to_datetime(row[TIME] / 1e6),
        )
        if level == "ok":
            if alarm:
                end_alarm(alarm, variable, now)
            alarm = None
        elif alarm is None:
            alarm = raise_alarm(satellite, variable, AlarmKind.LIMIT, level, row[VALUE], (time, time), now)
        elif row[VALUE] is not None:
            alarm.end = time
            worsen(alarm, variable, level, row[VALUE], now)
    if alarm:
        alarm.save(update_fields=["end"])
    Vigil.objects.filter(pk=vigil.pk).update(**asdict(standing))
