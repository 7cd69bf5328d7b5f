"""`groundseg schedule`: which passes each site works."""

import ctypes
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from groundseg.cli import orbit_options as options
from groundseg.cli.output import Format, FormatOption, Row, warn, write_rows
from groundseg.files import writing
from satcom.errors import InputError
from satcom.orbit import choose_satellites, scheduling
from satcom.orbit.limits import check_range
from satcom.orbit.scheduling.problem import check_size
from satcom.orbit.scheduling.solver import DEFAULT_TIME_LIMIT_S
from satcom.times import format_time, parse_time

if TYPE_CHECKING:
    from satcom.orbit.link import Link

_COLUMNS = ("satellite", "norad_id", "site", "start", "end", "duration_s")


class StrategyName(StrEnum):
    LONGEST = "longest"
    QUALITY = "quality"
    REGULAR = "regular"
    SUNLIT = "sunlit"
    VOLUME = "volume"


def command(
    elements: options.ElementsArgument,
    site: options.SitesOption,
    start: options.StartOption,
    end: options.EndOption,
    strategy: Annotated[StrategyName, typer.Option(help="What to make the most of.")] = StrategyName.LONGEST,
    turnaround_s: Annotated[float, typer.Option(help="The least time between two contacts at a site.")] = 0.0,
    whole_passes: Annotated[bool, typer.Option("--whole-passes", help="Never work part of a pass.")] = False,
    satellite: options.SatellitesOption = None,
    min_elevation: options.MinElevationOption = 0.0,
    horizon: options.HorizonsOption = None,
    min_contact_s: Annotated[float, typer.Option(help="The shortest part of a pass worth working.")] = 30.0,
    simultaneous: Annotated[
        bool, typer.Option("--simultaneous", help="Let several sites work one satellite at once.")
    ] = False,
    priority: Annotated[
        list[str] | None, typer.Option(metavar="SATELLITE=WEIGHT", help="The rest have 1. May be repeated.")
    ] = None,
    maintenance: Annotated[
        list[str] | None, typer.Option(metavar="SITE,START,END", help="When a site is out. May be repeated.")
    ] = None,
    interval_s: Annotated[float | None, typer.Option(help="For the regular strategy.")] = None,
    volume_bytes: Annotated[
        float | None, typer.Option(help="For the volume strategy, per satellite.")
    ] = None,
    bit_rate: Annotated[float | None, typer.Option(metavar="BPS", help="For the volume strategy.")] = None,
    link_budget: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Work only where its first link has a nominal margin.")
    ] = None,
    time_limit_s: Annotated[float, typer.Option(help="How long to optimise.")] = DEFAULT_TIME_LIMIT_S,
    left_out: Annotated[
        bool, typer.Option("--left-out", help="List the passes that are not worked, and why, instead.")
    ] = False,
    icalendar: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a calendar.")] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Choose which passes each site works."""
    goal = _strategy(strategy, interval_s, volume_bytes, start)
    link = _first_link(link_budget) if link_budget else None
    if bit_rate is not None:
        check_range("--bit-rate", bit_rate, 0.001, 1e12)
    elif strategy is StrategyName.VOLUME and not (link and link.modem):
        raise InputError("--strategy volume needs --bit-rate, or a --link-budget with a modem")
    outages = _outages(maintenance or [], len(site))
    stations = [scheduling.Station(turnaround_s, maintenance=windows) for windows in outages]
    found = options.search(elements, site, start, end, satellite, min_elevation, horizon)
    check_size(len(found.passes), sum(one.duration_s for one in found.passes))
    weights = _priorities(priority or [], found)
    satellites = [scheduling.Satellite(goal, weight, exclusive=not simultaneous) for weight in weights]
    candidates = [
        scheduling.candidate_for(
            one,
            found.element_sets[one.satellite],
            found.sites[one.site],
            key=index,
            satellite=one.satellite,
            station=one.site,
            strategy=goal,
            link=link,
            bytes_per_s=bit_rate and bit_rate / 8,
        )
        for index, one in enumerate(found.passes)
    ]
    problem = scheduling.Problem(
        candidates,
        dict(enumerate(satellites)),
        dict(enumerate(stations)),
        whole_passes=whole_passes,
        min_contact_s=min_contact_s,
    )
    with _solver_silenced():
        result = scheduling.schedule(problem, time_limit_s=time_limit_s)

    if icalendar:
        _write_calendar(icalendar, found, result)
    if left_out:
        rows = [
            {**_row(found, candidates[cast(int, one.key)]), "reason": one.reason} for one in result.left_out
        ]
        write_rows(rows, (*_COLUMNS, "reason"), form)
    else:
        write_rows((_row(found, contact) for contact in result.contacts), _COLUMNS, form)
    _summarise(found, result)


