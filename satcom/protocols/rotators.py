"""What rotator controllers are told over a serial line, and what they answer."""

import re
from typing import Literal

from satcom.errors import InputError

Dialect = Literal["gs232a", "gs232b", "lvb", "easycomm2"]
Position = tuple[float, float | None]

_NUMBER = r"([-+]?\d{1,4}(?:\.\d*)?)"
_SIGNED = re.compile(r"(\+\d{4}) *(\+\d{4})?")
_LABELLED = re.compile(rf"AZ *=? *{_NUMBER}(?: *EL *=? *{_NUMBER})?", re.IGNORECASE)


def set_command(dialect: Dialect, azimuth_deg: float, elevation_deg: float | None) -> bytes:
    """With no elevation it is for a rotator that turns in azimuth alone."""
    if dialect == "easycomm2":
        return f"AZ{azimuth_deg:.1f}{'' if elevation_deg is None else f' EL{elevation_deg:.1f}'}\n".encode()
    if elevation_deg is None:
        return b"M%03d\r" % round(azimuth_deg)
    return b"W%03d %03d\r" % (round(azimuth_deg), round(elevation_deg))


def query_command(dialect: Dialect) -> bytes:
    return b"AZ EL \n" if dialect == "easycomm2" else b"C2\r"


def stop_command(dialect: Dialect) -> bytes:
    return b"SA SE \n" if dialect == "easycomm2" else b"S\r"


def read_position(received: bytes) -> Position | None:
    """None until a whole line with something on it has come. Controllers mix the dialects, so any is read."""
    *lines, rest = re.split(r"[\r\n]", received.decode("ascii", "replace"))
    if "?>" in rest:
        lines.append(rest)
    for line in lines:
        if "?>" in line:
            raise InputError("the controller refused the command")
        if line := line.strip("> \t\0"):
            found = _SIGNED.fullmatch(line) or _LABELLED.fullmatch(line)
            if found is None or abs(float(found[1])) > 720 or abs(float(found[2] or 0)) > 270:
                raise InputError(
                    f"the reply {line[:40]!r} is no position; check the protocol and the baud rate"
                )
            return float(found[1]), float(found[2]) if found[2] else None
    return None
