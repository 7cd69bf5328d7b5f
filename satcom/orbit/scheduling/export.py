"""Writes contacts for calendars and spreadsheets."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass

from satcom.spreadsheet import csv_cell
from satcom.times import format_time, to_datetime


@dataclass(frozen=True)
class Appointment:
    """A contact in words. A calendar updates an event, rather than adding one, when its `uid` is the same."""

    uid: str
    satellite: str
    station: str
    start_s: float
    end_s: float
    description: str = ""


def to_icalendar(appointments: Iterable[Appointment], *, stamp_s: float, name: str = "Contacts") -> bytes:
    """An RFC 5545 calendar. `stamp_s` is when the schedule was made."""
    from icalendar import Calendar, Event

    calendar = Calendar()
    calendar.add("prodid", "-//groundseg//Contacts//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _one_line(name))
    for one in appointments:
        event = Event()
        event.add("uid", _one_line(one.uid))
        event.add("dtstamp", to_datetime(round(stamp_s)))
        event.add("dtstart", to_datetime(round(one.start_s)))
        event.add("dtend", to_datetime(max(round(one.end_s), round(one.start_s) + 1)))
        event.add("summary", _one_line(f"{one.satellite} at {one.station}"))
        event.add("location", _one_line(one.station))
        if one.description:
            event.add("description", "\n".join(map(_one_line, one.description.splitlines())))
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def to_csv(appointments: Iterable[Appointment]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("satellite", "station", "start", "end", "duration_s", "description"))
    for one in appointments:
        times = (format_time(one.start_s), format_time(one.end_s), round(one.end_s - one.start_s, 3))
        writer.writerow(map(csv_cell, (one.satellite, one.station, *times, one.description)))
    return text.getvalue()


def _one_line(text: str) -> str:
    """The format has no way to write a control character."""
    return "".join(character if character.isprintable() else " " for character in text)
