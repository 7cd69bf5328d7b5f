"""Dates and clock times in the spellings of spreadsheets and of people."""

import re
from collections.abc import Callable, Set
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta

from satcom.definition.errors import quote
from satcom.errors import InputError

ORDERS = ("ymd", "dmy", "mdy")
_MAX_CHARACTERS = 80
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}:[0-9.]+Z?|[0-9]{8}T[0-9]{4}.*")
_CLOCK = re.compile(
    r"(?:(?:[ ,_t]+|, at | at )(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})"
    r"(?::(?P<second>[0-9]{2}(?:[.,][0-9]+)?))?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?:z|utc|gmt)? ?"
    r"(?:(?P<sign>[-+])(?P<east_h>[01]?[0-9])(?::?(?P<east_min>[0-5][0-9]))?)?)$"
)
_FILLER = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=[0-9])(?:st|nd|rd|th)(?: of)?|[年月日]")


def read_cell_time(text: str, table_orders: Callable[[], Set[str]]) -> float:
    """Unix seconds, as UTC when no zone is given. `table_orders` is asked only about a doubtful date."""
    if _ISO.fullmatch(text):
        with suppress(ValueError):
            moment = datetime.fromisoformat(text)
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    written, seconds = _split(text)
    readings = _readings(written)
    if not readings or seconds is None:
        raise InputError(f"{quote(text)} is not a date and time, such as 2026-04-27 12:00:00")
    days = set(readings.values())
    if len(days) > 1:
        orders = table_orders() & readings.keys()
        # Nobody puts the month first between dots.
        if "dmy" in orders and "." in written:
            orders = {"dmy"}
        days = {readings[order] for order in orders} or days
    if len(days) > 1:
        choices = " or ".join(str(day) for day in sorted(days))
        raise InputError(f"{quote(text)} is ambiguous: it could be {choices}; write dates in that form")
    return datetime.combine(days.pop(), time(), UTC).timestamp() + seconds


def date_orders(text: str) -> set[str]:
    """The orders of day, month and year that a numeric date allows. It is empty if the text tells nothing."""
    written = _split(text)[0]
    numeric = re.fullmatch(r"[0-9]{1,2}[^0-9a-z]+[0-9]{1,2}[^0-9a-z]+[0-9]+", written)
    return set(_readings(written)) if numeric else set()


def _split(text: str) -> tuple[str, float | None]:
    """The date's text, and the seconds after its UTC midnight, or None if the clock is impossible."""
    if len(text) > _MAX_CHARACTERS:
        return "", None
    text = " ".join(text.lower().split())
    clock = _CLOCK.search(text)
    if clock is None:
        return text, 0.0
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second = float((clock["second"] or "0").replace(",", "."))
    if hour > (12 if clock["half"] else 23) or minute > 59 or second >= 61:
        return "", None
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    east_min = (int(clock["east_h"] or 0) * 60 + int(clock["east_min"] or 0)) * (
        -1 if clock["sign"] == "-" else 1
    )
    return text[: clock.start()], hour * 3600 + (minute - east_min) * 60 + second


def _readings(written: str) -> dict[str, date]:
    parts = [part for part in re.split(r"[-/., ]+", _FILLER.sub(" ", written)) if part]
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if re.fullmatch(r"(19|20)[0-9]{2} [0-9]{3}", " ".join(parts)):
        day = date(int(parts[0]), 1, 1) + timedelta(days=int(parts[1]) - 1)
        return {"ymd": day} if day.year == int(parts[0]) else {}
    if len(parts) != 3:
        return {}
    readings = {}
    for order in ORDERS:
        named = dict(zip(order, parts, strict=True))
        year, month = named["y"], named["m"]
        # With a month's name, a short year comes last.
        if len(year) not in (2, 4) or (order == "ymd" and len(year) == 2 and month.isalpha()):
            continue
        months = [at for at, name in enumerate(_MONTHS, 1) if len(month) > 2 and name.startswith(month)]
        with suppress(ValueError, OverflowError):
            # No satellite flew before 1957.
            century = 0 if len(year) == 4 else 1900 if int(year) >= 57 else 2000
            readings[order] = date(century + int(year), months[0] if months else int(month), int(named["d"]))
    return readings
