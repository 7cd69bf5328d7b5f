"""The two lines of a TLE. Fields are found by their shape, so spaces may have been collapsed."""

import calendar
import re
from collections.abc import Mapping
from typing import Any

from sgp4.alpha5 import from_alpha5, to_alpha5

from satcom.errors import InputError
from satcom.orbit.earth import DAY_S

_MAX_LINE_CHARS = 160
_MAX_NORAD_ID = 339_999
_FIRST_YEAR = 1957
_ID = r"(?P<id>[A-HJ-NP-Z]\d{4}|\d{1,5})"
_ANGLE = r"\d{0,3}\.\d+"
_POWER = r"[-+]?\d{1,6}[-+ ]\d"
_LINE_1 = re.compile(
    rf"1 {_ID} ?(?P<classification>[A-Z])? (?:(?P<cospar>.{{1,9}}?) )??"
    r"(?P<year>\d\d) ?(?P<day>\d{1,3}\.\d+) (?P<dot>[-+]?\d?\.\d+) "
    rf"(?P<ddot>{_POWER}) (?P<bstar>{_POWER}) (?:(?P<type>\d) )?(?P<number>\d{{0,4}})\d",
    re.ASCII,
)
_LINE_2 = re.compile(
    rf"2 {_ID} (?P<inclination>{_ANGLE}) (?P<raan>{_ANGLE}) (?P<eccentricity>\d{{7}}) "
    rf"(?P<perigee>{_ANGLE}) (?P<anomaly>{_ANGLE}) (?P<motion>\d{{0,2}}\.\d{{1,8}}) ?(?P<rev>\d{{0,5}})\d",
    re.ASCII,
)
_COSPAR = re.compile(r"(\d\d)(\d{3})([A-Z]{1,3})")
_CHECKSUM_VALUES = bytes(c - 48 if 48 <= c <= 57 else c == 45 for c in range(256))


def read_fields(line1: str, line2: str) -> dict[str, Any]:
    """Turn two lines into the arguments of an ElementSet, all but its name."""
    first, second = _match(_LINE_1, line1, "first"), _match(_LINE_2, line2, "second")
    norad_id = from_alpha5(first["id"])
    if norad_id != from_alpha5(second["id"]):
        raise InputError(f"the TLE's lines are of different satellites, {first['id']} and {second['id']}")
    if first["type"] == "4":
        raise InputError("the TLE is for SGP4-XP (ephemeris type 4); only SGP4 is supported")
    day = float(first["day"])
    if not 0 <= day < 368:
        raise InputError(f"the TLE's epoch is on day {first['day']} of the year")
    cospar = _COSPAR.fullmatch(first["cospar"] or "")
    return {
        "norad_id": norad_id,
        "epoch_s": calendar.timegm((_year(first["year"]), 1, 1, 0, 0, 0)) + (day - 1) * DAY_S,
        "mean_motion_rev_day": float(second["motion"]),
        "eccentricity": float("." + second["eccentricity"]),
        "inclination_deg": float(second["inclination"]),
        "raan_deg": float(second["raan"]),
        "argument_of_perigee_deg": float(second["perigee"]),
        "mean_anomaly_deg": float(second["anomaly"]),
        "bstar": _read_power(first["bstar"]),
        "mean_motion_dot": float(first["dot"]),
        "mean_motion_ddot": _read_power(first["ddot"]),
        "revolution_number": int(second["rev"] or 0),
        "element_set_number": int(first["number"] or 0),
        "cospar_id": f"{_year(cospar[1])}-{cospar[2]}{cospar[3]}" if cospar else "",
        "classification": first["classification"] or "U",
    }


def _match(pattern: re.Pattern[str], line: str, which: str) -> re.Match[str]:
    line = " ".join(line.split())
    match = pattern.fullmatch(line) if len(line) <= _MAX_LINE_CHARS else None
    if match is None:
        raise InputError(f"the TLE's {which} line is cut short or has a malformed field: {line[:80]!r}")
    if (expected := _checksum(line[:-1])) != line[-1]:
        raise InputError(
            f"the TLE's {which} line fails its checksum: it ends in {line[-1]} and should end in "
            f"{expected}, so a character is wrong or missing"
        )
    return match


def _checksum(text: str) -> str:
    return str(sum(text.encode(errors="replace").translate(_CHECKSUM_VALUES)) % 10)


def _year(two_digits: str) -> int:
    return _FIRST_YEAR + (int(two_digits) - _FIRST_YEAR) % 100


def _read_power(text: str) -> float:
    """Read `-12345-6` as -0.12345e-6."""
    sign = "-" if text[0] == "-" else ""
    return float(f"{sign}.{text[:-2].lstrip('+-').zfill(5)}e{text[-2:].strip()}")


def write_lines(record: Mapping[str, Any], epoch_s: float) -> tuple[str, str]:
    """Write OMM keywords as two lines. The sgp4 library's exporter overruns its columns on tiny values."""
    year = int(record["EPOCH"][:4])
    if record["NORAD_CAT_ID"] > _MAX_NORAD_ID or year >= _FIRST_YEAR + 100:
        raise InputError(f"a TLE holds catalogue numbers to {_MAX_NORAD_ID} and epochs to 2056; use OMM")
    number = to_alpha5(record["NORAD_CAT_ID"])
    day = 1 + (epoch_s - calendar.timegm((year, 1, 1, 0, 0, 0))) / DAY_S
    cospar = record["OBJECT_ID"][2:].replace("-", "")
    dot = f"{max(-0.99999999, min(0.99999999, record['MEAN_MOTION_DOT'])): .8f}".replace("0.", ".")
    node, perigee, anomaly = (
        f"{round(record[keyword], 4) % 360:8.4f}"
        for keyword in ("RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
    )
    first = (
        f"1 {number}{record['CLASSIFICATION_TYPE']:1.1} {cospar if _COSPAR.fullmatch(cospar) else '':8} "
        f"{year % 100:02}{day:012.8f} {dot} {_write_power(record['MEAN_MOTION_DDOT'])} "
        f"{_write_power(record['BSTAR'])} 0 {record['ELEMENT_SET_NO'] % 10_000:4}"
    )
    second = (
        f"2 {number} {record['INCLINATION']:8.4f} {node} {round(record['ECCENTRICITY'] * 1e7):07} "
        f"{perigee} {anomaly} {record['MEAN_MOTION']:11.8f}{record['REV_AT_EPOCH'] % 100_000:5}"
    )
    return first + _checksum(first), second + _checksum(second)


def _write_power(value: float) -> str:
    if abs(value) < 1e-10:
        return " 00000+0"
    digits, exponent = f"{value: .4e}".replace(".", "").split("e")
    return f"{digits}{int(exponent) + 1:+}"
