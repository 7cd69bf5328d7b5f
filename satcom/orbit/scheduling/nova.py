"""Reads the pass listings of Nova for Windows."""

import calendar
import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from satcom.errors import InputError
from satcom.text import read_text

MAX_LISTING_BYTES = 10_000_000
_MAX_LINE_CHARS = 300
_DAY_S = 86_400
_DATE = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4}|\d\d)|(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_CLOCK = r"\d{1,3}:[0-5]\d:[0-5]\d"
_NUMBER = r"-?\d+(?:[.,]\d+)?"
# The degree sign is whatever a change of code page has left of it.
_ANGLE = rf"({_NUMBER}) ?[^\d\s.,-]{{0,3}}"
_ROW = re.compile(
    rf"(\S+) ({_CLOCK}) ({_CLOCK}) ({_CLOCK})(?: \S*:\S*| -+)? {_ANGLE} {_ANGLE} {_ANGLE} ({_NUMBER})",
    re.ASCII,
)


@dataclass(frozen=True)
class ListedPass:
    satellite: str
    station: str
    aos_s: float
    los_s: float
    aos_azimuth_deg: float
    max_elevation_deg: float
    los_azimuth_deg: float
    altitude_km: float


@dataclass(frozen=True)
class Listing:
    passes: list[ListedPass]
    problems: list[InputError]


def read_nova(path: Path | str, *, day_first: bool = True) -> Listing:
    text = read_text(Path(path), max_bytes=MAX_LISTING_BYTES, fallback="latin-1")
    return parse_nova(text, str(path), day_first=day_first)


def parse_nova(text: str, source: str | None = None, *, day_first: bool = True) -> Listing:
    """Read a listing in UTC. A bad line is named and the rest load; `InputError` is raised if none does."""
    passes: list[ListedPass] = []
    problems: list[InputError] = []
    title: tuple[str, str] | None = None
    in_miles = False
    for number, raw in enumerate(re.split(r"\r\n?|\n", text.replace("\ufeff", "")), 1):
        line = " ".join(raw[:_MAX_LINE_CHARS].split())
        if "AOS" in line and "Duration" in line:
            if re.search(r"\( ?L", line):
                raise InputError(
                    "the times are local; have Nova list them in UTC", source=source, line=number
                )
            in_miles = re.search(r"\bmi", line) is not None
        elif _DATE.match(line) or re.search(_CLOCK + " " + _CLOCK, line):
            try:
                passes.append(_row(line, title, day_first, in_miles))
            except InputError as error:
                problems.append(InputError(error.cause, source=source, line=number))
        elif " at " in line:
            satellite, _, station = line.strip("- ").partition(" at ")
            title = (satellite, station.replace(" ,", ", ").replace(",  ", ", "))
    if not passes:
        raise problems[0] if problems else InputError("holds no passes in Nova's layout", source=source)
    return Listing(passes, problems)


def _row(line: str, title: tuple[str, str] | None, day_first: bool, in_miles: bool) -> ListedPass:
    if not (row := _ROW.fullmatch(line)):
        raise InputError(
            f"expected a date, AOS, LOS, duration, gap, three angles and a height: {line[:100]!r}"
        )
    if title is None:
        raise InputError("no title, such as 'SATELLITE at STATION', comes before this pass")
    aos_s, los_s, duration_s = map(_seconds, row.group(2, 3, 4))
    if max(aos_s, los_s) >= _DAY_S:
        raise InputError("AOS and LOS must be times of day")
    # LOS has no date of its own; the duration says how many midnights have passed.
    los_s += round((aos_s + duration_s - los_s) / _DAY_S) * _DAY_S
    if abs(los_s - aos_s - duration_s) > 2 or los_s <= aos_s:
        raise InputError(f"the duration {row[4]} is not the time from AOS {row[2]} to LOS {row[3]}")
    rise, peak, set_, height = (float(text.replace(",", ".")) for text in row.group(5, 6, 7, 8))
    if not (0 <= rise <= 360 and 0 <= set_ <= 360 and -10 <= peak <= 90):
        raise InputError("an azimuth or the elevation is out of range")
    midnight_s = _midnight_s(row[1], day_first)
    height_km = height * 1.609344 if in_miles else height
    return ListedPass(*title, midnight_s + aos_s, midnight_s + los_s, rise, peak, set_, height_km)


def _seconds(clock: str) -> int:
    hours, minutes, seconds = map(int, clock.split(":"))
    return hours * 3600 + minutes * 60 + seconds


def _midnight_s(text: str, day_first: bool) -> float:
    order = "day/month/year" if day_first else "month/day/year"
    try:
        if not (parts := _DATE.fullmatch(text)):
            raise ValueError(text)
        if parts[4]:
            year, month, day = map(int, parts.group(4, 5, 6))
        else:
            day, month, year = map(int, parts.group(1, 2, 3) if day_first else parts.group(2, 1, 3))
            year = year if year > 99 else 1957 + (year - 57) % 100
        return float(calendar.timegm(date(year, month, day).timetuple()))
    except ValueError:
        raise InputError(f"{text!r} is not a date in the order {order}") from None
