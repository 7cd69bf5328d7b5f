"""Pratham raw logs: a header, the names of the columns, and a row of volts for each sample."""

import calendar
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import BinaryIO

import numpy as np

from satcom.errors import InputError
from satcom.modem.arrays import Doubles
from satcom.orbit import Site, parse_site
from satcom.tables.records import read_lines
from satcom.times import to_datetime

CHANNELS = tuple(f"{band}_V{kind}{pair}" for band in (145, 437) for pair in (1, 2) for kind in ("MAG", "PHS"))
_KEYS = (
    "Station_ID",
    "Location",
    "Satellite_Tracking_ID",
    "Start_time_UT",
    "End_time_UT",
    "Sampling_rate",
    "Data_points",
    "Acquisition_type",
)
_HEADER_LINE = re.compile(
    rf"\W*({'|'.join(key.replace('_', '[_ ]') for key in _KEYS)})\b[\s:=,;\"]*(.*)", re.IGNORECASE
)
_MAX_HEADER_LINES = 100
_BLOCK_ROWS = 20_000


@dataclass(frozen=True)
class Header:
    station: str
    site: Site | None
    satellite: str
    start_s: float
    sample_rate_hz: float
    points: int = 0
    kind: str = "Automatic"
    channels: Sequence[str] = CHANNELS

    @property
    def file_name(self) -> str:
        return f"RAW_PRAT_{re.sub('[^A-Z0-9]', '', self.station.upper())[:4]:X<4}_{_time_text(self.start_s, '_')}.txt"

    def text(self) -> str:
        """Its length does not depend on `points`, so it can be written again over itself."""
        site, end_s = self.site, self.start_s + self.points / self.sample_rate_hz
        place = f"{_dms(site.latitude_deg)} {_dms(site.longitude_deg)} {site.altitude_m:.0f}" if site else ""
        times = (_time_text(self.start_s, ":"), _time_text(end_s, ":"))
        values = (
            self.station,
            place,
            self.satellite,
            *times,
            f"{self.sample_rate_hz:.10g}",
            f"{self.points:<12}",
            self.kind,
        )
        return (
            "".join(f"{key} {value}\n" for key, value in zip(_KEYS, values, strict=True))
            + " ".join(["Time", *self.channels])
            + "\n"
        )


def _time_text(time_s: float, joint: str) -> str:
    return to_datetime(time_s // 1).strftime(joint.join(("%Y", "%j", "%H", "%M", "%S")))


def _dms(angle_deg: float) -> str:
    minutes, seconds = divmod(round(abs(angle_deg) * 3600), 60)
    return f"{'-' * (angle_deg < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def write_rows(header: Header, first: int, volts: Doubles) -> str:
    """The time of each row is in seconds from the header's whole second."""
    times_s = header.start_s % 1 + (first + np.arange(len(volts))) / header.sample_rate_hz
    row: str = "%.6f" + " %.4f" * volts.shape[1] + "\n"
    return row * len(volts) % tuple(np.column_stack((times_s, volts)).ravel().tolist())


class RawLog:
    """`problems` names the rows that could not be read, and a count that differs from the header's."""

    def __init__(self, file: BinaryIO, source: str | None = None) -> None:
        self._file, self._source, self._timed = file, source, False
        self.problems: list[InputError] = []
        found: dict[str, str] = {}
        try:
            for self._first_line, line in enumerate(islice(read_lines(file, None), _MAX_HEADER_LINES), 1):
                if entry := _HEADER_LINE.match(line):
                    found[entry[1].lower().replace(" ", "_")] = entry[2].strip(' \t\n,;"')
                elif len(names := re.findall(r"\w+", line)) > 1 and names[0].lower() == "time":
                    self.header = _header(found, names[1:])
                    self._commas_part = "," in line
                    return
            raise InputError(
                "is not a raw log: it has no line of column names, such as Time 145_VMAG1 145_VPHS1"
            )
        except InputError as error:
            raise InputError(error.cause, source=source) from None

    def blocks(self) -> Iterator[tuple[Doubles, Doubles]]:
        """Unix times, and volts with a column for each channel."""
        header, count, self.problems = self.header, 0, []
        lines = enumerate(islice(read_lines(self._file, None), self._first_line, None), self._first_line + 1)
        tidy = str.maketrans(',;"−', "   -" if self._commas_part else ".  -")
        while batch := list(islice(lines, _BLOCK_ROWS)):
            rows = []
            for number, line in batch:
                if cells := line.translate(tidy).split():
                    rows += self._row(cells, number, count)
                    count += 1
            if rows:
                table = np.array(rows)
                yield header.start_s + table[:, 0], table[:, 1:]
        if header.points and count != header.points:
            self.problems.append(
                InputError(f"has {count:,} rows, but Data_points is {header.points:,}", source=self._source)
            )

    def _row(self, cells: list[str], line: int, index: int) -> list[list[float]]:
        width = len(self.header.channels)
        try:
            if not width <= len(cells) <= width + 1 or (len(cells) == width and self._timed):
                raise ValueError
            self._timed = len(cells) > width
            # A time in the header's form is only to the second, so the rate places the sample.
            time_s = (
                float(cells[0]) if self._timed and ":" not in cells[0] else index / self.header.sample_rate_hz
            )
            if np.isfinite(sum(row := [time_s, *map(float, cells[-width:])])):
                return [row]
        except ValueError:
            pass
        if len(self.problems) < 100:
            self.problems.append(
                InputError(f"expected a time and {width} voltages", source=self._source, line=line)
            )
        return []


def _header(found: dict[str, str], channels: Sequence[str]) -> Header:
    start = re.fullmatch(r"(\d{4})\D(\d{1,3})\D(\d\d?)\D(\d\d?)\D(\d\d?)", found.get("start_time_ut", ""))
    year, day, hour, minute, second = map(int, start.groups()) if start else [0] * 5
    if not (
        year > 1956 and 1 <= day <= 365 + calendar.isleap(year) and hour < 24 and minute < 60 and second <= 60
    ):
        raise InputError("Start_time_UT must be year:day of the year:hour:minute:second")
    rate = re.fullmatch(
        r"(\d{1,9}(?:[.,]\d*)?(?:e\+?0?\d)?) ?(k?)(?:hz|s/s)?", found.get("sampling_rate", "").lower()
    )
    if rate is None or not (rate_hz := float(rate[1].replace(",", ".")) * (1000 if rate[2] else 1)):
        raise InputError("Sampling_rate must be a number of hertz")
    place, points = re.split(r",?[\s;]+", found.get("location", "")), found.get("data_points", "")
    if len(place) == 1:
        # With no other separator, a comma cannot be a decimal comma.
        place = place[0].split(",")
    return Header(
        found.get("station_id", ""),
        parse_site(";".join(filter(None, place))) if any(place) else None,
        found.get("satellite_tracking_id", ""),
        calendar.timegm((year, 1, day, hour, minute, second)),
        rate_hz,
        int(points) if re.fullmatch("[0-9]{1,15}", points) else 0,
        found.get("acquisition_type", ""),
        tuple(channels),
    )
