"""A pass and an orbit as curves over time, for the API and the pages."""

from dataclasses import fields
from datetime import datetime
from typing import Any

import numpy as np
from django.utils import timezone

from missions.definitions import Versions
from missions.models import Satellite
from missions.refusals import Conflict
from passes.budgets import stored_links
from passes.elements.history import elements_at, elements_in_force
from passes.models import Pass
from satcom import orbit
from satcom.orbit.link import Link, pass_budget
from satcom.times import format_time

Row = dict[str, Any]
PREDICTIONS_A_MINUTE = 60
_POINTS = 200


def elements_for(satellite: Satellite, end: datetime) -> orbit.ElementSet:
    """Those in force for what is still to come; for the past, those of its own day."""
    elements = elements_in_force(satellite) if end > timezone.now() else elements_at(satellite, end)
    if elements is None:
        raise Conflict(f"{satellite} has no element set yet")
    return elements


def rows_of(times_s: Any, **columns: Any) -> list[Row]:
    lists = {
        name: (np.round(values, 3) if values.dtype.kind == "f" else values).tolist()
        for name, values in columns.items()
    }
    return [
        {"time": format_time(time_s), **{name: values[index] for name, values in lists.items()}}
        for index, time_s in enumerate(times_s)
    ]


def sky_track(flown: Pass) -> list[Row]:
    elements = elements_for(flown.satellite, flown.los)
    times_s = np.linspace(flown.aos.timestamp(), flown.los.timestamp(), _POINTS + 1)
    seen = orbit.look(elements, flown.station.site, times_s)
    return rows_of(times_s, **vars(seen), sunlit=orbit.sunlit(elements, times_s))


def ground_track(elements: orbit.ElementSet, start_s: float, end_s: float, points: int) -> list[Row]:
    times_s = np.linspace(start_s, end_s, points)
    return rows_of(
        times_s, **vars(orbit.ground_track(elements, times_s)), sunlit=orbit.sunlit(elements, times_s)
    )


def radio_figures(details: dict[str, float], frequency_hz: float) -> Row:
    """What a stored pass's ranges and rates do to one frequency."""
    doppler = {
        f"{at}_doppler_hz": orbit.doppler_hz(frequency_hz, details[f"{at}_range_rate_km_s"])
        for at in ("aos", "los")
    }
    loss = {
        f"{at}_path_loss_db": orbit.path_loss_db(frequency_hz, details[f"{at}_range_km"])
        for at in ("aos", "tca")
    }
    return {name: round(float(value), 2) for name, value in (doppler | loss).items()}


def pass_budgets(flown: Pass) -> list[Row]:
    satellite, elements = flown.satellite, elements_for(flown.satellite, flown.los)
    mission = Versions(satellite).at(flown.aos.timestamp())
    return [
        vars(link)
        | {
            "cases": [
                {"case": case, **_along(one, elements, flown)} for case, one in (link.cases or {}).items()
            ]
        }
        for link in stored_links(mission, satellite.radios.all(), flown.station.equipment.all())
    ]


def _along(link: Link, elements: orbit.ElementSet, flown: Pass) -> Row:
    start_s, end_s = flown.aos.timestamp(), flown.los.timestamp()
    step_s = min(max((end_s - start_s) / _POINTS, 1.0), 3600)
    along = pass_budget(link, elements, flown.station.site, start_s, end_s, step_s=step_s)
    peak = int(along.elevation_deg.argmax())
    terms = {term.name: getattr(along.budget, term.name) for term in fields(along.budget)}
    return {
        "at_peak": {
            name: None if value is None else round(float(value[peak] if np.ndim(value) else value), 2)
            for name, value in terms.items()
        },
        "usable_start": along.usable and format_time(along.usable.start_s),
        "usable_end": along.usable and format_time(along.usable.end_s),
        "expected_bytes": None if along.expected_bytes is None else round(along.expected_bytes),
        "margins": rows_of(along.times_s, elevation_deg=along.elevation_deg, margin_db=along.margin_db),
    }


def passes_over(elements: orbit.ElementSet, site: orbit.Site, start_s: float, end_s: float) -> list[Row]:
    passes = orbit.find_passes([elements], [site], start_s, end_s)
    return [
        {
            **{name: format_time(getattr(one, f"{name}_s")) for name in ("aos", "tca", "los")},
            **{name: value for name, value in one._asdict().items() if name.endswith(("_deg", "_clipped"))},
            **details._asdict(),
        }
        for one, details in zip(passes, orbit.pass_details([elements], [site], passes), strict=True)
    ]
