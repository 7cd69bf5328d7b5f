"""The options that name satellites, sites and a window, and the search that they describe."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.output import warn
from satcom import orbit
from satcom.errors import InputError
from satcom.orbit.earth import DAY_S
from satcom.orbit.limits import check_range, check_window
from satcom.times import parse_time

ElementsArgument = Annotated[Path, typer.Argument(help="A file of TLEs, or OMM as JSON, CSV, XML or KVN.")]
SitesOption = Annotated[
    list[str],
    typer.Option(
        "--site",
        metavar="LAT,LON[,ALT_M]",
        help="In decimal degrees, in degrees, minutes and seconds, or a Maidenhead locator. May be repeated.",
    ),
]
StartOption = Annotated[str, typer.Option("--start", metavar="TIME", help="ISO 8601; UTC if it has no zone.")]
EndOption = Annotated[str, typer.Option("--end", metavar="TIME", help="At most 366 days after the start.")]
SatellitesOption = Annotated[
    list[str] | None,
    typer.Option("--satellite", metavar="ID_OR_NAME", help="Only this satellite. May be repeated."),
]
MinElevationOption = Annotated[
    float, typer.Option("--min-elevation", metavar="DEG", help="The elevation of AOS and LOS.")
]
HorizonsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--horizon", metavar="AZ:EL,...", help="A horizon mask: one for all sites, or one for each."
    ),
]

_MAX_WARNINGS = 20


@dataclass(frozen=True)
class Search:
    element_sets: list[orbit.ElementSet]
    sites: list[orbit.Site]
    passes: orbit.Passes


def search(
    elements: Path,
    sites: Sequence[str],
    start: str,
    end: str,
    satellites: Sequence[str] | None = None,
    min_elevation_deg: float = 0.0,
    horizons: Sequence[str] | None = None,
) -> Search:
    """Find the passes, and warn of records that did not load and of stale or decayed elements."""
    start_s, end_s = option_time("--start", start), option_time("--end", end)
    check_window(start_s, end_s)
    check_range("--min-elevation", min_elevation_deg, -10, 90)
    places = [orbit.parse_site(text, min_elevation_deg=min_elevation_deg) for text in sites]
    if horizons:
        if len(horizons) not in (1, len(places)):
            raise InputError(f"give --horizon once, or once for each of the {len(places)} sites")
        masks = [_horizon(text) for text in horizons] * (len(places) // len(horizons))
        places = [replace(site, horizon=mask) for site, mask in zip(places, masks, strict=True)]

    loaded = orbit.read_elements(elements)
    chosen = _choose(loaded, satellites, elements) if satellites else loaded.sets
    element_sets = orbit.nearest_in_epoch(chosen, start_s)
    passes = orbit.find_passes(element_sets, places, start_s, end_s)

    _warn_of([str(problem) for problem in loaded.problems], "records did not load")
    if len(element_sets) < len(set(chosen)):
        warn(f"{elements}: some satellites have several sets; the one nearest to the start is used")
    failures = [orbit.describe_failure(element_sets[index], at_s) for index, at_s in passes.failures.items()]
    _warn_of(failures, "satellites cannot be followed through the window")
    _warn_of_age(element_sets, start_s, end_s)
    return Search(element_sets, places, passes)


def option_time(option: str, text: str) -> float:
    try:
        return parse_time(text)
    except InputError as error:
        raise InputError(error.cause, source=option) from None


def _horizon(text: str) -> tuple[tuple[float, float], ...]:
    try:
        pairs = [point.split(":") for point in text.split(",")]
        return tuple((float(azimuth), float(elevation)) for azimuth, elevation in pairs)
    except ValueError:
        raise InputError(f"--horizon {text[:80]!r} is not AZ:EL points, such as 0:5,90:12,180:3") from None


def _choose(loaded: orbit.LoadedElements, satellites: Sequence[str], path: Path) -> list[orbit.ElementSet]:
    try:
        return [one for wanted in satellites for one in orbit.choose_satellites(loaded.sets, wanted)]
    except InputError as error:
        # The satellite may be in the file, but damaged.
        damaged = f"; a record did not load: {loaded.problems[0]}" if loaded.problems else ""
        raise InputError(error.cause + damaged, source=str(path)) from None


def _warn_of(messages: Sequence[str], summary: str) -> None:
    for message in messages[:_MAX_WARNINGS]:
        warn(message)
    if len(messages) > _MAX_WARNINGS:
        warn(f"{len(messages) - _MAX_WARNINGS:,} more {summary}")


def _warn_of_age(element_sets: Sequence[orbit.ElementSet], *ends_s: float) -> None:
    stale = [
        (abs(end_s - one.epoch_s), one.name, index)
        for index, one in enumerate(element_sets)
        for end_s in ends_s
        if orbit.is_stale(one, end_s)
    ]
    if stale:
        age_s, name, _ = max(stale)
        others = len({index for _, _, index in stale}) - 1
        warn(
            f"{name}: the elements are stale, with an epoch up to {age_s / DAY_S:,.0f} days from the window"
            + (f"; so are those of {others:,} more" if others else "")
        )
