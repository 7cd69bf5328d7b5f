"""Reads samples: the latest of each variable, or all of a span."""

import json
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from typing import Any

from missions.models import Role, Satellite
from satcom.definition import Mission, Variable
from satcom.times import format_time
from telemetry.models import Frame, Sample, Series
from telemetry.packing import STATUS_NAMES, unpack
from telemetry.privacy import visible_variables

_CHUNK = 2000


def is_stale(series: Series, variable: Variable, now: datetime) -> bool:
    after_s = variable.stale_after_s
    return after_s is not None and now.timestamp() - (series.latest_utc_us or 0) / 1e6 > after_s


def describe_latest(series: Series, variable: Variable, now: datetime) -> dict[str, Any]:
    return {
        "variable": series.variable,
        "time": format_time((series.latest_time_us or 0) / 1e6),
        "value": json.loads(series.latest_value),
        "number": series.latest_number,
        "unit": variable.unit or "",
        "status": STATUS_NAMES[series.latest_status],
        "stale": is_stale(series, variable, now),
    }


def latest_values(
    satellite: Satellite, mission: Mission, role: Role | None, now: datetime
) -> list[dict[str, Any]]:
    """In the definition's order, leaving out variables that have no sample yet."""
    series = {one.variable: one for one in satellite.series.filter(latest_time_us__isnull=False)}
    variables = visible_variables(mission, role)
    return [
        describe_latest(series[name], variable, now) for name, variable in variables.items() if name in series
    ]


def each_sample(
    satellite: Satellite, variable: str, start_us: int | None, end_us: int | None
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield each sample with its time in microseconds, oldest first, a bounded number in memory at once."""
    # Looked up with every chunk, so that an export goes on when reprocessing swaps the series.
    series = Series.objects.filter(satellite=satellite, variable=variable).values_list("pk", flat=True)
    while True:
        span = (start_us or 0, 2**62 if end_us is None else end_us)
        samples = Sample.objects.filter(series_id=series.all().first() or 0, time_us__range=span).order_by(
            "time_us"
        )
        rows = list(
            samples.values_list("time_us", "correction_us", "status", "frame_id", "number", "raw", "detail")[
                :_CHUNK
            ]
        )
        frames = Frame.objects.filter(pk__in={row[3] for row in rows}).values_list("pk", "time")
        received = {pk: format_time(time.timestamp()) for pk, time in frames}
        for time_us, correction_us, status, frame, number, stored, detail in rows:
            (raw, value), time = unpack(number, stored, detail), exact_time(time_us)
            onboard = (
                exact_time(time_us - correction_us)
                if correction_us
                else None
                if correction_us is None
                else time
            )
            sample = {"time": time, "value": value, "raw": raw, "status": STATUS_NAMES[status]}
            yield time_us, sample | {"onboard_time": onboard, "received_at": received[frame], "frame": frame}
        if len(rows) < _CHUNK:
            return
        start_us = rows[-1][0] + 1


def exact_time(time_us: int) -> str:
    """To the millisecond, or to the microsecond if that would lose anything."""
    minute, rest_us = divmod(min(time_us, 2**37 * 1_000_000), 60_000_000)
    text = f"{_day_text(minute // 1440)}{minute % 1440 // 60:02}:{minute % 60:02}:{rest_us / 1e6:09.6f}"
    return f"{text.removesuffix('000')}Z"


@lru_cache(maxsize=4096)
def _day_text(day: int) -> str:
    return format_time(day * 86_400)[:11]
