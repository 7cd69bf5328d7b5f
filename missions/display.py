"""Values and durations as people read them. static/js/format.js does the same for live updates."""

import math

from satcom.definition import Field, Kind, Value
from satcom.definition.calibration import Linear
from satcom.definition.field import Storage

_DIGITS = 6
_AGE_UNITS = ((365 * 86_400, "y"), (86_400, "d"), (3600, "h"), (60, "min"))


def decimals_of(field: Field) -> int | None:
    """Enough places to tell one raw step from the next, or None where the steps are uneven."""
    scale = field.calibration
    if field.kind is not Kind.FLOAT or field.storage is Storage.FLOAT or not isinstance(scale, Linear):
        return None
    factor, _, divisor = scale.terms
    step = abs(factor / divisor)
    if not 1e-9 <= step < 1e9:
        return None
    enough = max(0, math.ceil(-math.log10(step) - 1e-9))
    # A step such as 0.25 or 0.0625 is written in full, since that takes at most two more places.
    exact = (places for places in range(enough, enough + 3) if abs(round(step, places) / step - 1) < 1e-9)
    return next(exact, enough)


def value_text(value: Value, decimals: int | None = None) -> str:
    if value is None:
        return "—"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(value_text(item, decimals) for item in value) or "none"
    if not isinstance(value, float):
        return str(value)
    if decimals is not None:
        return f"{value:.{decimals}f}"
    if 10**_DIGITS <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value:.{_DIGITS}g}"


def age_text(age_s: float) -> str:
    for size_s, unit in _AGE_UNITS:
        if age_s >= 2 * size_s:
            return f"{int(age_s // size_s)} {unit}"
    return f"{max(0, int(age_s))} s"


def countdown_text(left_s: float) -> str:
    minutes, seconds = divmod(max(0, math.ceil(left_s)), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes:02}:{seconds:02}"


def elapsed_text(elapsed_s: float) -> str:
    """Mission time."""
    days, rest_s = divmod(int(abs(elapsed_s)), 86_400)
    return (
        f"T{'−' if elapsed_s < 0 else '+'}{days}d {rest_s // 3600:02}:{rest_s // 60 % 60:02}:{rest_s % 60:02}"
    )
