"""The coordinates of the figures that templates draw as SVG."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any

from passes.curves import Row
from passes.models import Pass
from satcom.times import to_datetime

_TICKS = 6


def sky_point(azimuth_deg: float, elevation_deg: float) -> dict[str, float]:
    """North is up and the horizon is 90 from the zenith. static/js/sky.js does the same."""
    radius, angle = 90 - elevation_deg, math.radians(azimuth_deg)
    return {"x": round(radius * math.sin(angle), 1), "y": round(-radius * math.cos(angle), 1)}


def _line(points: Iterable[dict[str, float]]) -> str:
    return " ".join("{x},{y}".format(**point) for point in points)


def sky_figure(flown: Pass, track: Sequence[Row]) -> dict[str, Any]:
    points = [sky_point(row["azimuth_deg"], row["elevation_deg"]) for row in track]
    stretches, start = [], 0
    for sunlit, rows in groupby(row["sunlit"] for row in track):
        end = start + len(list(rows))
        stretches.append({"sunlit": sunlit, "points": _line(points[start : end + 1])})
        start = end
    return {
        "stretches": stretches,
        "rise": sky_point(flown.aos_azimuth_deg, track[0]["elevation_deg"] if track else 0),
        "set": sky_point(flown.los_azimuth_deg, track[-1]["elevation_deg"] if track else 0),
        "mask": _line(sky_point(*corner) for corner in sorted(flown.station.site.horizon)),
    }


def margin_figure(cases: Sequence[Row]) -> dict[str, Any]:
    """Each case's margin along the pass, in a box 100 wide and 100 high that also holds 0 dB."""
    margins = [[row["margin_db"] for row in case["margins"]] for case in cases]
    low, high = min(0, *map(min, margins)) - 2, max(0, *map(max, margins)) + 2

    def height(margin_db: float) -> float:
        return float(round(100 * (high - margin_db) / (high - low), 2))

    lines = {
        str(case["case"]): _line(
            {"x": round(100 * index / max(1, len(curve) - 1), 2), "y": height(margin_db)}
            for index, margin_db in enumerate(curve)
        )
        for case, curve in zip(cases, margins, strict=True)
    }
    step = next(step for step in (5, 10, 20, 50, math.inf) if (high - low) / step <= _TICKS)
    ticks = (
        [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)] if step < 99 else [0]
    )
    return {"lines": lines, "ticks": [{"db": tick, "y": height(tick)} for tick in ticks]}


def timeline(passes: Iterable[Pass], start: datetime, end: datetime, now: datetime) -> dict[str, Any]:
    """A row for each station. Places are percentages of the span."""

    def place(time: datetime) -> float:
        return round(100 * min(max((time - start) / (end - start), 0), 1), 3)

    def bar(first: datetime, last: datetime) -> dict[str, float]:
        return {"x": place(first), "width": round(max(place(last) - place(first), 0.15), 3)}

    rows: dict[object, list[dict[str, Any]]] = {}
    for one in passes:
        worked = [bar(*span) for span in one.contacts if one.booked]
        rows.setdefault(one.station, []).append({"pass": one, "worked": worked, **bar(one.aos, one.los)})
    minutes = (1, 2, 5, 10, 15, 30, 60, 120, 240, 360, 720, 1440)
    step = next((one for one in minutes if (end - start) <= timedelta(minutes=one * _TICKS)), 1440 * 7) * 60
    first = to_datetime(math.ceil(start.timestamp() / step) * step)
    ticks = [first + timedelta(seconds=n * step) for n in range(_TICKS + 1)]
    return {
        "rows": sorted(rows.items(), key=lambda row: str(row[0])),
        "ticks": [{"time": tick, "x": place(tick)} for tick in ticks if 3 < place(tick) < 97],
        "start": start,
        "end": end,
        "now": place(now) if start <= now <= end else None,
    }
