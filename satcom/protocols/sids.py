"""SiDS, by which radio amateurs report frames, with the quirks of the programs that speak it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from satcom.errors import InputError
from satcom.times import format_time, parse_time

MAX_FRAME_BYTES = 4096
_MAX_SOURCE_CHARACTERS = 50
_COORDINATE = re.compile(r"([-+]?\d{1,3}(?:[.,]\d{0,20})?) ?([NSEW]?)", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class Submission:
    norad_id: int
    source: str
    time_s: float
    frame: bytes
    latitude_deg: float | None = None
    longitude_deg: float | None = None

    @classmethod
    def read(cls, fields: Mapping[str, str]) -> "Submission":
        """Fields that are not needed, such as `version`, `tncPort` and `fDown`, are passed over."""
        given = {name.lower(): value.strip() for name, value in fields.items()}
        for name in ("noradID", "source", "timestamp", "frame"):
            if not given.get(name.lower()):
                raise InputError(f"{name} is missing")
        if not re.fullmatch("[0-9]{1,9}", given["noradid"]):
            raise InputError("noradID is not a catalogue number")
        if len(given["source"]) > _MAX_SOURCE_CHARACTERS or not given["source"].isprintable():
            raise InputError(f"source must be one line of up to {_MAX_SOURCE_CHARACTERS} characters")
        try:
            frame = bytes.fromhex(given["frame"])
        except ValueError:
            raise InputError("frame is not hex") from None
        if len(frame) > MAX_FRAME_BYTES:
            raise InputError(f"frame is longer than {MAX_FRAME_BYTES} bytes")
        place = (_coordinate(given, "latitude", "NS", 90), _coordinate(given, "longitude", "EW", 180))
        return cls(int(given["noradid"]), given["source"], _time(given["timestamp"]), frame, *place)

    def fields(self) -> dict[str, str]:
        latitude, longitude = self.latitude_deg or 0.0, self.longitude_deg or 0.0
        return {
            "noradID": str(self.norad_id),
            "source": self.source,
            "timestamp": format_time(self.time_s),
            "frame": self.frame.hex().upper(),
            "locator": "longLat",
            "longitude": f"{abs(longitude):.5f}{'W' if longitude < 0 else 'E'}",
            "latitude": f"{abs(latitude):.5f}{'S' if latitude < 0 else 'N'}",
        }


def _time(text: str) -> float:
    # An offset's plus sign arrives as a space when the sender does not escape it.
    text = re.sub(r"(?<=\d) (?=\d\d:?\d\d$)", "+", text) if "T" in text else text
    try:
        if len(text) < len("2014-05-01T10:21"):
            raise InputError(text)
        return parse_time(text)
    except (InputError, OverflowError):
        raise InputError("timestamp is not a time such as 2014-05-01T10:21:33.560Z") from None


def _coordinate(given: Mapping[str, str], name: str, sides: str, limit: float) -> float | None:
    if not given.get(name):
        return None
    found = _COORDINATE.fullmatch(given[name])
    if (
        found is None
        or found[2].upper() not in sides
        or abs(value := float(found[1].replace(",", "."))) > limit
    ):
        raise InputError(f"{name} is not an angle such as 8.95564{sides[0]}")
    return -abs(value) if found[2].upper() == sides[1] else value
