"""Booked contacts for calendars and spreadsheets, and bookings from a Nova for Windows listing."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db import transaction

from missions.models import Satellite
from passes.booking import book
from passes.models import Pass
from satcom.errors import InputError
from satcom.orbit import scheduling
from satcom.times import format_time, to_datetime
from stations.models import Station

MAX_LISTING_CHARS = 1_000_000
MAX_LISTED_PASSES = 2000
_SLACK = timedelta(minutes=1)


def appointments(passes: Iterable[Pass]) -> Iterator[scheduling.Appointment]:
    for one in passes:
        about = f"Peak {one.max_elevation_deg:.0f}°, from azimuth {one.aos_azimuth_deg:.0f}°"
        about += f" to {one.los_azimuth_deg:.0f}°."
        for part, (start, end) in enumerate(one.contacts):
            uid = f"{one.satellite.slug}-{one.pk}-{part}@groundseg"
            names = (one.satellite.name, one.station.name)
            yield scheduling.Appointment(uid, *names, start.timestamp(), end.timestamp(), about)


@dataclass
class Imported:
    booked: list[Pass] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


@transaction.atomic
def import_listing(
    satellite: Satellite, station: Station, listing: scheduling.Listing, by: str, now: datetime
) -> Imported:
    """Book each listed pass by hand. For a satellite without elements, the listing's own times are stored."""
    if len(listing.passes) > MAX_LISTED_PASSES:
        raise InputError(f"it lists {len(listing.passes):,} passes; the limit is {MAX_LISTED_PASSES:,}")
    listed = _only(_only(listing.passes, "satellite", satellite.name), "station", station.name)
    imported = Imported(problems=[str(problem) for problem in listing.problems])
    for one in listed:
        try:
            chosen = _stored(satellite, station, one, now)
            book(chosen, by, now)
            imported.booked.append(chosen)
        except InputError as error:
            imported.problems.append(f"the pass at {format_time(one.aos_s)}: {error.cause}")
    return imported


def _only(passes: list[scheduling.ListedPass], kind: str, name: str) -> list[scheduling.ListedPass]:
    titles = sorted({getattr(one, kind) for one in passes})
    chosen = (
        titles
        if len(titles) == 1
        else [title for title in titles if _letters(title).startswith(_letters(name))]
    )
    if len(chosen) != 1:
        raise InputError(
            f"it lists more than one {kind} ({', '.join(titles[:5])}), and not exactly one is {name}"
        )
    return [one for one in passes if getattr(one, kind) == chosen[0]]


def _letters(name: str) -> str:
    return re.sub(r"\W", "", name).casefold()


def _stored(satellite: Satellite, station: Station, listed: scheduling.ListedPass, now: datetime) -> Pass:
    aos, los = to_datetime(listed.aos_s), to_datetime(listed.los_s)
    if los <= now:
        raise InputError("it has ended")
    if found := satellite.passes.filter(station=station, aos__lt=los + _SLACK, los__gt=aos - _SLACK).first():
        return found
    if satellite.elements.exists():
        raise InputError("no such pass is predicted for the next three days from the satellite's elements")
    return satellite.passes.create(
        station=station,
        aos=aos,
        tca=aos + (los - aos) / 2,
        los=los,
        max_elevation_deg=listed.max_elevation_deg,
        aos_azimuth_deg=listed.aos_azimuth_deg,
        los_azimuth_deg=listed.los_azimuth_deg,
        booked=False,
    )
