"""How far the satellite's clock is from UTC."""

from datetime import datetime, timedelta

from commands.models import ClockReading
from missions.live import publish
from missions.models import Satellite

# A reading that agrees with the last one adds nothing for this long, unless it is much sharper.
_ENOUGH = timedelta(minutes=10)
_USUAL_UNCERTAINTY_S = 2.0


def latest_reading(satellite: Satellite) -> ClockReading | None:
    return satellite.clock_readings.order_by("-time", "-pk").first()


def record_reading(
    satellite: Satellite,
    last: ClockReading | None,
    offset_s: float,
    uncertainty_s: float | None,
    now: datetime,
) -> ClockReading:
    """Returns the reading that now stands."""
    if last and now - last.time < _ENOUGH:
        was, new = last.uncertainty_s or _USUAL_UNCERTAINTY_S, uncertainty_s or _USUAL_UNCERTAINTY_S
        if abs(offset_s - last.offset_s) <= was + new and new > was / 2:
            return last
    fields = {
        "time": now,
        "offset_s": round(offset_s, 3),
        "uncertainty_s": uncertainty_s and round(uncertainty_s, 3),
    }
    publish(satellite, "clock_offset", fields)
    return satellite.clock_readings.create(**fields)
