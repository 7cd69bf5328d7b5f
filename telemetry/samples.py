"""Turns decoded frames into samples, and keeps each variable's latest value."""

import json
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from missions.live import publish
from missions.models import Satellite
from satcom.definition import Variable
from satcom.downlink import Decoded, Reading
from satcom.times import format_time
from telemetry.bulk import insert_new
from telemetry.models import Frame, Sample, SampleStatus, Series

_COLUMNS = ("series_id", "time_us", "frame_id", "number", "raw", "status", "detail")
_LATEST = ("latest_time_us", "latest_value", "latest_number", "latest_status")
_STATUS_CODES = {str(status.label): status.value for status in SampleStatus}
STATUS_NAMES = {code: name for name, code in _STATUS_CODES.items()}
# A clock that is further ahead than this must not pin the latest value until its time comes.
_AHEAD_US = 300_000_000


def store_samples(satellite: Satellite, decoded: Sequence[tuple[Frame, Decoded]], now: datetime) -> None:
    """A variable has one sample at a given time: the first to arrive."""
    names = {reading.variable.full_name for _, found in decoded for reading in found.readings}
    if not names:
        return
    series = _series(satellite, names)
    limit_us = round(now.timestamp() * 1e6) + _AHEAD_US
    rows = []
    newest: dict[str, tuple[int, Reading]] = {}
    for frame, found in decoded:
        received_s = frame.time.timestamp()
        for reading in found.readings:
            variable, name = reading.variable, reading.variable.full_name
            time_us = round((received_s if reading.time_s is None else reading.time_s) * 1e6)
            number = _number(reading)
            status = _STATUS_CODES[variable.status(reading.value)]
            raw, detail = _pack(reading, number)
            rows.append((series[name].pk, time_us, frame.pk, number, raw, status, detail))
            if time_us <= limit_us and (name not in newest or time_us > newest[name][0]):
                newest[name] = time_us, reading
    insert_new(Sample._meta.db_table, _COLUMNS, rows)
    changed = [
        (series[name], reading.variable)
        for name, (time_us, reading) in newest.items()
        if _take_latest(series[name], time_us, reading)
    ]
    Series.objects.bulk_create(
        [one for one, _ in changed], update_conflicts=True, update_fields=_LATEST, unique_fields=["id"]
    )
    times_us = [row[1] for row in rows]
    _announce(satellite, changed, min(times_us), max(times_us))


def _series(satellite: Satellite, names: set[str]) -> dict[str, Series]:
    known = satellite.series.all()
    series = {one.variable: one for one in (known.filter(variable__in=names) if len(names) < 500 else known)}
    added = [Series(satellite=satellite, variable=name) for name in sorted(names - series.keys())]
    return series | {one.variable: one for one in Series.objects.bulk_create(added)}


def _take_latest(series: Series, time_us: int, reading: Reading) -> bool:
    if series.latest_time_us is not None and time_us <= series.latest_time_us:
        return False
    series.latest_time_us = time_us
    series.latest_value = json.dumps(reading.value)
    series.latest_number = _number(reading)
    series.latest_status = _STATUS_CODES[reading.variable.status(reading.value)]
    return True


def _number(reading: Reading) -> float | None:
    variable, raw = reading.variable, reading.raw
    derived = raw is None and reading.value is not None
    return variable.to_number(variable.to_raw(reading.value) if derived else raw)


def _pack(reading: Reading, number: float | None) -> tuple[int | None, str | None]:
    """The `raw` and `detail` columns. `unpack` is the inverse."""
    raw, value = reading.raw, reading.value
    if type(raw) is int and -(2**63) <= raw < 2**63:
        if (type(value) is float and value == number and value != raw) or (
            type(value) is int and value == raw == number
        ):
            return raw, None
    elif type(raw) is float and raw == value == number:
        return None, None
    return None, json.dumps([reading.variable.raw_to_json(raw), value])


def unpack(number: float | None, raw: int | None, detail: str | None) -> tuple[Any, Any]:
    """A stored sample's raw and engineering values."""
    if detail is not None:
        stored_raw, value = json.loads(detail)
        return stored_raw, value
    if raw is None:
        return number, number
    return raw, raw if raw == number else number


def describe_latest(series: Series, variable: Variable) -> dict[str, Any]:
    return {
        "variable": series.variable,
        "time": format_time((series.latest_time_us or 0) / 1e6),
        "value": json.loads(series.latest_value),
        "number": series.latest_number,
        "unit": variable.unit or "",
        "status": STATUS_NAMES[series.latest_status],
    }


def _announce(
    satellite: Satellite, changed: Iterable[tuple[Series, Variable]], start_us: int, end_us: int
) -> None:
    span = {"start": format_time(start_us / 1e6), "end": format_time(end_us / 1e6)}
    latest = [(describe_latest(series, variable), variable.private) for series, variable in changed]
    publish(satellite, "samples", span | {"latest": [one for one, _ in latest]}, public=False)
    publish(
        satellite, "samples", span | {"latest": [one for one, private in latest if not private]}, crew=False
    )
