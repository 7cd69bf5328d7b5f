"""Turns decoded frames into samples, and keeps each variable's latest value.

The outcome depends on the order of the frames and on nothing else, so reprocessing gives the same samples.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from operator import itemgetter
from typing import Any

from missions.live import publish
from missions.models import Satellite
from satcom.definition import Mission, Value, Variable
from satcom.definition.limits import judge
from satcom.downlink import Reading
from satcom.times import format_time
from telemetry import bulk, rollups
from telemetry.ingest.clocks import OnboardClock
from telemetry.ingest.context import Context, context_names, readers_of
from telemetry.ingest.decoding import Deciphered
from telemetry.models import CURRENT, Sample, Series
from telemetry.packing import STATUS_CODES, pack
from telemetry.queries import describe_latest

COLUMNS = ("series_id", "time_us", "frame_id", "correction_us", "number", "raw", "status", "detail")
_KEPT = (
    *("count", "last_us", "grain", "wanted_grain", "crowd"),
    *("latest_time_us", "latest_utc_us", "latest_value", "latest_number", "latest_status"),
)
_IDENTITY = ("id", "satellite_id", "generation", "variable")
# A clock that is further ahead than this must not pin the latest value until its time comes.
_AHEAD_US = 300_000_000
_LAST_US = 2**33 * 1_000_000

Row = tuple[Any, ...]
"""The values of `COLUMNS`, then the engineering value, the limits in force, UTC and the time of reception."""
TIME, NUMBER, STATUS, VALUE, LIMITS, UTC, RECEIVED = 1, 4, 6, 8, 9, 10, 11


@dataclass(slots=True)
class Column:
    """One variable's new samples in the order of time. `newer` are those that follow its last latest value."""

    series: Series
    variable: Variable
    rows: list[Row] = field(default_factory=list)
    newer: list[Row] = field(default_factory=list)


def store_samples(
    satellite: Satellite, decoded: Sequence[Deciphered], generation: int = CURRENT
) -> list[Column]:
    """A variable has one sample at a given time: the first to arrive."""
    decoded = [one for one in decoded if one.found.readings]
    if not decoded:
        return []
    batch = _Batch(satellite, generation, decoded)
    columns = _drop_known(batch.gather())
    for column in columns:
        _take_latest(column)
    bulk.insert(
        Sample._meta.db_table,
        COLUMNS,
        [row[:VALUE] for column in columns for row in column.rows],
        ("detail",),
    )
    rollups.add([(one.series, [(row[TIME], row[NUMBER]) for row in one.rows]) for one in columns])
    kept = [{name: getattr(one.series, name) for name in (*_IDENTITY, *_KEPT)} for one in columns]
    bulk.put(Series._meta.db_table, ("id",), kept)
    return columns


