"""Keeps each series summarised at three widths, so that a chart of any span reads a bounded number of rows.

The finest width follows how densely the series is sampled: rollups of one sample each would only slow ingest.
"""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from telemetry import bulk
from telemetry.models import Rollup, Sample, Series

Points = Sequence[tuple[int, float | None]]

# A sum of garbage must not overflow, which PostgreSQL treats as an error.
LARGEST = 1e290
_STEP = 5
_CROWDED = 48
_FINEST, _COARSEST = 14, 30
# Beyond this, starting over would hold up ingest. Reprocessing then brings the finer grain.
_MAX_REBUILT = 100_000
_COLUMNS = ("series_id", "grain", "bucket", "first_us", "last_us", "count", "total", "low", "high")


def grains(series: Series) -> list[int]:
    """The widths, finest first, as powers of two in microseconds."""
    return [series.grain + level * _STEP for level in range(3)]


def first_grain(period_s: float | None) -> int:
    return (
        min(max(int(math.log2(period_s * 1e6 * _CROWDED * 0.8)), _FINEST), _COARSEST)
        if period_s
        else _COARSEST
    )


def add(additions: Sequence[tuple[Series, Points]]) -> None:
    """Take in samples that have just been inserted, in the order of time. The caller saves the series."""
    rows: list[tuple[Any, ...]] = []
    for series, points in additions:
        finest = _summarise(series, points)
        crowd = _count_in(series, points, finest)
        if crowd > _CROWDED and series.grain > _FINEST:
            finer = math.ceil(math.log2(crowd / _CROWDED)) + 1
            series.wanted_grain = max(_FINEST, min(series.wanted_grain, series.grain - finer))
            if series.count <= _MAX_REBUILT:
                finest = _start_over(series)
        rows += finest
        for grain in grains(series)[1:]:
            rows += (finest := _merge(finest, grain))
    table, (least, greatest) = Rollup._meta.db_table, bulk.least_and_greatest()
    changes = [f"{name} = {least}({table}.{name}, excluded.{name})" for name in ("first_us", "low")]
    changes += [f"{name} = {greatest}({table}.{name}, excluded.{name})" for name in ("last_us", "high")]
    changes += [f'"{name}" = {table}."{name}" + excluded."{name}"' for name in ("count", "total")]
    bulk.upsert(
        table, _COLUMNS, rows, f"ON CONFLICT (series_id, grain, bucket) DO UPDATE SET {', '.join(changes)}"
    )


def _count_in(series: Series, points: Points, finest: Sequence[tuple[Any, ...]]) -> int:
    """Count the new samples into the series, and give the most that one of its finest rollups is known to hold."""
    open_bucket = None if series.last_us is None else series.last_us >> series.grain
    counts = {row[2]: row[5] + (series.crowd if row[2] == open_bucket else 0) for row in finest}
    series.count, series.last_us = series.count + len(points), max(series.last_us or 0, points[-1][0])
    last_bucket = series.last_us >> series.grain
    series.crowd = counts.get(last_bucket, series.crowd if last_bucket == open_bucket else 0)
    return max(counts.values(), default=0)


def _start_over(series: Series) -> list[tuple[Any, ...]]:
    Rollup.objects.filter(series=series).delete()
    points = list(Sample.objects.filter(series=series).order_by("time_us").values_list("time_us", "number"))
    while True:
        series.grain = series.wanted_grain
        finest = _summarise(series, points)
        if series.grain == _FINEST or max(row[5] for row in finest) <= _CROWDED:
            series.crowd = finest[-1][5]
            return finest
        series.wanted_grain -= 1


def _summarise(series: Series, points: Points) -> list[tuple[Any, ...]]:
    rows, grain = [], series.grain
    for bucket, group in groupby(
        (point for point in points if point[1] is not None), lambda point: point[0] >> grain
    ):
        times, numbers = zip(*group, strict=True)
        low, high = min(numbers), max(numbers)
        safe = (
            numbers
            if -LARGEST < low <= high < LARGEST
            else [min(max(one, -LARGEST), LARGEST) for one in numbers]
        )
        rows.append((series.pk, grain, bucket, times[0], times[-1], len(times), sum(safe), low, high))
    return rows


def _merge(finer: Sequence[tuple[Any, ...]], grain: int) -> list[tuple[Any, ...]]:
    if len(finer) == 1:
        return [(finer[0][0], grain, finer[0][2] >> _STEP, *finer[0][3:])]
    rows = []
    for bucket, group in groupby(finer, lambda row: row[2] >> _STEP):
        series, _, _, firsts, lasts, counts, totals, lows, highs = zip(*group, strict=True)
        rows.append(
            (series[0], grain, bucket, firsts[0], lasts[-1], sum(counts), sum(totals), min(lows), max(highs))
        )
    return rows
