"""The keywords of a CCSDS Orbit Mean-Elements Message, whichever syntax carried them."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from datetime import date, timedelta
from typing import Any

from satcom.errors import InputError
from satcom.times import parse_time, to_datetime

_ORDINAL_DATE = re.compile(r"(\d{4})-(\d{3})(?=[T ])")
_TIME_TO_SECONDS = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d", re.IGNORECASE)


def _number(text: str) -> float:
    try:
        return float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise InputError("is not a number") from None


def _whole(text: str) -> int:
    number = _number(text)
    if not number.is_integer():
        raise InputError("is not a whole number")
    return int(number)


def _epoch(text: str) -> float:
    try:
        if ordinal := _ORDINAL_DATE.match(text):
            day = date(int(ordinal[1]), 1, 1) + timedelta(days=int(ordinal[2]) - 1)
            if day.year == int(ordinal[1]):
                text = day.isoformat() + text[ordinal.end() :]
        # A spreadsheet that drops the seconds moves the satellite by hundreds of kilometres.
        if _TIME_TO_SECONDS.match(text):
            return parse_time(text)
    except (ValueError, OverflowError):
        pass
    raise InputError("is not an ISO 8601 time with seconds, such as 2026-04-27T12:00:00.000000")


# Each keyword's field in an ElementSet, and its reader.
_KEYWORDS: dict[str, tuple[str, Callable[[str], object]]] = {
    "OBJECT_NAME": ("name", str),
    "OBJECT_ID": ("cospar_id", str),
    "EPOCH": ("epoch_s", _epoch),
    "MEAN_MOTION": ("mean_motion_rev_day", _number),
    "ECCENTRICITY": ("eccentricity", _number),
    "INCLINATION": ("inclination_deg", _number),
    "RA_OF_ASC_NODE": ("raan_deg", _number),
    "ARG_OF_PERICENTER": ("argument_of_perigee_deg", _number),
    "MEAN_ANOMALY": ("mean_anomaly_deg", _number),
    "CLASSIFICATION_TYPE": ("classification", str),
    "NORAD_CAT_ID": ("norad_id", _whole),
    "ELEMENT_SET_NO": ("element_set_number", _whole),
    "REV_AT_EPOCH": ("revolution_number", _whole),
    "BSTAR": ("bstar", _number),
    "MEAN_MOTION_DOT": ("mean_motion_dot", _number),
    "MEAN_MOTION_DDOT": ("mean_motion_ddot", _number),
}
NUMBERS = frozenset(keyword for keyword, (_, read) in _KEYWORDS.items() if read in (_number, _whole))
_REQUIRED = (
    "EPOCH",
    "MEAN_MOTION",
    "ECCENTRICITY",
    "INCLINATION",
    "RA_OF_ASC_NODE",
    "ARG_OF_PERICENTER",
    "MEAN_ANOMALY",
    "NORAD_CAT_ID",
    "BSTAR",
)
# Elements of another theory or frame would propagate without complaint, to the wrong place.
_SUPPORTED = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "TLE"),
    "EPHEMERIS_TYPE": ("0", "2", "3", "SGP4", "SDP4"),
}


def keyword_of(label: str) -> str:
    return label.strip().upper().replace(" ", "_")


def read_fields(record: Mapping[str, Any]) -> dict[str, Any]:
    """Turn keywords into the arguments of an ElementSet."""
    given = {keyword_of(key): str(value).strip() for key, value in record.items() if value is not None}
    for keyword, supported in _SUPPORTED.items():
        if (text := given.get(keyword)) and text.upper().removesuffix(".0") not in supported:
            raise InputError(f"{keyword} is {text[:40]!r}; only {supported[0]} is supported")
    if missing := [keyword for keyword in _REQUIRED if not given.get(keyword)]:
        raise InputError(f"{', '.join(missing)} {'is' if len(missing) == 1 else 'are'} missing")
    fields: dict[str, Any] = {"name": ""}
    for keyword, (field, read) in _KEYWORDS.items():
        if text := given.get(keyword):
            try:
                fields[field] = read(text if read is str else unicodedata.normalize("NFKC", text))
            except InputError as error:
                raise InputError(f"{keyword} {text[:40]!r} {error.cause}") from None
    return fields


def write_fields(fields: Mapping[str, Any]) -> dict[str, Any]:
    record = {keyword: fields[field] for keyword, (field, _) in _KEYWORDS.items()}
    epoch = to_datetime(fields["epoch_s"]).strftime("%Y-%m-%dT%H:%M:%S.%f")
    return record | {"EPOCH": epoch, "EPHEMERIS_TYPE": 0}
