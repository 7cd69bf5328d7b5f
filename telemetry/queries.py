"""Reads samples: the latest of each variable, all of a span, or a span reduced for a chart."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Avg, Count, F, Max, Min, QuerySet

from missions.models import Role, Satellite
from satcom.definition import Mission, Variable
from satcom.definition.errors import suggest
from satcom.errors import InputError
from satcom.times import format_time
from telemetry.models import Sample
from telemetry.samples import STATUS_NAMES, describe_latest, unpack

_CHUNK = 5000


def visible_variables(mission: Mission, role: Role | None) -> dict[str, Variable]:
    return {name: variable for name, variable in mission.variables.items() if role or not variable.private}


def find_variable(mission: Mission, role: Role | None, name: str) -> Variable:
    variables = visible_variables(mission, role)
    if name not in variables:
        raise InputError(f"there is no variable {name!r}{suggest(name, variables)}")
    return variables[name]


def latest_values(satellite: Satellite, mission: Mission, role: Role | None) -> list[dict[str, Any]]:
    """In the definition's order, leaving out variables that have no sample yet."""
    series = {one.variable: one for one in satellite.series.filter(latest_time_us__isnull=False)}
    variables = visible_variables(mission, role)
    return [describe_latest(series[name], variable) for name, variable in variables.items() if name in series]


def _span(satellite: Satellite, variable: str, start_us: int | None, end_us: int | None) -> QuerySet[Sample]:
    series = satellite.series.filter(variable=variable).values_list("pk", flat=True).first()
    samples = Sample.objects.filter(series_id=series or 0)
    samples = samples if start_us is None else samples.filter(time_us__gte=start_us)
    return samples if end_us is None else samples.filter(time_us__lte=end_us)


def each_sample(
    satellite: Satellite, variable: str, start_us: int | None, end_us: int | None
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield each sample with its time in microseconds, oldest first, a bounded number in memory at once."""
    while True:
        samples = _span(satellite, variable, start_us, end_us).order_by("time_us")
        rows = list(samples.values_list("time_us", "number", "raw", "detail", "status", "frame_id")[:_CHUNK])
        for time_us, number, stored_raw, detail, status, frame in rows:
            raw, value = unpack(number, stored_raw, detail)
            time = format_time(time_us / 1e6)
            yield (
                time_us,
                {"time": time, "value": value, "raw": raw, "status": STATUS_NAMES[status], "frame": frame},
            )
        if len(rows) < _CHUNK:
            return
        start_us = rows[-1][0] + 1


def reduced(
    satellite: Satellite, variable: str, start_us: int | None, end_us: int | None, points: int
) -> list[dict[str, Any]]:
    """At most `points` equal slices of time, each with its mean and, so that no spike is lost, its extremes."""
    samples = _span(satellite, variable, start_us, end_us).filter(number__isnull=False)
    times = samples.values_list("time_us", flat=True)
    first, last = times.order_by("time_us").first(), times.order_by("-time_us").first()
    if first is None or last is None:
        return []
    slices = (
        samples.annotate(slice=(F("time_us") - first) / ((last - first) // points + 1))
        .values("slice")
        .annotate(
            time=Min("time_us"), value=Avg("number"), min=Min("number"), max=Max("number"), count=Count("*")
        )
        .values("time", "value", "min", "max", "count")
        .order_by("time")
    )
    return [{**row, "time": format_time(row["time"] / 1e6)} for row in slices]