def _strategy(
    name: StrategyName, interval_s: float | None, volume_bytes: float | None, start: str
) -> scheduling.Strategy:
    for option, value, owner in (
        ("--interval-s", interval_s, "regular"),
        ("--volume-bytes", volume_bytes, "volume"),
    ):
        if (value is None) == (name == owner):
            raise InputError(f"{option} and --strategy {owner} go together")
    if interval_s is not None:
        # The first interval begins with the window, so its target is half an interval in.
        return scheduling.Regular(interval_s, options.option_time("--start", start) + interval_s / 2)
    if volume_bytes is not None:
        return scheduling.Volume(volume_bytes)
    if name is StrategyName.QUALITY:
        return scheduling.BestQuality()
    return scheduling.SunlitOnly() if name is StrategyName.SUNLIT else scheduling.Longest()


def _first_link(path: Path) -> "Link":
    from satcom.orbit.link import Case, read_links

    return next(iter(read_links(path).values()))[Case.NOMINAL]


def _outages(texts: list[str], sites: int) -> list[list[tuple[float, float]]]:
    windows: dict[str, list[tuple[float, float]]] = {str(index): [] for index in range(sites)}
    for text in texts:
        index, *times = (part.strip() for part in text.split(","))
        if index not in windows or len(times) != 2:
            raise InputError(
                f"--maintenance {text!r} is not SITE,START,END with a site from 0 to {sites - 1}"
            )
        windows[index].append((parse_time(times[0]), parse_time(times[1])))
    return list(windows.values())


def _priorities(texts: list[str], found: options.Search) -> list[float]:
    weights = dict.fromkeys(found.element_sets, 1.0)
    for text in texts:
        wanted, _, number = text.rpartition("=")
        try:
            weight = float(number if wanted else "")
        except ValueError:
            raise InputError(f"--priority {text!r} is not SATELLITE=WEIGHT, such as 25544=3") from None
        weights |= dict.fromkeys(choose_satellites(found.element_sets, wanted), weight)
    return list(weights.values())


@contextmanager
def _solver_silenced() -> Iterator[None]:
    """HiGHS prints stray debugging lines from C, which would spoil the JSON."""
    saved = os.dup(1)
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def _row(found: options.Search, contact: scheduling.Contact) -> Row:
    elements = found.element_sets[cast(int, contact.satellite)]
    times = (format_time(contact.start_s), format_time(contact.end_s), round(contact.duration_s, 3))
    return dict(zip(_COLUMNS, (elements.name, elements.norad_id, contact.station, *times), strict=True))


def _write_calendar(path: Path, found: options.Search, result: scheduling.Schedule) -> None:
    appointments = []
    for contact in result.contacts:
        row = _row(found, contact)
        uid = f"{row['norad_id']}-{row['site']}-{row['start']}@groundseg"
        appointments.append(
            scheduling.Appointment(
                uid, str(row["satellite"]), f"site {row['site']}", contact.start_s, contact.end_s
            )
        )
    with writing(path):
        path.write_bytes(scheduling.to_icalendar(appointments, stamp_s=time.time()))


def _summarise(found: options.Search, result: scheduling.Schedule) -> None:
    for satellite, missing in result.shortfall_bytes.items():
        warn(
            f"{found.element_sets[cast(int, satellite)].name}: {missing:,.0f} bytes do not fit in the window"
        )
    hours = sum(contact.duration_s for contact in result.contacts) / 3600
    print(
        f"groundseg: {len(result.contacts):,} contacts, {hours:,.2f} hours; {len(result.left_out):,} of "
        f"{len(found.passes):,} passes left out; gap to the optimum at most {result.gap:.2%}",
        file=sys.stderr,
    )