class _Batch:
    def __init__(self, satellite: Satellite, generation: int, decoded: Sequence[Deciphered]) -> None:
        self._satellite, self._generation, self._decoded = satellite, generation, decoded
        self._clock = OnboardClock(satellite, generation, decoded)
        self._columns: dict[str, Column] = {}
        self._variables = {reading.variable for one in decoded for reading in one.found.readings}
        missions = {one.mission for one in decoded}
        self._shared = frozenset().union(*map(context_names, missions))
        names = {variable.full_name for variable in self._variables} | self._shared
        names.update(
            one.full_name for mission in missions for some in readers_of(mission).values() for one in some
        )
        known = Series.generations.filter(satellite=satellite, generation=generation)
        self._series = {
            one.variable: one for one in (known.filter(variable__in=names) if len(names) < 500 else known)
        }
        missing = {one.full_name: one for one in self._variables if one.full_name not in self._series}
        self._add_series([missing[name] for name in sorted(missing)])

    def gather(self) -> list[Column]:
        placed = [self._place(one) for one in self._decoded]
        times = [time_us for _, moments in placed for time_us, _ in moments.values()] if self._shared else [0]
        context = Context(self._series, min(times), max(times))
        for one, (error_us, moments) in zip(self._decoded, placed, strict=True):
            readings = self._in_context(one, moments, context) if self._shared else one.found.readings
            self._add_rows(one, readings, moments, error_us, context)
        return list(self._columns.values())

    def _add_series(self, variables: Sequence[Variable]) -> None:
        if not variables:
            return
        # A series that is built again starts with the rollups that it turned out to need.
        learnt = (
            dict(self._satellite.series.values_list("variable", "wanted_grain")) if self._generation else {}
        )
        added = [
            Series(
                satellite=self._satellite,
                generation=self._generation,
                variable=one.full_name,
                grain=grain,
                wanted_grain=grain,
            )
            for one in variables
            for grain in [learnt.get(one.full_name) or rollups.first_grain(one.period_s)]
        ]
        self._series |= {one.variable: one for one in Series.generations.bulk_create(added)}

    def _place(self, one: Deciphered) -> tuple[int, dict[float | None, tuple[int, int | None]]]:
        """The clock's error and, for each onboard time in the frame, its time in the archive and its correction."""
        clock, received_us = self._clock, one.frame.time_us
        clock.read(one)
        moments: dict[float | None, tuple[int, int | None]] = {}
        for stamp_s in {reading.time_s for reading in one.found.readings}:
            moments[stamp_s] = (received_us, None)
            if stamp_s is not None and -(2**33) < stamp_s < 2**40:
                correction_us = 0 if clock.sound else round(clock.place(stamp_s) * 1e6)
                if 0 <= (time_us := round(stamp_s * 1e6) + correction_us) < _LAST_US:
                    moments[stamp_s] = (time_us, correction_us)
        return round(clock.error_s * 1e6), moments

    def _in_context(
        self, one: Deciphered, moments: dict[float | None, tuple[int, int | None]], context: Context
    ) -> list[Reading]:
        """Tell the context of the frame's values, and add the derived variables that need other frames."""
        readings, given = list(one.found.readings), dict[float | None, dict[str, Value]]()
        derives = readers_of(one.mission)
        for variable, _, value, stamp_s in readings:
            if variable.full_name in self._shared:
                context.add(variable.full_name, moments[stamp_s][0], value)
            if variable.full_name in derives or variable.expression:
                given.setdefault(stamp_s, {})[variable.full_name] = value
        for stamp_s, values in sorted(given.items(), key=lambda item: moments[item[0]][0]):
            for name, value in context.derive(one.mission, values, moments[stamp_s][0]).items():
                context.add(name, moments[stamp_s][0], value)
                readings.append(Reading(one.mission.variables[name], None, value, stamp_s))
        return readings

    def _add_rows(
        self,
        one: Deciphered,
        readings: Sequence[Reading],
        moments: dict[float | None, tuple[int, int | None]],
        error_us: int,
        context: Context,
    ) -> None:
        columns, frame_id, received_us = self._columns, one.frame.pk, one.frame.time_us
        for variable, raw, value, stamp_s in readings:
            column = columns.get(variable.full_name) or self._open(variable)
            time_us, correction_us = moments[stamp_s]
            limits = variable.limits
            if limits and limits.cases:
                limits = limits.in_force(context.at(limits.names, time_us))
            number, stored_raw, detail = pack(variable, raw, value)
            plain = detail is None and (limits is None or limits.in_order[0] <= value <= limits.in_order[1])
            status = 0 if plain else STATUS_CODES[judge(limits, value)]
            utc_us = time_us + error_us if correction_us == 0 else time_us
            column.rows.append(
                (
                    column.series.pk,
                    time_us,
                    frame_id,
                    correction_us,
                    number,
                    stored_raw,
                    status,
                    detail,
                    value,
                    limits,
                    utc_us,
                    received_us,
                )
            )

    def _open(self, variable: Variable) -> Column:
        if variable.full_name not in self._series:
            self._add_series([variable])
        column = self._columns[variable.full_name] = Column(self._series[variable.full_name], variable)
        return column


def _drop_known(columns: list[Column]) -> list[Column]:
    doubtful = {}
    for column in columns:
        column.rows = sorted({row[TIME]: row for row in reversed(column.rows)}.values(), key=itemgetter(TIME))
        last_us = column.series.last_us
        if last_us is not None and column.rows[0][TIME] <= last_us:
            doubtful[column.series.pk] = [row[TIME] for row in column.rows if row[TIME] <= last_us]
    if known := bulk.existing_samples(Sample._meta.db_table, doubtful):
        for column in columns:
            column.rows = [row for row in column.rows if row[:2] not in known]
    return [column for column in columns if column.rows]


def _take_latest(column: Column) -> None:
    series = column.series
    since_us = -1 if series.latest_utc_us is None else series.latest_utc_us
    column.newer = [row for row in column.rows if since_us < row[UTC] <= row[RECEIVED] + _AHEAD_US]
    if column.newer:
        column.newer.sort(key=itemgetter(UTC))
        row = column.newer[-1]
        series.latest_time_us, series.latest_utc_us = row[TIME], row[UTC]
        series.latest_value, series.latest_number, series.latest_status = (
            json.dumps(row[VALUE]),
            row[NUMBER],
            row[STATUS],
        )


def announce(satellite: Satellite, columns: Sequence[Column], mission: Mission, now: datetime) -> None:
    """Which variables are private is for the present definition to say, whichever decoded the frames."""
    known = [
        (one, mission.variables[name])
        for one in columns
        if (name := one.series.variable) in mission.variables
    ]
    latest = {variable: describe_latest(one.series, variable, now) for one, variable in known if one.newer}
    for crew in (True, False):
        if shown := [(one, variable) for one, variable in known if crew or not variable.private]:
            start_us, end_us = (
                min(one.rows[0][TIME] for one, _ in shown),
                max(one.rows[-1][TIME] for one, _ in shown),
            )
            fields: dict[str, object] = {
                "start": format_time(start_us / 1e6),
                "end": format_time(end_us / 1e6),
            }
            fields["latest"] = [latest[variable] for one, variable in shown if one.newer]
            everyone = len(shown) == len(known) and not any(variable.private for _, variable in known)
            publish(satellite, "samples", fields, public=everyone or not crew, crew=crew)
            if everyone:
                return
