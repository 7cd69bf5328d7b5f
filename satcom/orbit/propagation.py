"""Runs SGP4, and finds how far from the epoch it can be believed.

SGP4 can report success again after it has reported decay. Nothing past its first error counts.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from sgp4.api import Satrec

from satcom.errors import InputError
from satcom.orbit.arrays import Floats, dot
from satcom.orbit.earth import DAY_S, MU_KM3_S2, RADIUS_KM
from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.limits import check_time
from satcom.times import format_time

# Fractions of the way from the epoch. They crowd near it so that an early decay is not stepped over.
_PROBES = np.concatenate([[0.0], np.geomspace(1e-5, 1 / 24, 16, endpoint=False), np.arange(1, 25) / 24])
_CLOSER_PROBES = 33
_SCAN_STEP_S = 10.0
_SCAN_POINTS = 2000


class PropagationError(InputError):
    """A position was asked for at a time when SGP4 has failed, usually because of decay."""


def sgp4_states(satrec: Satrec, since_epoch_s: Floats) -> tuple[Floats, Floats]:
    """Position in km and velocity in km/s in SGP4's inertial frame (TEME); NaN where it fails."""
    whole_days = np.full(len(since_epoch_s), satrec.jdsatepoch)
    errors, position, velocity = satrec.sgp4_array(whole_days, since_epoch_s / DAY_S + satrec.jdsatepochF)
    if errors.any():
        position[errors != 0] = np.nan
    return position.T, velocity.T


def as_times(times_s: ArrayLike) -> Floats:
    return np.asarray(times_s, dtype=np.float64).reshape(-1)


def propagate(elements: ElementSet, times_s: Floats) -> tuple[Floats, Floats]:
    """As `sgp4_states`, but raises `PropagationError` for a time past the first failure."""
    if len(times_s):
        for time_s in (float(times_s.min()), float(times_s.max())):
            if (failure := failure_s(elements, time_s)) is not None:
                raise PropagationError(describe_failure(elements, failure))
    position, velocity = sgp4_states(elements.to_satrec(), times_s - elements.epoch_s)
    if (failed := np.isnan(position[0])).any():
        raise PropagationError(describe_failure(elements, float(times_s[failed][0])))
    return position, velocity


def describe_failure(elements: ElementSet, time_s: float) -> str:
    if time_s < elements.epoch_s:
        return f"{elements.name}: SGP4 cannot follow these elements back before {format_time(time_s)}"
    return f"{elements.name} has decayed, by these elements: SGP4 fails from {format_time(time_s)}"


def failure_s(elements: ElementSet, time_s: float) -> float | None:
    """The last moment that SGP4 works, if it fails on the way from the epoch to `time_s`."""
    check_time("the time", time_s)
    offset_s = time_s - elements.epoch_s
    # Errors come and go for some orbits before they stay, so look a day further. Whole days cache well.
    days = int(math.copysign(abs(offset_s) // DAY_S + 2, offset_s))
    reach_s = _reach_s(elements, days)
    return elements.epoch_s + reach_s if reach_s is not None and abs(reach_s) < abs(offset_s) else None


@lru_cache(maxsize=1024)
def _reach_s(elements: ElementSet, days: int) -> float | None:
    satrec = elements.to_satrec()
    # The margin covers J2's ripple in the perigee, and the Moon's pull on an eccentric orbit.
    floor_km = RADIUS_KM + 40 + 0.01 * elements.semi_major_axis_km * elements.eccentricity
    for stretch in _doubtful(satrec, _PROBES * (days * DAY_S), floor_km):
        for near, far in _doubtful(satrec, np.linspace(*stretch, _CLOSER_PROBES), floor_km):
            points = min(int(abs(far - near) / _SCAN_STEP_S) + 2, _SCAN_POINTS)
            if (error := _first_error(satrec, np.linspace(near, far, points))) is not None:
                return _last_success(satrec, error, math.copysign(1.25 * elements.period_s, days))
    return None


def _doubtful(satrec: Satrec, probes_s: Floats, floor_km: float) -> list[tuple[float, float]]:
    """The stretches between probes where SGP4 fails, or the perigee is low, at either end."""
    safe = _perigee_radius_km(*sgp4_states(satrec, probes_s)) > floor_km
    if safe.all():
        return []
    return [(probes_s[index], probes_s[index + 1]) for index in np.flatnonzero(~(safe[:-1] & safe[1:]))]


def _perigee_radius_km(position: Floats, velocity: Floats) -> Floats:
    radius2, speed2 = dot(position, position), dot(velocity, velocity)
    semi_latus = (radius2 * speed2 - dot(position, velocity) ** 2) / MU_KM3_S2
    eccentricity2 = 1 - semi_latus * (2 / np.sqrt(radius2) - speed2 / MU_KM3_S2)
    radius_km: Floats = semi_latus / (1 + np.sqrt(np.abs(eccentricity2)))
    return radius_km


def _first_error(satrec: Satrec, offsets_s: Floats) -> float | None:
    failed = np.isnan(sgp4_states(satrec, offsets_s)[0][0])
    return float(offsets_s[failed.argmax()]) if failed.any() else None


def _last_success(satrec: Satrec, error_s: float, orbit_s: float) -> float:
    """Walk back an orbit at a time, as the first dips below the ground last only seconds."""
    while True:
        back_s = error_s - orbit_s if abs(error_s) > abs(orbit_s) else 0.0
        offsets, step_s = np.linspace(back_s, error_s, 3000, retstep=True)
        earlier_s = _first_error(satrec, offsets)
        if earlier_s is None or abs(earlier_s) >= abs(error_s):
            break
        error_s = earlier_s
    offsets, fine_s = np.linspace(error_s - step_s, error_s, 500, retstep=True)
    return float((_first_error(satrec, offsets) or error_s) - fine_s)
