"""Schedules that go to calendars and spreadsheets, and come from Nova for Windows."""

import csv
import io

import pytest
from icalendar import Calendar

from satcom.errors import InputError
from satcom.orbit.scheduling import Appointment, ListedPass, parse_nova, read_nova, to_csv, to_icalendar
from satcom.times import parse_time

AWKWARD = Appointment(
    "7@example", "=SAT;1,é\r\nEND:VEVENT", "Tartu", 1.8e9, 1.8e9 + 600.2, "peak 43°\nsunlit"
)
LISTING = """\
          Date (Z)           AOS (Z )  LOS (Z ) Duration  Between Az @ AOS Max El Az @ LOS Height  km
DEMOSAT,1 at Paris ,France
          03/05/26           23:54:10  00:06:31 00:12:21 01:24:40   151°     43°    349°      611.2

DEMOSAT,1 at Paris ,France
          04/05/26           01:31:11  01:41:00 00:09:49 01:24:40   210°      9°    322°      609.8
"""


def test_a_calendar_keeps_text_as_text():
    (event,) = Calendar.from_ical(to_icalendar([AWKWARD], stamp_s=1.7e9)).walk("VEVENT")
    assert event["summary"] == "=SAT;1,é  END:VEVENT at Tartu"
    assert (event["uid"], event["description"]) == ("7@example", "peak 43°\nsunlit")
    assert (event.start.timestamp(), event.end.timestamp()) == (1.8e9, 1.8e9 + 600)


def test_csv_runs_no_formula():
    (row,) = csv.DictReader(io.StringIO(to_csv([AWKWARD]), newline=""))
    assert row["satellite"] == "'" + AWKWARD.satellite
    assert (row["start"], row["duration_s"]) == ("2027-01-15T08:00:00.000Z", "600.2")


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8-sig", "utf-16", "cp850"])
def test_a_nova_listing_with_a_pass_over_midnight(tmp_path, encoding):
    (tmp_path / "nova.txt").write_text(LISTING, encoding, newline="\r\n")
    listing = read_nova(tmp_path / "nova.txt")
    times = parse_time("2026-05-03T23:54:10"), parse_time("2026-05-04T00:06:31")
    assert listing.passes[0] == ListedPass("DEMOSAT,1", "Paris, France", *times, 151, 43, 349, 611.2)
    assert (len(listing.passes), listing.problems) == (2, [])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("04/05/26", "05/14/26", "day/month/year"),
        ("00:09:49", "00:19:49", "duration"),
        ("  609.8", "", "expected"),
    ],
)
def test_a_bad_nova_line_is_named_and_the_rest_load(old, new, cause):
    listing = parse_nova(LISTING.replace(old, new), "nova.txt")
    assert len(listing.passes) == 1
    assert [(problem.line, cause in problem.cause) for problem in listing.problems] == [(6, True)]


def test_nova_dates_month_first_and_local_times():
    assert parse_nova(LISTING, day_first=False).passes[0].aos_s == parse_time("2026-03-05T23:54:10")
    with pytest.raises(InputError, match="local"):
        parse_nova(LISTING.replace("(Z", "(L"))
