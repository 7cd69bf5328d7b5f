"""The Sun, from a series good to 0.01°: eclipses, daylight, sunrise and sunset."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from satcom.orbit import earth
from satcom.orbit.arrays import Flags, Floats, dot, norm
from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.intervals import Interval, positive_intervals
from satcom.orbit.limits import check_window
from satcom.orbit.propagation import as_times, propagate
from satcom.orbit.sites import Site

# The almanacs' sunrise: the upper limb on the horizon, with standard refraction.
SUNRISE_ELEVATION_DEG = -50 / 60
_AU_KM = 149_597_870.7


class SunEvents(NamedTuple):
    sunrises_s: list[float]
    sunsets_s: list[float]


def sun_position_km(times_s: Floats) -> Floats:
    """The Sun in SGP4's inertial frame, by the Astronomical Almanac's low-precision formulae."""
    days = (times_s - earth.J2000_S) / earth.DAY_S
    anomaly = np.radians(357.529 + 0.98560028 * days)
    longitude = np.radians(280.459 + 0.98564736 * days + 1.915 * np.sin(anomaly) + 0.02 * np.sin(2 * anomaly))
    obliquity = np.radians(23.439 - 3.6e-7 * days)
    distance_km = _AU_KM * (1.00014 - 0.01671 * np.cos(anomaly) - 0.00014 * np.cos(2 * anomaly))
    sine = np.sin(longitude)
    position: Floats = np.array([np.cos(longitude), sine * np.cos(obliquity), sine * np.sin(obliquity)])
    position *= distance_km
    return position


def sun_direction_deg(site: Site, times_s: ArrayLike) -> tuple[Floats, Floats]:
    """The azimuth and elevation of the Sun's centre, without refraction."""
    times = as_times(times_s)
    offset = earth.to_earth_fixed(sun_position_km(times), times) - site.position_km[:, None]
    return earth.azimuth_elevation_deg(site.axes @ offset)


def subsolar_point_deg(time_s: float) -> tuple[float, float]:
    """The latitude and longitude where the Sun is overhead."""
    time = as_times(time_s)
    latitude, longitude, _ = earth.to_geodetic(earth.to_earth_fixed(sun_position_km(time), time))
    return float(latitude[0]), float(longitude[0])


def daylight(site: Site, times_s: ArrayLike) -> Flags:
    """Whether each time is between sunrise and sunset."""
    return sun_direction_deg(site, times_s)[1] > SUNRISE_ELEVATION_DEG


def sunrises_and_sunsets(
    site: Site, start_s: float, end_s: float, *, elevation_deg: float = SUNRISE_ELEVATION_DEG
) -> SunEvents:
    """Both lists are empty in a polar day or night. An elevation of -6° gives civil twilight."""
    check_window(start_s, end_s)
    days = positive_intervals(lambda t: sun_direction_deg(site, t)[1] - elevation_deg, start_s, end_s, 3600)
    return SunEvents(
        [day.start_s for day in days if day.start_s > start_s],
        [day.end_s for day in days if day.end_s < end_s],
    )


def sunlit(elements: ElementSet, times_s: ArrayLike) -> Flags:
    """Whether the satellite sees the Sun's centre at each time."""
    return shadow_depth_km(elements, as_times(times_s)) <= 0


def eclipses(elements: ElementSet, start_s: float, end_s: float) -> list[Interval]:
    """When the Earth hides the Sun's centre from the satellite, clipped to the window."""
    check_window(start_s, end_s)
    return positive_intervals(lambda times: shadow_depth_km(elements, times), start_s, end_s, 300)


def shadow_depth_km(elements: ElementSet, times_s: Floats) -> Floats:
    """How far below a spherical Earth's surface the ray to the Sun passes."""
    position = propagate(elements, times_s)[0]
    to_sun = sun_position_km(times_s) - position
    behind_km = np.minimum(dot(position, to_sun) / norm(to_sun), 0)
    closest_km: Floats = np.sqrt(np.maximum(dot(position, position) - behind_km**2, 0))
    return earth.RADIUS_KM - closest_km
