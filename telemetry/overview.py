"""A span of a series in outline, from its rollups: reduced for a chart, or as a list of gaps."""

from collections.abc import Collection, Iterator
from typing import Any

from missions.models import Satellite
from telemetry import bulk
from telemetry.models import Rollup, Sample, Series
from telemetry.queries import exact_time
from telemetry.rollups import LARGEST, grains

_SAMPLES, _ROLLUPS = Sample._meta.db_table, Rollup._meta.db_table
_CHUNK = 20_000
# One answer reads no more rows than this. It then says where to go on.
_MAX_READ = 200_000

Piece = tuple[int | None, int, int]
"""A grain, or None for the samples themselves, and the half-open span of time that is read at it."""


def reduced(
    satellite: Satellite, variable: str, start_us: int | None, end_us: int | None, points: int
) -> list[dict[str, Any]]:
    """At most `points` slices of time, each with its mean and, so that no spike is lost, its extremes."""
    series = satellite.series.filter(variable=variable).first()
    extent = _extent(series, start_us, end_us) if series else None
    if series is None or extent is None:
        return []
    first_us, width_us = extent[0], (extent[1] - extent[0]) // points + 1
    least, greatest = bulk.least_and_greatest()
    slices: dict[int, list[Any]] = {}
    for grain, *span in _cover(
        first_us, extent[1] + 1, [one for one in grains(series) if 1 << one <= width_us]
    ):
        time = "time_us" if grain is None else "first_us"
        columns = (
            f"COUNT(*), SUM({least}({greatest}(number, -{LARGEST}), {LARGEST})), MIN(number), MAX(number)"
        )
        columns = columns if grain is None else 'SUM("count"), SUM(total), MIN(low), MAX(high)'
        rows = _rows(series, grain, *span, numbers=True)
        sql = f"SELECT ({time} - {first_us}) / {width_us}, MIN({time}), {columns} FROM {rows} GROUP BY 1"
        for index, time_us, count, total, low, high in bulk.select(sql):
            seen = slices.setdefault(index, [time_us, 0, 0.0, low, high])
            seen[:] = (
                min(seen[0], time_us),
                seen[1] + int(count),
                seen[2] + total,
                min(seen[3], low),
                max(seen[4], high),
            )
    return [
        {
            "time": exact_time(time_us),
            "value": min(max(total / count, low), high),
            "min": low,
            "max": high,
            "count": count,
        }
        for time_us, count, total, low, high in sorted(slices.values())
    ]


def last_numbers(series: Collection[Series], count: int) -> dict[int, list[float]]:
    """By id, the last numbers of each series, oldest first, from one query."""
    parts = (
        f"SELECT * FROM (SELECT series_id, time_us, number FROM {_SAMPLES} WHERE series_id = {one.pk:d} "
        f"ORDER BY time_us DESC LIMIT {count:d}) AS s{one.pk:d}"
        for one in series
    )
    found: dict[int, list[float]] = {}
    for pk, _, number in sorted(bulk.select(" UNION ALL ".join(parts))) if series else ():
        if number is not None:
            found.setdefault(pk, []).append(number)
    return found


def gaps(
    series: Series, numbers: bool, start_us: int | None, end_us: int | None, longer_than_us: int, limit: int
) -> tuple[list[dict[str, Any]], int | None]:
    """The stretches between samples, and the time from which to ask for more.

    With `numbers`, an invalid sample does not end a gap.
    """
    usable = [one for one in grains(series) if numbers and 1 << one <= longer_than_us]
    found: list[dict[str, Any]] = []
    last_us = None
    pieces = _cover(
        max(start_us or 0, 0), min(2**60 if end_us is None else end_us, series.last_us or 0) + 1, usable
    )
    for read, (first_us, until_us) in enumerate(
        row for piece in pieces for row in _stretches(series, piece, numbers)
    ):
        if len(found) == limit or read == _MAX_READ:
            return found, last_us
        if last_us is not None and first_us - last_us > longer_than_us:
            found.append(
                {
                    "start": exact_time(last_us),
                    "end": exact_time(first_us),
                    "duration_s": (first_us - last_us) / 1e6,
                }
            )
        last_us = until_us
    return found, None


def _extent(series: Series, start_us: int | None, end_us: int | None) -> tuple[int, int] | None:
    rows = _rows(series, None, start_us or 0, (2**62 if end_us is None else end_us) + 1, numbers=False)
    ends = [
        bulk.select(f"SELECT time_us FROM {rows} ORDER BY time_us {order} LIMIT 1")
        for order in ("ASC", "DESC")
    ]
    return (ends[0][0][0], ends[1][0][0]) if ends[0] else None


def _cover(start_us: int, end_us: int, usable: list[int]) -> list[Piece]:
    """In the order of time: the widest whole rollups that fit, with finer ones and then samples at the edges."""
    if start_us >= end_us or not usable:
        return [(None, start_us, end_us)] if start_us < end_us else []
    *finer, grain = usable
    inner_start, inner_end = -(-start_us >> grain) << grain, end_us >> grain << grain
    if inner_start >= inner_end:
        return _cover(start_us, end_us, finer)
    return [
        *_cover(start_us, inner_start, finer),
        (grain, inner_start, inner_end),
        *_cover(inner_end, end_us, finer),
    ]


def _rows(series: Series, grain: int | None, start_us: int, end_us: int, *, numbers: bool) -> str:
    if grain is None:
        span = f"time_us >= {start_us:d} AND time_us < {end_us:d}"
        return f"{_SAMPLES} WHERE series_id = {series.pk:d} AND {span}{' AND number IS NOT NULL' if numbers else ''}"
    span = f"bucket >= {start_us >> grain:d} AND bucket < {end_us >> grain:d}"
    return f"{_ROLLUPS} WHERE series_id = {series.pk:d} AND grain = {grain:d} AND {span}"


def _stretches(series: Series, piece: Piece, numbers: bool) -> Iterator[tuple[int, int]]:
    grain, start_us, end_us = piece
    columns, order = ("time_us, time_us", "time_us") if grain is None else ("first_us, last_us", "bucket")
    while True:
        source = _rows(series, grain, start_us, end_us, numbers=numbers)
        rows = bulk.select(f"SELECT {columns} FROM {source} ORDER BY {order} LIMIT {_CHUNK}")
        yield from rows
        if len(rows) < _CHUNK:
            return
        start_us = ((rows[-1][1] >> (grain or 0)) + 1) << (grain or 0)
