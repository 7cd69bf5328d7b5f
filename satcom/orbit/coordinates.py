"""Reads a site as people write it: decimal degrees, degrees-minutes-seconds or a Maidenhead locator."""

import re

from satcom.errors import InputError
from satcom.orbit.sites import Site

_MAX_CHARS = 200
_LOCATOR = re.compile(r"[A-R]{2}\d\d(?:[A-X]{2}(?:\d\d(?:[A-X]{2})?)?)?", re.ASCII)
_LOCATOR_DIVISIONS = (18, 10, 24, 10, 24)
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[-+])?(?P<degrees>{_NUMBER}(?:e[-+]\d+)?) ?°?"
    rf"(?:(?:[: ]|(?<=°))(?P<minutes>{_NUMBER}) ?'?(?:(?:[: ]|(?<='))(?P<seconds>{_NUMBER}) ?\"?)?)?"
    r" ?(?P<after>[NSEW])?",
    re.IGNORECASE,
)
# With letters for the marks, the last `s` is seconds and not south.
_LETTER_MARKS = re.compile(rf"(\d) ?d ?(?:({_NUMBER}) ?m ?(?:({_NUMBER}) ?s)?)?")
_TYPOGRAPHY = str.maketrans("º˚′’″”−–", "°°''\"\"--")
_FORMS = "write LAT,LON[,ALT_M], such as 41.38,2.11,100 or 41°23'N,2°07'E, or a locator such as JN11bj"


def parse_site(text: str, *, min_elevation_deg: float = 0.0) -> Site:
    """Read `LAT,LON[,ALT_M]` or `LOCATOR[,ALT_M]`. With semicolons between them, commas are decimal."""
    try:
        if len(text) > _MAX_CHARS:
            raise InputError(_FORMS)
        parts = _split(text)
        if _LOCATOR.fullmatch(parts[0].upper()):
            (latitude, longitude), rest = _locator_centre(parts[0].upper()), parts[1:]
        elif len(parts) >= 2:
            (latitude, longitude), rest = _coordinates(parts[0], parts[1]), parts[2:]
        else:
            raise InputError(_FORMS)
        if len(rest) > 1:
            raise InputError("it has too many parts; with decimal commas, put semicolons between them")
        return Site(latitude, longitude, _altitude_m(rest[0]) if rest else 0.0, min_elevation_deg)
    except InputError as error:
        raise InputError(f"site {text[:_MAX_CHARS]!r}: {error.cause}") from None


def _split(text: str) -> list[str]:
    text = " ".join(text.translate(_TYPOGRAPHY).replace("''", '"').split()).strip("()[] ")
    text = _LETTER_MARKS.sub(lambda m: f"{m[1]}°" + " ".join(filter(None, m.group(2, 3))), text)
    if ";" in text:
        parts = text.replace(",", ".").split(";")
    elif "," in text:
        parts = text.split(",")
    elif match := re.fullmatch(r"([NS][^EW]+)([EW].+)|(.+?[NSEW])(.+?[NSEW])(.+)?", text, re.IGNORECASE):
        parts = text.split() if _LOCATOR.match(text.upper()) else list(filter(None, match.groups()))
    else:
        parts = text.split() or [""]
    return [part.strip() for part in parts]


def _coordinates(first: str, second: str) -> tuple[float, float]:
    (latitude, first_side), (longitude, second_side) = _angle(first), _angle(second)
    if first_side in ("E", "W") and second_side in ("N", "S"):
        return longitude, latitude
    if first_side in ("E", "W") or second_side in ("N", "S"):
        raise InputError("it needs one latitude (N or S) and one longitude (E or W)")
    return latitude, longitude


def _angle(text: str) -> tuple[float, str]:
    match = _ANGLE.fullmatch(text)
    if match is None or (match["before"] and match["after"]):
        raise InputError(f"{text!r} is not an angle; {_FORMS}")
    side = (match["before"] or match["after"] or "").upper()
    if side and match["sign"] == "-":
        raise InputError(f"{text!r} has both a minus sign and a hemisphere; give one")
    parts = [float(part) for part in match.group("degrees", "minutes", "seconds") if part]
    if any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise InputError(f"in {text!r}, minutes and seconds must be under 60 and follow a whole number")
    degrees = sum(part / 60.0**place for place, part in enumerate(parts))
    return -degrees if match["sign"] == "-" or side in ("S", "W") else degrees, side


def _altitude_m(text: str) -> float:
    try:
        return float(text.lower().removesuffix("m"))
    except ValueError:
        raise InputError(f"the altitude {text!r} is not a number of metres") from None


def _locator_centre(locator: str) -> tuple[float, float]:
    latitude, longitude, size = -90.0, -180.0, 180.0
    for east, north, divisions in zip(locator[::2], locator[1::2], _LOCATOR_DIVISIONS, strict=False):
        zero = ord("0" if east.isdigit() else "A")
        size /= divisions
        longitude += (ord(east) - zero) * size * 2
        latitude += (ord(north) - zero) * size
    return latitude + size / 2, longitude + size
